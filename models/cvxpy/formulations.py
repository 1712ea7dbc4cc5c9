"""The models, in CVXPY: the paper's matrix notation, nearly letter for letter."""

import cvxpy as cp
import numpy as np

from models.answer import Array
from models.weights import Scaling, gains


def primal_paper(p: Array, q: Array) -> cp.Problem:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    u = _matrix("u", len(p), nonneg=True)
    return _problem(cp.Maximize(cp.trace(u)), **_feasible_matrix(u, p, q))


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> cp.Problem:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    u = _matrix("u", len(p), nonneg=True)
    reach = cp.Maximize(cp.sum(cp.multiply(direction, u)))
    return _problem(reach, **_feasible_matrix(u, p, q), held_trace=cp.trace(u) >= trace)


def primal_scaled(p: Array, q: Array) -> cp.Problem:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    scaling = Scaling.of(p, q)
    y = _matrix("y", len(p), nonneg=True)
    u, columns = cp.multiply(scaling.s, y), cp.sum(cp.multiply(scaling.c, y), axis=0)
    constraints = {"row_sum": cp.sum(u, axis=1) == 1}
    if scaling.constrained.any():
        constraints["barycenter"] = columns[scaling.constrained] == 1
    # CVXPY 1.9.0 to 1.9.2 take the trace of an elementwise product for that of a matrix product.
    trace = scaling.s.diagonal() @ y[np.diag_indices(len(p))]
    return _problem(cp.Maximize(trace), {"barycenter": scaling.constrained}, **constraints)


def dual_paper(p: Array, q: Array) -> cp.Problem:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    n, ones = len(p), np.ones(len(p))
    alpha, beta = cp.Variable(n, name="alpha"), cp.Variable(n, name="beta")
    gamma = _matrix("gamma", n, nonneg=True)
    return _problem(
        cp.Minimize(p @ alpha + cp.sum(beta)),
        stationarity=cp.outer(q, alpha) + cp.outer(beta, ones) - gamma == np.eye(n),
    )


def dual_scaled(p: Array, q: Array) -> cp.Problem:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    n, scaling = len(p), Scaling.of(p, q)
    s, c = scaling.s, scaling.c
    reach = np.where(scaling.constrained, np.inf, 0)  # A column with no constraint has a = 0.
    a, beta = cp.Variable(n, name="a", bounds=[-reach, reach]), cp.Variable(n, name="beta")
    i, j = np.nonzero(s)
    prices = cp.multiply(c[i, j], a[j]) + cp.multiply(s[i, j], beta[i])
    return _problem(
        cp.Minimize(cp.sum(a) + cp.sum(beta)),
        {"stationarity": (i, j)},
        stationarity=prices >= s[i, j] * (i == j),
    )


def perm_assignment(p: Array, q: Array, binary: bool = False) -> cp.Problem:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    m = _matrix("m", len(p), nonneg=not binary, boolean=binary)
    return _problem(cp.Maximize(cp.sum(cp.multiply(gains(p, q), m))), **_assignment(m))


def perm_binary(p: Array, q: Array) -> cp.Problem:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> cp.Problem:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    n = len(p)
    u, t = _matrix("u", n, nonneg=True), _matrix("t", n, nonneg=True)
    m = _matrix("m", n, boolean=True)
    constraints = _feasible_matrix(u, p, q) | _assignment(m)
    return _problem(cp.Maximize(cp.sum(t)), **constraints, below_u=t <= u, below_m=t <= m)


def _matrix(name: str, n: int, **attributes: bool) -> cp.Variable:
    return cp.Variable((n, n), name=name, **attributes)


def _feasible_matrix(u: cp.Variable, p: Array, q: Array) -> dict[str, cp.Constraint]:
    return {"row_sum": cp.sum(u, axis=1) == 1, "barycenter": q @ u == p}


def _assignment(m: cp.Variable) -> dict[str, cp.Constraint]:
    return {"one_corner": cp.sum(m, axis=1) == 1, "one_row": cp.sum(m, axis=0) == 1}


def _problem(
    objective: cp.Minimize | cp.Maximize,
    where: dict[str, object] | None = None,
    **constraints: cp.Constraint,
) -> cp.Problem:
    """A problem with labelled constraints. ``where`` indexes the entries of a block with gaps."""
    problem = cp.Problem(objective, [rows.set_label(name) for name, rows in constraints.items()])
    problem.where = where or {}
    return problem
