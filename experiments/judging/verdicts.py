"""Judging a solver's answer against the closed form: its verdict, and the cause of a fault."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from typing import Any

import numpy as np

import closedform as cf
from models import Answer, Status
from models.answer import Array
from models.catalog import AnySolver, is_exact
from models.formulations import BUILT_IN

TOLERANCE = 1e-6
# Unprinted digits excuse more as α and β grow, which would let a solver set its own tolerance.
_MOST_EXCUSED = 1e-3
_TOO_FEW_DIGITS = "; its values are so large, for the digits given, that they prove nothing"
RIGHT_IN_EXACT_ARITHMETIC = "; right in exact arithmetic, where the rounded weights' sums differ"
SUMS_ARE_EQUAL = "; although the weights' sums are exactly equal"
"""One of these ends the message of an exact solver that finds no optimum."""


class Verdict(StrEnum):
    """What we make of a solve."""

    CORRECT = "correct"
    """Claims optimality, and both the gap and the residual are within the tolerance."""
    WRONG = "wrong"
    """Claims optimality, falsely."""
    FAILED = "failed"
    """Gives up, denies the optimum that every instance has, or gives too few digits to judge."""
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    CRASHED = "crashed"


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


FALSE_CLAIMS = {
    Status.INFEASIBLE: Cause.FALSE_INFEASIBLE,
    Status.INFEASIBLE_OR_UNBOUNDED: Cause.FALSE_INFEASIBLE,
    Status.UNBOUNDED: Cause.FALSE_UNBOUNDED,
}
"""The statuses that deny an optimum, each with the cause that it is if there is one."""


def optimum(problem: str, p: Array, q: Array) -> float:
    """The optimal objective of a problem, from the closed form."""
    return float(_closed_form(problem, p, q).trace)


def _closed_form(problem: str, p: Array, q: Array) -> cf.Solution:
    return (cf.max_permuted_trace if problem == "perm" else cf.max_trace)(p, q)


def gaps(objective: float, best: float, allowance: float = 0) -> dict[str, float]:
    """The cells ``abs_gap`` and ``rel_gap``. The ``allowance`` is not held against a solver."""
    gap = max(abs(objective - best) - allowance, 0.0)
    return {"abs_gap": gap, "rel_gap": gap / max(1, best)}


def verdict(status: Status, *errors: float) -> Verdict:
    """The verdict on a solver's claim, given its gap and any other error that must be small."""
    if status == Status.OPTIMAL:
        return Verdict.CORRECT if all(error <= TOLERANCE for error in errors) else Verdict.WRONG
    limits = {Status.TIME_LIMIT: Verdict.TIME_LIMIT, Status.MEMORY_LIMIT: Verdict.MEMORY_LIMIT}
    return limits.get(status, Verdict.FAILED)


@np.errstate(all="ignore")
def judge(answer: Answer, problem: str, formulation: str, p: Array, q: Array) -> dict[str, Any]:
    """The cells of a row of ``runs.csv`` that depend on the closed form."""
    exact = _closed_form(problem, p, q)
    best = float(exact.trace)
    if answer.objective is None:
        return {"optimum": best, "verdict": verdict(answer.status, math.nan)}
    allowance = _printing_error(answer, p) if problem == "dual" else 0
    cells: dict[str, Any] = gaps(answer.objective, best, allowance)
    cells["residual"] = float(np.max(violations(answer, problem, formulation, p, q)))
    cells |= _solution_cells(answer, exact, problem, p, q)
    cells |= _dual_cells(answer, problem, best, p, q)
    found = verdict(answer.status, cells["rel_gap"], cells["residual"])
    if found == Verdict.CORRECT and allowance > _MOST_EXCUSED * best:
        as_printed = judge(replace(answer, rounding=0), problem, formulation, p, q)
        if as_printed["verdict"] != Verdict.CORRECT:
            found, cells["message"] = Verdict.FAILED, _TOO_FEW_DIGITS
    return cells | {"objective": answer.objective, "optimum": best, "verdict": found}


def cause(row: Mapping[str, Any], *, is_excused: bool | None = None) -> str:
    """A row's ``cause``, or "".

    An exact solver ``is_excused`` if it rightly denies an optimum to the rounded weights. Only the
    weights can tell, so by default the row's own ``cause`` is believed, if it has one.
    """
    if row["verdict"] == Verdict.FAILED:
        if row["status"] not in FALSE_CLAIMS:
            # A claim of optimality has failed only if it gave too few digits to judge.
            return "" if row["status"] == Status.OPTIMAL else Cause.GAVE_UP.value
        if is_excused is None and "cause" in row:
            is_excused = row["cause"] == ""
        elif is_excused is None:
            is_excused = is_exact_denial(row, row.get("solver", ""))
        return "" if is_excused else FALSE_CLAIMS[row["status"]].value
    if row["verdict"] != Verdict.WRONG:
        return ""
    objective, residual = row.get("objective"), row.get("residual")
    if objective is None or residual is None or not residual <= TOLERANCE:  # Or it is NaN.
        return Cause.VIOLATION.value
    is_better = (objective > row["optimum"]) != (row["problem"] == "dual")
    return (Cause.SUPEROPTIMAL if is_better else Cause.SUBOPTIMAL).value


