"""Making a question smaller and plainer, for as long as its proof holds and its fault shows."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from math import copysign, inf
from time import monotonic

from experiments.bugs.hunt.kinds import Question
from experiments.bugs.hunt.optimum import UnprovedError

Edit = Callable[[Question], None]


def shrink(question: Question, shows: Callable[[Question], bool], seconds: float = inf) -> Question:
    """Apply every edit after which ``shows`` is still true, until none is left or time is up."""
    previous, deadline = None, monotonic() + seconds
    while question is not previous:
        previous = question
        for edits in (_removals, _simplifications):
            waiting = list(edits(question))
            while waiting:
                if monotonic() > deadline:
                    return question
                candidate = pickle.loads(pickle.dumps(question))  # Far quicker than deepcopy.
                waiting.pop(0)(candidate)
                candidate.case.drop_idle_rows()
                with suppress(UnprovedError):
                    if candidate.case.rows and candidate.pose() and shows(candidate):
                        # Positions have moved, so list the edits again and go on near here.
                        question, left = candidate, len(waiting)
                        waiting = list(edits(question))[-left:] if left else []
            if question is not previous:
                break
    return question


def _removals(question: Question) -> Iterator[Edit]:
    for size in (8, 4, 2, 1):
        for first in range(0, len(question.case.columns), size):
            yield partial(_remove_columns, slice(first, first + size))
        for first in range(0, len(question.case.rows), size):
            yield partial(_remove_rows, slice(first, first + size))


def _simplifications(question: Question) -> Iterator[Edit]:
    case = question.case
    if any(interval.slack for interval in (*case.rows, *case.columns)):
        yield lambda candidate: candidate.case.tighten()
    for choices in ("margins", "steps"):
        for k in range(len(getattr(question, choices))):
            yield partial(_forget, choices, k)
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


def _remove_columns(columns: slice, question: Question) -> None:
    for column in question.case.columns[columns]:
        question.case.remove(column)
    kept = question.case.columns
    question.margins = {side: m for side, m in question.margins.items() if side[0] in kept}


def _remove_rows(rows: slice, question: Question) -> None:
    del question.case.rows[rows]


def _forget(choices: str, k: int, question: Question) -> None:
    """Take away one margin of a bound, or one step of the ray."""
    chosen = getattr(question, choices)
    del chosen[list(chosen)[k]]


def _set(k: int, name: str, value: float, question: Question) -> None:
    setattr((*question.case.rows, *question.case.columns)[k], name, value)


def _set_entry(i: int, j: int, value: float, question: Question) -> None:
    row = question.case.rows[i]
    entries = row.entries | {question.case.columns[j]: value}
    row.entries = {column: entry for column, entry in entries.items() if entry}
