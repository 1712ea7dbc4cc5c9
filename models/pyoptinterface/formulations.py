"""The models, in PyOptInterface, where a model is the solver's own: each line goes straight to it.

Each block is stored as an attribute of the model: the variables in NumPy arrays, the constraints in
dictionaries.
"""

from collections.abc import Iterable
from itertools import product
from typing import TypeAlias

import numpy as np
import pyoptinterface as poi
from pyoptinterface import highs

from models.answer import Array
from models.weights import Scaling, gains

Model: TypeAlias = highs.Model
MAXIMIZE, MINIMIZE = poi.ObjectiveSense.Maximize, poi.ObjectiveSense.Minimize


def primal_paper(p: Array, q: Array) -> Model:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    model = silent_model()
    u = _add_feasible_matrix(model, p.tolist(), q.tolist())
    model.set_objective(poi.quicksum(u.diagonal()), MAXIMIZE)
    return model


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> Model:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    model = silent_model()
    u = _add_feasible_matrix(model, p.tolist(), q.tolist())
    model.held_trace = model.add_linear_constraint(poi.quicksum(u.diagonal()), poi.Geq, trace)
    model.set_objective(_dot(direction.ravel().tolist(), u.flat), MAXIMIZE)
    return model


def primal_scaled(p: Array, q: Array) -> Model:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    n, scaling = len(p), Scaling.of(p, q)
    s, c = scaling.s, scaling.c
    model = silent_model()
    y = model.y = model.add_m_variables((n, n), lb=0)
    add = model.add_linear_constraint
    model.row_sum = {i: add(_dot(s[i].tolist(), y[i]), poi.Eq, 1) for i in range(n)}
    model.barycenter = {j: add(_dot(c[:, j].tolist(), y[:, j]), poi.Eq, 1) for j in scaling.columns}
    model.set_objective(_dot(s.diagonal().tolist(), y.diagonal()), MAXIMIZE)
    return model


def dual_paper(p: Array, q: Array) -> Model:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    n, p, q = len(p), p.tolist(), q.tolist()
    model = silent_model()
    alpha = model.alpha = model.add_m_variables(n)
    beta = model.beta = model.add_m_variables(n)
    gamma = model.gamma = model.add_m_variables((n, n), lb=0)
    add = model.add_linear_constraint
    model.stationarity = {
        (i, j): add(q[i] * alpha[j] + beta[i] - gamma[i, j], poi.Eq, int(i == j))
        for i, j in product(range(n), repeat=2)
    }
    model.set_objective(_dot(p, alpha) + poi.quicksum(beta), MINIMIZE)
    return model


def dual_scaled(p: Array, q: Array) -> Model:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    n, scaling = len(p), Scaling.of(p, q)
    s, c = scaling.s.tolist(), scaling.c.tolist()
    model = silent_model()
    a = model.a = model.add_variables(scaling.columns)
    beta = model.beta = model.add_m_variables(n)
    add = model.add_linear_constraint
    model.stationarity = {
        (i, j): add(c[i][j] * a.get(j, 0) + s[i][j] * beta[i], poi.Geq, s[i][j] * int(i == j))
        for i, j in product(range(n), repeat=2)
        if s[i][j] > 0
    }
    model.set_objective(poi.quicksum(a) + poi.quicksum(beta), MINIMIZE)
    return model


def perm_assignment(p: Array, q: Array, binary: bool = False) -> Model:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    model = silent_model()
    m = _add_assignment(model, len(p), binary)
    model.set_objective(_dot(gains(p, q).ravel().tolist(), m.flat), MAXIMIZE)
    return model


def perm_binary(p: Array, q: Array) -> Model:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> Model:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    n = len(p)
    model = silent_model()
    u = _add_feasible_matrix(model, p.tolist(), q.tolist())
    m = _add_assignment(model, n, binary=True)
    t = model.t = model.add_m_variables((n, n), lb=0)
    add = model.add_linear_constraint
    model.below_u = {cell: add(t[cell] - u[cell], poi.Leq, 0) for cell in np.ndindex(n, n)}
    model.below_m = {cell: add(t[cell] - m[cell], poi.Leq, 0) for cell in np.ndindex(n, n)}
    model.set_objective(poi.quicksum(t), MAXIMIZE)
    return model


def silent_model() -> Model:
    """An empty model. HiGHS would print its banner at the first variable."""
    model = highs.Model()
    model.set_model_attribute(poi.ModelAttribute.Silent, True)
    return model


def _dot(coefficients: Iterable[float], variables: Iterable[poi.VariableIndex]) -> poi.ExprBuilder:
    return poi.quicksum(a * x for a, x in zip(coefficients, variables, strict=True))


def _add_feasible_matrix(model: Model, p: list[float], q: list[float]) -> np.ndarray:
    n, add = len(p), model.add_linear_constraint
    u = model.u = model.add_m_variables((n, n), lb=0)
    model.row_sum = {i: add(poi.quicksum(u[i]), poi.Eq, 1) for i in range(n)}
    model.barycenter = {j: add(_dot(q, u[:, j]), poi.Eq, p[j]) for j in range(n)}
    return u


def _add_assignment(model: Model, n: int, binary: bool) -> np.ndarray:
    add = model.add_linear_constraint
    domain = poi.VariableDomain.Binary if binary else poi.VariableDomain.Continuous
    m = model.m = model.add_m_variables((n, n), domain=domain, lb=0)
    model.one_corner = {i: add(poi.quicksum(m[i]), poi.Eq, 1) for i in range(n)}
    model.one_row = {j: add(poi.quicksum(m[:, j]), poi.Eq, 1) for j in range(n)}
    return m