def is_exact_denial(row: Mapping[str, Any], solver: AnySolver) -> bool:
    """Whether an exact solver denies an optimum to a model that rounding can rob of one.

    Rounded weights seldom have equal sums, which makes ``paper`` infeasible and its dual unbounded.
    """
    model = BUILT_IN.get((row.get("problem", "primal"), row.get("formulation", "")))
    if row["status"] not in FALSE_CLAIMS or not (model and model.needs_equal_sums):
        return False
    options = dict(pair.partition("=")[::2] for pair in shlex.split(row.get("options", "")))
    return is_exact(solver, options)


def violations(answer: Answer, problem: str, formulation: str, p: Array, q: Array) -> list[float]:
    """The largest violation of each kind of constraint, for an answer that claims optimality."""
    if problem == "dual":
        assert answer.alpha is not None and answer.beta is not None
        # α and β may be near 1e10 and cancel, and our own rounding must not make a violation.
        product, error = _exact_product(q[:, None], answer.alpha)
        shortfall = np.eye(len(p)) - ((product + answer.beta[:, None]) + error)
        if answer.rounding:
            shortfall -= answer.rounding * (np.abs(product) + np.abs(answer.beta[:, None]))
        # Weighted by the largest value that u_ij can take, which is the most that it can cost.
        return [0, (shortfall.clip(0) * _ratio(p[None, :], q[:, None])).max()]
    found = [] if answer.u is None else _stochastic(answer.u, q, p)
    if (m := answer.assignment) is not None:
        found += _stochastic(m, np.ones(len(p)), np.ones(len(p)))
        if (model := BUILT_IN.get((problem, formulation))) and model.integers:
            found.append(np.abs(m - m.round()).max())
    return found


def _dual_cells(answer: Answer, problem: str, best: float, p: Array, q: Array) -> dict[str, float]:
    """The duals of (P) or (D), judged as a solution of the other."""
    if problem == "primal" and answer.alpha is not None and answer.beta is not None:
        other, objective = "dual", _exact_sum(*_exact_product(p, answer.alpha), answer.beta)
    elif problem == "dual" and answer.u is not None:
        other, objective = "primal", answer.u.trace()
    else:
        return {}
    allowance = _printing_error(answer, p) if other == "dual" else 0
    gap = gaps(float(objective), best, allowance)["rel_gap"]
    found = gap, np.max(violations(answer, other, "", p, q))
    if allowance > _MOST_EXCUSED * best and np.max(found) <= TOLERANCE:
        return {}  # Neither right nor provably wrong.
    # An empty cell means that the route gave no duals, so NaN must not become one.
    dual_gap, dual_residual = np.where(np.isnan(found), np.inf, found).tolist()
    return {"dual_gap": dual_gap, "dual_residual": dual_residual}


def _printing_error(answer: Answer, p: Array) -> float:
    """How far the objective of (D) may be off because α and β were printed with too few digits."""
    if not answer.rounding or answer.alpha is None or answer.beta is None:
        return 0.0
    return answer.rounding * float(p @ np.abs(answer.alpha) + np.abs(answer.beta).sum())


def _exact_product(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded product and its rounding error, by Dekker's method, on any processor."""

    def halves(x: Array) -> tuple[Array, Array]:
        mantissa, exponent = np.frexp(x)
        high = np.ldexp(np.trunc(mantissa * 2**26), exponent - 26)
        return high, x - high

    (a_high, a_low), (b_high, b_low), product = halves(a), halves(b), a * b
    return product, (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low


def _exact_sum(*parts: Array) -> float:
    try:
        return math.fsum(np.concatenate(parts))
    except (OverflowError, ValueError):
        return math.nan


def _stochastic(matrix: Array, weights: Array, target: Array) -> list[float]:
    """The violations of matrix ≥ 0, of its rows summing to 1, and of weights @ matrix = target."""
    rows, columns = matrix.sum(axis=1) - 1, weights @ matrix - target
    return [0 - matrix.min(), np.abs(rows).max(), np.abs(columns).max()]


def _solution_cells(
    answer: Answer, exact: cf.Solution, problem: str, p: Array, q: Array
) -> dict[str, Any]:
    """How the solution itself, not its objective, compares with the closed form's."""
    if problem == "primal":
        if not cf.is_unique(p, q):
            return {"unique": 0}
        return {"unique": 1, "distance": float(np.abs(exact.matrix.toarray() - answer.u).max())}
    if (matching := answer.matching) is not None:
        ours, theirs = exact.log_abs_det, cf.max_trace(p[matching], q).log_abs_det
        return {"log_det_gap": 0.0 if ours == theirs else abs(ours - theirs)}  # Both may be -inf.
    return {}


def _ratio(a: Array, b: Array) -> Array:
    """min(a / b, 1). The models have their own, so that a fault in it cannot hide itself here."""
    return np.fmin(a / b, 1)
