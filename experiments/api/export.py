"""Giving instances to another solver as model files, with an index of their optima."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Unpack

import models
from experiments.api import values
from experiments.api.selection import InstanceFlags, InstanceKeywords, select_formulations
from experiments.console import terminal
from experiments.errors import InputError
from experiments.files.reader.header import read_named_table
from experiments.files.writing import Progress, replacing, tracked, write_csv
from experiments.instances import Instance
from experiments.jobs import Row
from experiments.judging.verdicts import optimum
from models.formulations import BUILT_IN

INDEX = "index.csv"
MAX_MODELS = 10**6
_QUICK_CELLS = 10**4  # An export with fewer matrix cells than this shows no progress bar.
_MODEL_COLUMNS = ["instance", "family", "n", "seed", "problem", "formulation"]
_INDEX_COLUMNS = ["file", *_MODEL_COLUMNS, "sense", "optimum"]


def export(
    *,
    out: Path,
    format: str,
    problem: str | None,
    formulation: Sequence[str] | None,
    seed: int,
    overwrite: bool,
    **shared: Unpack[InstanceKeywords],
) -> int:
    """Write a file per instance and formulation, and the index. Returns the number of models."""
    out, chosen = values.path(out, "--out"), _exportable(select_formulations(problem, formulation))
    instances = InstanceFlags.from_keywords(shared).select(seed)
    if (count := len(instances) * len(chosen)) > MAX_MODELS:
        raise InputError(
            f"{count:,} models are past the limit of {MAX_MODELS:,} for an export; "
            "choose fewer instances, sizes or formulations"
        )

    def cases() -> Iterator[tuple[Instance, Row]]:
        pairs = ((instance, model) for instance in instances for model in chosen)
        for number, (instance, model) in enumerate(pairs, 1):
            yield instance, _index_row(number, instance, model, str(format))

    def written(progress: Progress) -> Iterator[Iterable[object]]:
        """Write each model, and then yield its row of the index."""
        is_long = count * instances[-1].n ** 2 > _QUICK_CELLS
        for instance, row in tracked(cases(), count, "models", progress if is_long else None):
            with replacing(out / row["file"]) as scratch:
                model = row["problem"], row["formulation"], str(format)
                models.write_model(*instance.weights(), scratch, *model)
            yield row.values()

    if (out / INDEX).exists():
        old = {name: row["optimum"] for name, row in read_index(out).items()}
        if overwrite:
            _delete(out, list(old))
        elif len(old) != count or any(old.get(r["file"]) != r["optimum"] for _, r in cases()):
            raise InputError(
                f"{out} holds another export; choose another --out, or pass --overwrite"
            )
    with terminal.progress() as progress:
        write_csv(out / INDEX, _INDEX_COLUMNS, written(progress))
    if format == "mps" and any(name != "dual" for name, _ in chosen):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")
    return count


def _exportable(formulations: Sequence[tuple[str, object]]) -> list[tuple[str, str]]:
    """The same pairs of problem and formulation, or an error if one has no model to write."""
    built_in = [(problem, name) for problem, name in formulations if isinstance(name, str)]
    if len(built_in) < len(formulations):
        raise InputError(
            "export writes only the built-in formulations; "
            "write the model of a formulation file with its own layer"
        )
    for found in (BUILT_IN[pair] for pair in built_in):
        if found.in_rounds:
            raise InputError(
                f"{found.name} solves the {found.whole} model in rounds, so it has no single "
                f"model to write; export --formulation {found.whole}"
            )
    return built_in


def read_index(folder: Path) -> dict[str, Row]:
    """The problem, formulation and optimum of each exported file, by its name."""
    names = ["file", "problem", "formulation"]
    table, (*columns, last) = read_named_table(folder / INDEX, [*names, "optimum"])
    (optima,) = table.numbers([last])
    rows = zip(*map(table.cells, columns), optima.tolist(), strict=True)
    return {row[0]: dict(zip([*names, "optimum"], row, strict=True)) for row in rows}


def _delete(folder: Path, names: Sequence[str]) -> None:
    """Delete an export with its index, which would mislead if the next one were interrupted."""
    for name in names:
        if Path(name).name == name and name.endswith((".mps", ".lp")):
            (folder / name).unlink(missing_ok=True)
    (folder / INDEX).unlink()


def _index_row(number: int, instance: Instance, model: tuple[str, str], file_format: str) -> Row:
    problem, formulation = model
    slug = re.sub(r"[^A-Za-z0-9]+", "-", instance.name)[:40].strip("-")
    name = "-".join(filter(None, [f"{number:04d}", slug, problem, formulation]))
    about = [instance.name, instance.family, instance.n, instance.seed, problem, formulation]
    answer = ["min" if problem == "dual" else "max", optimum(problem, *instance.weights())]
    return dict(zip(_INDEX_COLUMNS, [f"{name}.{file_format}", *about, *answer], strict=True))
