"""What kind of fault a solve has, how large it is, and whether a tiny coefficient excuses it."""

import math
import re

import numpy as np

from experiments.bugs.variants import request_of
from experiments.jobs import Row, Setup
from experiments.judging import Verdict
from models import Program, Status, catalog

CLEAR = 1e-4
"""An error this large is clear of the tolerance. A maintainer dismisses one that sits on it."""

_WITHOUT_ANSWER = {Verdict.CRASHED: "crash", Verdict.TIME_LIMIT: "hang"}
_THRESHOLD_OPTIONS = ("small_matrix_value", "numerics/epsilon")


def kind(row: Row) -> str:
    """``crash``, ``hang``, or else the row's cause, which is empty if it has no fault."""
    return _WITHOUT_ANSWER.get(row.get("verdict", ""), str(row["cause"]))


def same_fault(row: Row | None, other: Row) -> bool:
    return row is not None and _symptom(row) == _symptom(other)


def _symptom(row: Row) -> tuple[str, ...]:
    """The status tells apart the ways of giving up, and the words one error from another."""
    has_words = row["status"] == Status.ERROR or kind(row) == "crash"
    words = re.findall(r"[A-Za-z]{4,}", row["message"]) if has_words else []
    return kind(row), row["status"], *words


def error(row: Row) -> float:
    """What put the answer over the tolerance. An answer without a point is infinitely far out."""
    found = row.get("residual" if row["cause"] == "violation" else "rel_gap")
    return math.inf if found is None or math.isnan(found) else found


def ignored_size(setup: Setup) -> float:
    """The size up to which the engine says that it treats a coefficient as 0."""
    options = request_of(setup).options
    chosen = [float(options[key]) for key in _THRESHOLD_OPTIONS if key in options]
    default = catalog.engine_of(setup.target).ignores_below
    return chosen[0] if default and chosen else default


def count_ignored(program: Program, size: float) -> int:
    return int(np.count_nonzero(np.abs(program.matrix.data) <= size))
