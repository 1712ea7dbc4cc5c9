"""From a solved model's blocks to the paper's variables."""

from typing import Any

import numpy as np

from models.answer import Array, SolvedModel
from models.weights import gains


@np.errstate(all="ignore")  # A solver may return anything; the judge sees what comes of it.
def read_back(
    run: SolvedModel, problem: str, formulation: str, p: Array, q: Array
) -> dict[str, Any]:
    """The fields of an ``Answer`` that hold values."""
    if problem == "perm":
        return _perm(run, formulation, p, q)
    n, scaled = len(p), formulation in ("scaled", "columns")
    u = alpha = beta = None
    if problem == "primal":
        u = run.values("y" if scaled else "u", (n, n))
        if run.outcome.has_duals:
            alpha, beta = run.duals("barycenter", (n,)), run.duals("row_sum", (n,))
    else:
        alpha, beta = run.values("a" if scaled else "alpha", (n,)), run.values("beta", (n,))
        if run.outcome.has_duals:
            u = run.duals("stationarity", (n, n))

    if scaled and u is not None:
        u = u * gains(p, q)
    if scaled and alpha is not None and beta is not None:
        alpha = _unscaled_alpha(alpha, beta, p, q)
    found: dict[str, Any] = {"u": u, "alpha": alpha, "beta": beta}
    if problem == "primal":
        return found | {"objective": float(found["u"].trace())}
    # α and β may be near 1e10 and cancel, which a sum in doubles would charge to the solver.
    terms = p.astype(np.longdouble) * found["alpha"] + found["beta"]
    return found | {"objective": float(terms.sum())}


def _unscaled_alpha(a: Array, beta: Array, p: Array, q: Array) -> Array:
    alpha = np.divide(a, p, out=np.zeros_like(a), where=p > 0)
    # Where p_j = 0, α_j costs nothing: take the least value that meets its constraints.
    rows = np.flatnonzero(q)
    for j in np.flatnonzero(p == 0):
        alpha[j] = (((rows == j) - beta[rows]) / q[rows]).max()
    # The reciprocal of a subnormal weight is not a float.
    return alpha.clip(-np.finfo(float).max, np.finfo(float).max)


def _perm(run: SolvedModel, formulation: str, p: Array, q: Array) -> dict[str, Any]:
    n = len(p)
    assignment = run.values("m", (n, n))
    found: dict[str, Any] = {"assignment": assignment}
    if formulation == "joint":
        found["u"] = run.values("u", (n, n))
        # The model's objective is Σt. A t that passes its bounds earns nothing by it.
        terms = np.minimum(run.values("t", (n, n)), found["u"] * assignment)
    else:
        terms = gains(p, q) * assignment
    if run.outcome.has_duals:
        found |= {"alpha": run.duals("one_row", (n,)), "beta": run.duals("one_corner", (n,))}
    return found | {"objective": float(terms.sum())}
