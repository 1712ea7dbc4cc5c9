"""Judging the objectives and statuses that another solver found for an export."""

import math
import re
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd

from experiments.api.export import INDEX, read_index
from experiments.api.values import path
from experiments.console.check import print_verdicts
from experiments.console.terminal import note
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.files.reader.header import read_named_table
from experiments.files.reader.numbers import is_missing
from experiments.files.reader.table import Table
from experiments.files.reader.total_rows import named_summaries
from experiments.files.writing import check_outputs, write_frame
from experiments.jobs import Row
from experiments.judging.verdicts import TOLERANCE, Verdict, cause, gaps, verdict
from models import Status
from models.statuses import read_status


def check(folder: Path, answers: Path, **reading: str | None) -> bool:
    """Write and print the verdicts, and return whether every exported file has a correct one."""
    folder, answers = path(folder, "DIR"), path(answers, "ANSWERS")
    check_outputs([out := folder / "verdicts.csv"], [answers])
    index = read_index(folder)
    verdicts = _judge_answers(index, answers, ReadOptions.from_keywords(reading))
    write_frame(out, verdicts)
    print_verdicts(verdicts, len(index), out)
    return int((verdicts["verdict"] == Verdict.CORRECT).sum()) == len(index)


def _judge_answers(index: dict[str, Row], answers: Path, reading: ReadOptions) -> pd.DataFrame:
    by_name = {Path(name).stem: name for name in index} | {name: name for name in index}
    table, (file, objective) = read_named_table(answers, ["file", "objective"], reading)
    if reading.rows is None:
        table = _without_summaries(table, file)
    status, seconds = table.column("status"), table.column("seconds")
    claims = [""] * len(table.rows) if status is None else table.cells(status).tolist()
    places = list(map(table.sheet.where, table.rows))
    statuses = list(map(_status, claims, _has_values(table, objective), places))
    objectives = _numbers(table, objective, [ending == Status.OPTIMAL for ending in statuses])
    times = [math.nan] * len(claims) if seconds is None else _numbers(table, seconds)

    rows: dict[str, Row] = {}
    for k, text in enumerate(table.cells(file)):
        name = by_name.get(PureWindowsPath(text).name)  # Takes both kinds of slash.
        if name is None or name in rows:
            fault = f"is not in the export's {INDEX}" if name is None else "is answered twice"
            raise InputError(f"{places[k]}: file {text!r} {fault}")
        rows[name] = _judged(index[name], statuses[k], objectives[k], times[k])
        if _is_only_ok(claims[k]) and rows[name]["verdict"] == Verdict.WRONG:
            raise InputError(
                f"{places[k]}: the objective is not the optimum, but status {claims[k]!r} "
                "does not say that it should be; give the solver's termination condition"
            )
    roles = {"files": file, "objectives": objective, "statuses": status, "seconds": seconds}
    note(table.account(roles))

    found = pd.DataFrame(rows.values())
    if missing := [name for name in index if name not in rows]:
        note(
            f"{len(missing):,} of {len(index):,} files have no answer, the first being {missing[0]}"
        )
    if ((found["objective"] + found["optimum"]).abs() < TOLERANCE * found["optimum"]).any():
        note("some objectives are the optimum negated; the solver may have minimised -objective")
    if any(map(_is_rounded, rows.values())):
        note("some wrong objectives are the optimum rounded; have the solver print more digits")
    return found


def _is_rounded(row: Row) -> bool:
    """Whether a wrong objective is the optimum with too few digits."""
    shortened = (float(f"{row['optimum']:.{digits}g}") for digits in range(3, 7))
    return row["verdict"] == Verdict.WRONG and row["objective"] in shortened


def _without_summaries(table: Table, file: int) -> Table:
    """Drop rows such as a total. A row whose file has a digit, as every model's has, stays."""
    names = dict(zip(table.rows.tolist(), table.cells(file), strict=True))
    dropped = {
        row: summary.statistics[0]
        for row, summary in named_summaries(table).items()
        if row in names and not any(map(str.isdigit, names[row]))
    }
    return table.without(dropped)


def _judged(model: Row, status: Status, objective: float, seconds: float) -> Row:
    row = model | {"objective": objective, **gaps(objective, model["optimum"])}
    judged = verdict(status, row["rel_gap"]).value
    row |= {"status": status.value, "verdict": judged, "seconds": seconds}
    # Without the values of the variables, the solution has to be taken as feasible.
    return row | {"cause": cause(row | {"residual": 0.0})}


def _has_values(table: Table, column: int) -> list[bool]:
    return [bool(cell) and not is_missing(cell) for cell in table.cells(column)]


def _numbers(table: Table, column: int, wanted: list[bool] | None = None) -> list[float]:
    """A column's numbers in the ``wanted`` rows, by default all that have one; NaN elsewhere."""
    wanted = _has_values(table, column) if wanted is None else wanted
    values = np.full(len(table.rows), math.nan)
    (values[wanted],) = table.select(table.rows[wanted]).numbers([column], signed=True)
    return values.tolist()


def _status(text: str, has_objective: bool, place: str) -> Status:
    """An objective with no status is taken for a claim of optimality."""
    if (status := read_status(text)) is not None:
        return status
    if not text:
        return Status.OPTIMAL if has_objective else Status.UNKNOWN
    is_code = text.lstrip("-").isdigit()
    fault = "is a code, which differs between solvers" if is_code else "is unknown"
    raise InputError(
        f"{place}: status {text!r} {fault}; write the solver's own name for it and nothing else, "
        f"or one of {', '.join(Status)}"
    )


def _is_only_ok(text: str) -> bool:
    """Pyomo and linopy say ok of any run that did not break down, even one that a limit ended."""
    return re.sub(r"\W", "", text.rpartition(".")[2]).lower() == "ok"
