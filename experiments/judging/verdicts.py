"""Judging a solver's answer against the closed form."""

from enum import StrEnum
from typing import Any

import numpy as np

import closedform as cf
from models import Answer, Status
from models.answer import Array
from models.catalog import INTEGER_FORMULATIONS

TOLERANCE = 1e-6


class Verdict(StrEnum):
    CORRECT = "correct"
    """Claims optimality, and both the gap and the residual are within the tolerance."""
    WRONG = "wrong"
    """Claims optimality, falsely."""
    FAILED = "failed"
    """Gives up or claims that there is no optimum. Every instance has one."""
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    CRASHED = "crashed"


def optimum(problem: str, p: Array, q: Array) -> float:
    return float(_closed_form(problem, p, q).trace)


def _closed_form(problem: str, p: Array, q: Array) -> cf.Solution:
    return (cf.max_permuted_trace if problem == "perm" else cf.max_trace)(p, q)


def gaps(objective: float, best: float) -> dict[str, float]:
    gap = abs(objective - best)
    return {"abs_gap": gap, "rel_gap": gap / max(1, best)}


def verdict(status: Status, *errors: float) -> Verdict:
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
        return {"optimum": best, "verdict": verdict(answer.status)}
    cells = gaps(answer.objective, best)
    cells["residual"] = float(np.max(violations(answer, problem, formulation, p, q)))
    cells |= _solution_cells(answer, exact, problem, p, q)
    cells |= _dual_cells(answer, problem, best, p, q)
    found = verdict(answer.status, cells["rel_gap"], cells["residual"])
    return cells | {"objective": answer.objective, "optimum": best, "verdict": found}


def violations(answer: Any, problem: str, formulation: str, p: Array, q: Array) -> list[float]:
    if problem == "dual":
        # α and β may be near 1e10 and cancel, and our own rounding must not make a violation.
        left = np.outer(q.astype(np.longdouble), answer.alpha) + answer.beta[:, None]
        shortfall = (np.eye(len(p)) - left).astype(float)
        # Weighted by the largest value that u_ij can take, which is the most that it can cost.
        return [0, (shortfall.clip(0) * _ratio(p[None, :], q[:, None])).max()]
    if problem == "primal":
        return _stochastic(answer.u, q, p)
    ones, m = np.ones(len(p)), answer.assignment
    found = _stochastic(m, ones, ones)
    if formulation in INTEGER_FORMULATIONS:
        found.append(np.abs(m - m.round()).max())
    return found + (_stochastic(answer.u, q, p) if formulation == "joint" else [])


def _dual_cells(answer: Any, problem: str, best: float, p: Array, q: Array) -> dict[str, float]:
    """The duals of (P) or (D), judged as a solution of the other."""
    if problem == "primal" and answer.alpha is not None:
        other, objective = "dual", (p.astype(np.longdouble) * answer.alpha + answer.beta).sum()
    elif problem == "dual" and answer.u is not None:
        other, objective = "primal", answer.u.trace()
    else:
        return {}
    found = gaps(float(objective), best)["rel_gap"], np.max(violations(answer, other, "", p, q))
    # An empty cell means that the route gave no duals, so NaN must not become one.
    dual_gap, dual_residual = np.where(np.isnan(found), np.inf, found).tolist()
    return {"dual_gap": dual_gap, "dual_residual": dual_residual}


def _stochastic(matrix: Array, weights: Array, target: Array) -> list[float]:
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
    """Not the models' own: a fault there must not reach their judge."""
    return np.fmin(a / b, 1)
