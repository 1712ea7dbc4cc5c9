"""The weights behind the rows: drawn again from their seed, or read from ``STUDY-input.csv``."""

import csv
import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.compat.rows import family_meant
from experiments.errors import InputError
from experiments.families import parse_family
from experiments.files.writing import from_text_cell, write_csv
from experiments.instances import Generated
from experiments.store.folder import Folder
from experiments.study.sample import SEEDED_SINGLY, block_weights
from models.answer import Array


def write_weights(path: Path, instances: Iterable[tuple[str, Array, Array]]) -> None:
    """Write each name with its p and q, with every digit, in the form that ``--input`` reads."""
    rows = (
        (name, *pair)
        for name, p, q in instances
        for pair in zip(p.tolist(), q.tolist(), strict=True)
    )
    write_csv(path, ["instance", "p", "q"], rows)


def stored_name(instance: str, seed: int | None, seed_of_run: int) -> str:
    """An instance's name in ``STUDY-input.csv``. A study may draw one under several seeds."""
    return instance if seed in (None, seed_of_run) else f"{instance} seed {seed}"


def stored_weights(folder: Folder, study: str) -> dict[str, tuple[Array, Array]]:
    """The p and q of each instance of a study that came from a user's file, by stored name."""
    path = folder.path / Path(f"{study}-input.csv").name
    pairs: dict[str, list[tuple[float, float]]] = {}
    try:
        with path.open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                name = " ".join(from_text_cell(row["instance"]).split())
                pairs.setdefault(name, []).append((float(row["p"]), float(row["q"])))
    except (OSError, ValueError, KeyError, TypeError, AttributeError, csv.Error) as error:
        state = "missing" if isinstance(error, FileNotFoundError) else f"damaged ({error!r})"
        raise InputError(
            f"{path} is {state}, and the weights are in it; restore the file"
        ) from None
    return {name: (np.array(rows)[:, 0], np.array(rows)[:, 1]) for name, rows in pairs.items()}


class Weights:
    """The weights of one study's instances. Finding them runs no family file."""

    def __init__(self, folder: Folder, study: str) -> None:
        self._folder, self._study = folder, study
        self._own_families = folder.manifest.files_with_role("family")

    @cached_property
    def _stored(self) -> dict[str, tuple[Array, Array]]:
        return stored_weights(self._folder, self._study)

    def of_row(self, instance: str, family: str, seed: int | None) -> tuple[Array, Array]:
        """The p and q of the row of ``runs.csv`` with these cells."""
        manifest, seed = self._folder.manifest, None if pd.isna(seed) else int(seed)  # type: ignore[arg-type]
        if seed is not None and family not in self._own_families:
            _, n, index = instance.rsplit("/", 2)
            meant = family_meant(family, manifest.studies[self._study].format_version)
            if index.startswith("b"):
                return block_weights(parse_family(meant).name, int(n), seed, int(index[1:]))
            return Generated(parse_family(meant).name, int(n), seed, int(index)).weights()
        name = " ".join(stored_name(instance, seed, manifest.seed).split())
        if name not in self._stored:
            raise InputError(
                f"{self._study}-input.csv in {self._folder.path} lacks the weights of {instance!r}"
            )
        return self._stored[name]

    def in_samples(self, instance: str, blocks: pd.DataFrame) -> tuple[Array, Array] | None:
        """The p and q of an instance that was measured in these rows, or None if none has it."""
        if self._folder.holds(f"{self._study}-input.csv") and instance in self._stored:
            return self._stored[instance]
        found = re.fullmatch(r"(.+)/(\d+)/(b?)(\d+)", instance)
        if found is None or not {"family", "n", "instances"} <= set(blocks):
            return None
        family, n, is_in_block, index = found[1], int(found[2]), found[3], int(found[4])
        sample = blocks[(blocks["family"] == family) & (blocks["n"] == n)]
        if index >= sample["instances"].sum() or (is_in_block and index < SEEDED_SINGLY):
            return None
        if family not in self._own_families:
            return self.of_row(instance, family, self._folder.manifest.seed)
        for cell in sample.to_numpy().flat:
            if isinstance(cell, dict) and cell.get("least_instance") == instance:
                p, q = np.array(cell["least_weights"])
                return p, q
        raise InputError(
            f"only {family}.py can draw {instance}, and reading a folder runs no code; "
            f"use experiments.instances.Generated({family + '.py'!r}, {n}, SEED, {index})"
        )
