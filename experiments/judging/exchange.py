"""Giving instances to another program as files, and judging the objectives that come back."""

import math
import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path, PureWindowsPath

import pandas as pd

import models
from experiments.errors import InputError, Note, ignore
from experiments.files.sheet import read_sheet
from experiments.files.table import Table
from experiments.files.writing import replacing, write_csv
from experiments.instances import Instance
from experiments.jobs import Row
from experiments.judging import verdicts as judging
from models import Status

INDEX = "index.csv"
_INSTANCE_COLUMNS = ["instance", "family", "n", "seed"]
_INDEX_COLUMNS = ["file", *_INSTANCE_COLUMNS, "problem", "formulation", "sense", "optimum"]
# Tried in this order, so that "integer non-optimal" is not read as optimal.
_STATUS_WORDS = {
    r"time|tmlim": Status.TIME_LIMIT,
    r"memory": Status.MEMORY_LIMIT,
    r"infeasible|empty": Status.INFEASIBLE,
    r"unbounded": Status.UNBOUNDED,
    r"(non|not|sub|almost).?(optimal|solved)|feasible|stopped|limit|interrupt": Status.STOPPED,
    r"unknown|undefined|unsolved": Status.UNKNOWN,
    r"error|fail|crash": Status.ERROR,
    r"optimal|^(solved|success|ok)$": Status.OPTIMAL,
}


def export(
    instances: Sequence[Instance],
    formulations: Sequence[tuple[str, str]],
    file_format: str,
    out: Path,
    overwrite: bool,
) -> int:
    """Write a file per instance and formulation, then the index. Returns how many models."""
    cases = list(product(instances, formulations))
    index = [_index_row(k, *case, file_format) for k, case in enumerate(cases, 1)]
    old = _read_index(out) if (out / INDEX).exists() else {}
    if old and not overwrite and {row["file"]: row["optimum"] for row in index} != _optima(old):
        raise InputError(f"{out} holds another export; choose another --out, or pass --overwrite")
    for row, (instance, (problem, formulation)) in zip(index, cases, strict=True):
        with replacing(out / row["file"]) as scratch:
            models.write_model(*instance.weights(), scratch, problem, formulation, file_format)
    write_csv(out / INDEX, _INDEX_COLUMNS, (row.values() for row in index))
    for name in set(old) - {row["file"] for row in index}:
        if Path(name).name == name and name.endswith((".mps", ".lp")):
            (out / name).unlink(missing_ok=True)
    return len(index)


def _index_row(number: int, instance: Instance, model: tuple[str, str], file_format: str) -> Row:
    problem, formulation = model
    slug = re.sub(r"[^A-Za-z0-9]+", "-", instance.name)[:40].strip("-")
    name = "-".join(filter(None, [f"{number:04d}", slug, problem, formulation]))
    about = [instance.name, instance.family, instance.n, instance.seed, problem, formulation]
    answer = ["min" if problem == "dual" else "max", judging.optimum(problem, *instance.weights())]
    return dict(zip(_INDEX_COLUMNS, [f"{name}.{file_format}", *about, *answer], strict=True))


def _optima(index: dict[str, Row]) -> dict[str, float]:
    return {name: row["optimum"] for name, row in index.items()}


def _read_table(path: Path, names: Sequence[str], note: Note) -> tuple[Table, dict[str, int]]:
    sheet = read_sheet(path, names, note)
    if (header := sheet.find_header(names)) is None:
        raise InputError(f"{path} needs the columns {', '.join(names)}")
    table = Table.below(sheet, header, note).without_total(note)
    return table, {name: k for name in names if (k := table.column(name)) is not None}


def _read_index(folder: Path) -> dict[str, Row]:
    table, columns = _read_table(
        folder / INDEX, ["file", "problem", "formulation", "optimum"], ignore
    )
    (optima,) = table.numbers([columns.pop("optimum")])
    texts = zip(*map(table.cells, columns.values()), optima, strict=True)
    return {row[0]: dict(zip([*columns, "optimum"], row, strict=True)) for row in texts}


def check(folder: Path, answers: Path, note: Note) -> tuple[pd.DataFrame, list[str]]:
    """A verdict for each answer, from its status and objective alone, and the unanswered files."""
    index = _read_index(folder)
    by_name = {Path(name).stem: name for name in index} | {name: name for name in index}
    table, columns = _read_table(answers, ["file", "objective"], note)
    stated = table.column("status")
    statuses = [
        _status(text, bool(objective), table.sheet.where(place))
        for text, objective, place in zip(
            [""] * len(table.indices) if stated is None else table.cells(stated),
            table.cells(columns["objective"]),
            table.indices,
            strict=True,
        )
    ]
    objectives = _numbers(table, columns["objective"], [s == Status.OPTIMAL for s in statuses])
    timed = table.column("seconds")
    seconds = {} if timed is None else _numbers(table, timed, list(map(bool, table.cells(timed))))

    rows: dict[str, Row] = {}
    for place, text, status in zip(
        table.indices, table.cells(columns["file"]), statuses, strict=True
    ):
        name = by_name.get(PureWindowsPath(text).name)  # Takes both kinds of slash.
        if name is None or name in rows:
            cause = f"is not in {folder / INDEX}" if name is None else "is answered twice"
            raise InputError(f"{table.sheet.where(place)}: file {text!r} {cause}")
        objective = objectives.get(place, math.nan)
        gaps = judging.gaps(objective, index[name]["optimum"])
        verdict = judging.verdict(status, gaps["rel_gap"])
        judged = {"objective": objective, **gaps, "status": status.value, "verdict": verdict.value}
        rows[name] = index[name] | judged | {"seconds": seconds.get(place, math.nan)}

    found = pd.DataFrame(rows.values())
    if missing := [name for name in index if name not in rows]:
        note(
            f"{len(missing):,} of {len(index):,} files have no answer, the first being {missing[0]}"
        )
    if ((found["objective"] + found["optimum"]).abs() < judging.TOLERANCE * found["optimum"]).any():
        note("some objectives are the optimum negated; the program may have minimised -objective")
    return found, missing


def _numbers(table: Table, column: int, wanted: list[bool]) -> dict[int, float]:
    places = [place for place, keep in zip(table.indices, wanted, strict=True) if keep]
    (values,) = table.select(places).numbers([column], signed=True)
    return dict(zip(places, map(float, values), strict=True))


def _status(text: str, has_objective: bool, place: str) -> Status:
    if not text:
        return Status.OPTIMAL if has_objective else Status.UNKNOWN
    for pattern, status in _STATUS_WORDS.items():
        if re.search(pattern, text.lower()):
            return status
    raise InputError(f"{place}: status {text!r} is not understood; use one of {', '.join(Status)}")
