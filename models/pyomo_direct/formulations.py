"""The paper's models with Pyomo's templates.

A rule that uses only Params, Vars and ``sum`` over Sets is called once, with a symbolic index, and
the compiler turns it into a loop that fills the matrix. No expression is built for any row. The
rules are functions of this module, so that a model can be pickled.

The other formulations have n² different coefficients, which cost as much to put into a Param as
into expressions. They are those of the layer ``pyomo``.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import pyomo.environ as pyo
from pyomo.core.base import constraint, objective
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression

from models.answer import Array
from models.pyomo import formulations
from models.pyomo.formulations import (
    dual_scaled,
    perm_assignment,
    perm_binary,
    perm_joint,
    primal_face,
    primal_scaled,
)
from models.stopwatch import ONE_AT_A_TIME

__all__ = [
    "dual_scaled",
    "perm_assignment",
    "perm_binary",
    "perm_joint",
    "primal_face",
    "primal_scaled",
]


@contextmanager
def _templates() -> Iterator[None]:
    """Pyomo's switches are global and experimental, so they are on only while we build a model."""
    with ONE_AT_A_TIME:
        before = constraint.TEMPLATIZE_CONSTRAINTS, objective.TEMPLATIZE_OBJECTIVES
        constraint.TEMPLATIZE_CONSTRAINTS = objective.TEMPLATIZE_OBJECTIVES = True
        try:
            yield
        finally:
            constraint.TEMPLATIZE_CONSTRAINTS, objective.TEMPLATIZE_OBJECTIVES = before


@_templates()
def primal_paper(p: Array, q: Array) -> pyo.ConcreteModel:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    m = _model_with_weights("P", p, q)
    m.n = len(p)
    # With pairs as indices, making and hashing them would be a third of Pyomo's time.
    m.u = pyo.Var(range(m.n**2), domain=pyo.NonNegativeReals, doc="u_ij at the index n * i + j")
    m.trace = pyo.Objective(rule=_trace, sense=pyo.maximize)
    m.row_sum = pyo.Constraint(m.N, rule=_row_sum)
    m.barycenter = pyo.Constraint(m.N, rule=_barycenter)
    return m


def _trace(m: pyo.ConcreteModel) -> NumericValue:
    return sum(m.u[m.n * i + i] for i in m.N)


def _row_sum(m: pyo.ConcreteModel, i: int) -> RelationalExpression:
    return sum(m.u[m.n * i + j] for j in m.N) == 1


def _barycenter(m: pyo.ConcreteModel, j: int) -> RelationalExpression:
    return sum(m.q[i] * m.u[m.n * i + j] for i in m.N) == m.p[j]


@_templates()
def dual_paper(p: Array, q: Array) -> pyo.ConcreteModel:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    m = _model_with_weights("D", p, q)
    m.identity = pyo.Param(m.N, m.N, initialize={(i, i): 1 for i in m.N}, default=0)
    m.alpha = pyo.Var(m.N, doc="price of coordinate j of the barycenter")
    m.beta = pyo.Var(m.N, doc="price of the sum of row i")
    m.gamma = pyo.Var(m.N, m.N, domain=pyo.NonNegativeReals)
    m.price = pyo.Objective(rule=_price)
    m.stationarity = pyo.Constraint(m.N * m.N, rule=_stationarity)
    return m


def _price(m: pyo.ConcreteModel) -> NumericValue:
    return sum(m.p[j] * m.alpha[j] + m.beta[j] for j in m.N)


def _stationarity(m: pyo.ConcreteModel, i: int, j: int) -> RelationalExpression:
    return m.q[i] * m.alpha[j] + m.beta[i] - m.gamma[i, j] == m.identity[i, j]


class Columns(formulations.Columns):
    """The restricted model of column generation, compiled afresh in each round."""

    can_persist = False


def _model_with_weights(name: str, p: Array, q: Array) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel(name)
    m.N = pyo.Set(initialize=range(len(p)))
    m.p = pyo.Param(m.N, initialize=dict(enumerate(p.tolist())))
    m.q = pyo.Param(m.N, initialize=dict(enumerate(q.tolist())))
    return m
