"""Making a case smaller and plainer, for as long as its proof holds and its fault shows."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import copysign, inf

from experiments.bugs.hunt.case import Case
from experiments.bugs.hunt.proof import UnprovedError, prove

Edit = Callable[[Case], None]


def shrink(case: Case, shows: Callable[[Case], bool]) -> Case:
    """Apply every edit after which ``shows`` is still true, until none is left."""
    previous = None
    while case is not previous:
        previous = case
        for edits in (_removals, _simplifications):
            waiting = list(edits(case))
            while waiting:
                candidate = pickle.loads(pickle.dumps(case))  # Far quicker than deepcopy.
                waiting.pop(0)(candidate)
                candidate.drop_idle_rows()
                with suppress(UnprovedError):
                    if candidate.rows and prove(candidate) and shows(candidate):
                        # Positions have moved, so list the edits again and go on near here.
                        case, left = candidate, len(waiting)
                        waiting = list(edits(case))[-left:] if left else []
            if case is not previous:
                break
    return case


def _removals(case: Case) -> Iterator[Edit]:
    for size in (8, 4, 2, 1):
        for first in range(0, len(case.columns), size):
            yield partial(_remove_columns, slice(first, first + size))
        for first in range(0, len(case.rows), size):
            yield partial(_remove_rows, slice(first, first + size))


def _simplifications(case: Case) -> Iterator[Edit]:
    if any(interval.slack for interval in (*case.rows, *case.columns)):
        yield Case.tighten
    for k, interval in enumerate((*case.rows, *case.columns)):
        plainest = {"price": 0, "below": inf, "above": inf, "value": 0, "integer": False}
        for name, plain in plainest.items():
            if vars(interval).get(name, plain) != plain:
                yield partial(_set, k, name, plain)
        for name in ("price", "below", "above"):
            if 1 < abs(number := getattr(interval, name)) < inf:
                yield partial(_set, k, name, copysign(1 if abs(number) <= 10 else 10, number))
    for i, row in enumerate(case.rows):
        for column, entry in row.entries.items():
            for plain in {0, copysign(1, entry)} - {entry}:
                yield partial(_set_entry, i, case.columns.index(column), plain)


def _remove_columns(columns: slice, case: Case) -> None:
    for column in case.columns[columns]:
        case.remove(column)


def _remove_rows(rows: slice, case: Case) -> None:
    del case.rows[rows]


def _set(k: int, name: str, value: float, case: Case) -> None:
    setattr((*case.rows, *case.columns)[k], name, value)


def _set_entry(i: int, j: int, value: float, case: Case) -> None:
    entries = case.rows[i].entries | {case.columns[j]: value}
    case.rows[i].entries = {column: entry for column, entry in entries.items() if entry}
