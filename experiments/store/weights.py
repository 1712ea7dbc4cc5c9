"""The weights behind the rows: drawn again from their seed, or read from ``STUDY-input.csv``."""

import csv
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from experiments.errors import InputError
from experiments.files.writing import from_text_cell, write_csv
from experiments.instances import Generated, parse_family
from experiments.store.folder import Folder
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


def weights_of(
    folder: Folder, study: str, instance: str, family: str, seed: int | None
) -> tuple[Array, Array]:
    """The p and q of the row with these cells. This runs no family file."""
    if seed is not None and family not in folder.manifest.files_with_role("family"):
        _, n, index = instance.rsplit("/", 2)
        built_in, _ = parse_family(family)
        return Generated(built_in, int(n), seed, int(index)).weights()
    name = " ".join(stored_name(instance, seed, folder.manifest.seed).split())
    if (weights := stored_weights(folder, study).get(name)) is None:
        raise InputError(f"{study}-input.csv in {folder.path} lacks the weights of {instance!r}")
    return weights
