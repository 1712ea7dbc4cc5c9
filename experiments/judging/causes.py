"""What is the matter with an answer that is wrong or failed."""

import shlex
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from experiments.judging.verdicts import TOLERANCE, Verdict
from models import Status
from models.catalog import is_exact

RIGHT_IN_EXACT_ARITHMETIC = "; right in exact arithmetic, where the rounded weights' sums differ"
SUMS_ARE_EQUAL = "; although the weights' sums are exactly equal"
"""One of these ends the message of an exact solver that finds no optimum."""


class Cause(StrEnum):
    """Why a solve is ``wrong`` or has ``failed``."""

    VIOLATION = "violation"
    """The point's residual is over the tolerance."""
    SUBOPTIMAL = "suboptimal"
    """The point is feasible and worse than the optimum."""
    SUPEROPTIMAL = "superoptimal"
    """The point is feasible within the tolerance and better than the optimum."""
    FALSE_INFEASIBLE = "false_infeasible"
    FALSE_UNBOUNDED = "false_unbounded"
    GAVE_UP = "gave_up"


_CLAIMS = {
    Status.INFEASIBLE: Cause.FALSE_INFEASIBLE,
    Status.INFEASIBLE_OR_UNBOUNDED: Cause.FALSE_INFEASIBLE,
    Status.UNBOUNDED: Cause.FALSE_UNBOUNDED,
}


def cause(row: Mapping[str, Any]) -> str:
    """A row's ``cause``, or "". It depends on the other cells alone, so any stored row has one."""
    if row["verdict"] == Verdict.FAILED:
        is_excused = is_exact_denial(row) and not row.get("message", "").endswith(SUMS_ARE_EQUAL)
        if is_excused or row["status"] == Status.OPTIMAL:  # Or it gave too few digits to judge.
            return ""
        return _CLAIMS.get(row["status"], Cause.GAVE_UP).value
    if row["verdict"] != Verdict.WRONG:
        return ""
    objective, residual = row.get("objective"), row.get("residual")
    if objective is None or residual is None or not residual <= TOLERANCE:  # Or it is NaN.
        return Cause.VIOLATION.value
    is_better = (objective > row["optimum"]) != (row["problem"] == "dual")
    return (Cause.SUPEROPTIMAL if is_better else Cause.SUBOPTIMAL).value


def is_exact_denial(row: Mapping[str, Any]) -> bool:
    """Whether an exact solver denies an optimum to a model that rounding can rob of one.

    Rounded weights seldom have equal sums, which makes ``paper`` infeasible and its dual unbounded.
    """
    if row["status"] not in _CLAIMS or row.get("formulation") not in ("paper", "joint"):
        return False
    options = dict(pair.partition("=")[::2] for pair in shlex.split(row.get("options", "")))
    return is_exact(row.get("solver", ""), options)
