"""Telling the user of rows that may not be data, with ``--rows`` spelt out for each reading."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from experiments.errors import InputError, Note
from experiments.files.reader.sheet import Places
from experiments.files.reader.table import EMPTY, MISSING, Table

HEADS_SECTION = "has no numbers, and may head a section"
_MOST_NAMED, _MOST_SPANS = 8, 100


class Doubt(NamedTuple):
    """Rows of a sheet that may not be data. ``reason`` continues a sentence about the first."""

    rows: Sequence[int]
    reason: str
    refuses: bool = True
    may_be_data: bool = True


def report(table: Table, doubts: Sequence[Doubt], label: int | None, note: Note) -> None:
    """Refuse the table or warn of it. One message has all the doubts, as --rows silences all."""
    sheet, reasons = table.sheet, []
    for (first, *more), reason, *_ in doubts[:_MOST_NAMED]:
        name = "" if label is None else sheet.cell(first, label)[:60]
        row = f"{sheet.unit} {sheet.number(first)}" + (f" ({name!r})" if name else "")
        likewise = f" (likewise {_spans(table, np.array(more))})" if more else ""
        reasons.append(f"{row} {reason}{likewise}")
    message = f"{sheet.name}, {'; '.join(reasons)}; pass {', or '.join(_readings(table, doubts))}"
    if any(doubt.refuses for doubt in doubts):
        raise InputError(message)
    note(f"warning: {message}")


def _readings(table: Table, doubts: Sequence[Doubt]) -> list[str]:
    doubted = np.unique([row for doubt in doubts for row in doubt.rows])
    others = np.setdiff1d(table.rows, doubted)
    them, they_are = ("them", "they are") if len(doubted) > 1 else ("it", "it is")
    readings = [(others, f"to leave {them} out")] if len(others) else []
    if possible := [row for doubt in doubts if doubt.may_be_data for row in doubt.rows]:
        readings.append((np.union1d(others, possible), f"if {they_are} data"))
    if doubts[0].reason == HEADS_SECTION:
        parts = enumerate(sections(others, doubted), 1)
        readings[:1] = [(part, f"for section {k}") for k, part in parts]
        readings.append((others, "if the sections are parts of one table"))
    flag = table.sheet.options.rows_flag
    return [f"{flag} {_spans(table, rows)} {when}" for rows, when in readings]


def sections(rows: Places, dividers: Places | Sequence[int]) -> list[Places]:
    """The parts into which some rows divide the others, if there are several and none is short."""
    parts = [part for part in np.split(rows, np.unique(rows.searchsorted(dividers))) if len(part)]
    return parts[:_MOST_SPANS] if len(parts) > 1 and min(map(len, parts)) > 1 else []


def _spans(table: Table, rows: Places) -> str:
    """Rows as ``--rows`` takes them. A span may cross rows that are empty or skipped anyway."""
    barriers = [row for row, what in table.left_out.items() if what not in (EMPTY, MISSING)]
    ranks = np.union1d(table.rows, barriers).searchsorted(rows)
    runs = np.split(rows, np.flatnonzero(np.diff(ranks) > 1) + 1)
    ends = [dict.fromkeys(map(table.sheet.number, run[[0, -1]])) for run in runs[:_MOST_SPANS]]
    return ",".join("-".join(map(str, pair)) for pair in ends) + ",…" * (len(runs) > _MOST_SPANS)
