"""From the blocks of a solved model to the paper's variables and their objective."""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from models.answer import Array
from models.formulations import Formulation
from models.request import SolvedModel
from models.weights import gains

Values: TypeAlias = dict[str, Any]
"""The fields of an ``Answer`` that come from the solver's point."""


@np.errstate(all="ignore")  # A solver may return infinities or NaN, and the verdict deals with it.
def read_back(run: SolvedModel, formulation: Formulation, p: Array, q: Array) -> Values:
    """Read the optimum of a built-in formulation, with its duals if the solver gave them."""
    problem = formulation.problem
    if problem == "perm":
        return _read_perm(run, formulation, p, q)
    n, scaled = len(p), formulation.scaled
    found: Values = {}
    if problem == "primal":
        found["u"] = run.values("y" if scaled else "u", (n, n))
        if run.outcome.has_duals:
            found |= {"alpha": run.duals("barycenter", (n,)), "beta": run.duals("row_sum", (n,))}
    else:
        found["alpha"] = run.values("a" if scaled else "alpha", (n,))
        found["beta"] = run.values("beta", (n,))
        if run.outcome.has_duals:
            found["u"] = run.duals("stationarity", (n, n))

    if scaled and "u" in found:
        found["u"] = found["u"] * gains(p, q)
    if scaled and "alpha" in found:
        found["alpha"] = _unscaled_alpha(found["alpha"], found["beta"], p, q)
    return with_objective(found, problem, p, q)


@np.errstate(all="ignore")
def with_objective(found: Values, problem: str, p: Array, q: Array) -> Values:
    """Add the problem's objective, computed from the paper's variables."""
    if problem == "dual":
        return found | {"objective": _dual_objective(found["alpha"], found["beta"], p)}
    terms = found["u"].diagonal() if problem == "primal" else gains(p, q) * found["assignment"]
    return found | {"objective": float(terms.sum())}


def _dual_objective(alpha: Array, beta: Array, p: Array) -> float:
    """pᵀα + 1ᵀβ, rounded once.

    α and β may be near 1e10 and cancel, and the error of a sum in doubles would be charged to the
    solver. Fractions give the same result on every processor.
    """
    if not np.isfinite([alpha, beta]).all():
        return float((p * alpha + beta).sum())
    terms = zip(*(map(Fraction, vector.tolist()) for vector in (p, alpha, beta)), strict=True)
    total = sum(p_j * alpha_j + beta_j for p_j, alpha_j, beta_j in terms)
    try:
        return float(total)
    except OverflowError:
        return math.inf if total > 0 else -math.inf


def _unscaled_alpha(a: Array, beta: Array, p: Array, q: Array) -> Array:
    alpha = np.divide(a, p, out=np.zeros_like(a), where=p > 0)
    # Where p_j = 0, α_j costs nothing: take the least value that meets its constraints.
    rows = np.flatnonzero(q)
    for j in np.flatnonzero(p == 0):
        alpha[j] = (((rows == j) - beta[rows]) / q[rows]).max()
    # Dividing by a subnormal weight overflows.
    return alpha.clip(-np.finfo(float).max, np.finfo(float).max)


def _read_perm(run: SolvedModel, formulation: Formulation, p: Array, q: Array) -> Values:
    n = len(p)
    found: Values = {"assignment": run.values("m", (n, n))}
    if run.outcome.has_duals:
        found |= {"alpha": run.duals("one_row", (n,)), "beta": run.duals("one_corner", (n,))}
    if not formulation.has_products:
        return with_objective(found, "perm", p, q)
    # The objective of `joint` is Σt, where t_ij counts only up to the product that it stands for.
    u = run.values("u", (n, n))
    terms = np.minimum(run.values("t", (n, n)), u * found["assignment"])
    return found | {"u": u, "objective": float(terms.sum())}
