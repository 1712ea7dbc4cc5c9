"""The models, in Pyomo.

Coefficients are turned into Python floats first: Pyomo multiplies by them several times faster
than by NumPy's.
"""

from collections import defaultdict
from typing import TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import LinearExpression
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression

from models.answer import Array
from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask
from models.weights import Scaling, gains

Model: TypeAlias = pyo.ConcreteModel


def primal_paper(p: Array, q: Array) -> Model:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    model = _indexed_model("P", len(p))
    _add_feasible_matrix(model, p.tolist(), q.tolist())
    model.trace = pyo.Objective(expr=sum(model.u[i, i] for i in model.N), sense=pyo.maximize)
    return _without_rules(model)


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> Model:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    model = _indexed_model("P_face", len(p))
    _add_feasible_matrix(model, p.tolist(), q.tolist())
    model.held_trace = pyo.Constraint(expr=sum(model.u[i, i] for i in model.N) >= trace)
    reach = _linear(direction.ravel().tolist(), list(model.u.values()))
    model.reach = pyo.Objective(expr=reach, sense=pyo.maximize)
    return _without_rules(model)


def primal_scaled(p: Array, q: Array) -> Model:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    scaling = Scaling.of(p, q)
    s = scaling.s.tolist()
    model = _indexed_model("P_scaled", len(p))
    model.y = pyo.Var(model.N, model.N, domain=pyo.NonNegativeReals)
    diagonal = pyo.quicksum(s[i][i] * model.y[i, i] for i in model.N)
    model.trace = pyo.Objective(expr=diagonal, sense=pyo.maximize)

    @model.Constraint(model.N)
    def row_sum(m: Model, i: int) -> RelationalExpression:
        return _linear(s[i], [m.y[i, j] for j in m.N]) == 1

    @model.Constraint(scaling.columns)
    def barycenter(m: Model, j: int) -> RelationalExpression:
        return _linear(scaling.c[:, j].tolist(), [m.y[i, j] for i in m.N]) == 1

    return _without_rules(model)


def dual_paper(p: Array, q: Array) -> Model:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    p, q = p.tolist(), q.tolist()
    model = _indexed_model("D", len(p))
    model.alpha = pyo.Var(model.N, doc="price of coordinate j of the barycenter")
    model.beta = pyo.Var(model.N, doc="price of the sum of row i")
    model.gamma = pyo.Var(model.N, model.N, domain=pyo.NonNegativeReals)
    price = pyo.quicksum(p[j] * model.alpha[j] + model.beta[j] for j in model.N)
    model.price = pyo.Objective(expr=price, sense=pyo.minimize)

    @model.Constraint(model.N, model.N)
    def stationarity(m: Model, i: int, j: int) -> RelationalExpression:
        return q[i] * m.alpha[j] + m.beta[i] - m.gamma[i, j] == int(i == j)

    return _without_rules(model)


def dual_scaled(p: Array, q: Array) -> Model:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    scaling = Scaling.of(p, q)
    s, c, constrained = scaling.s.tolist(), scaling.c.tolist(), scaling.constrained.tolist()
    model = _indexed_model("D_scaled", len(p))
    model.a = pyo.Var(scaling.columns)
    model.beta = pyo.Var(model.N)
    price = pyo.quicksum(model.a.values()) + pyo.quicksum(model.beta.values())
    model.price = pyo.Objective(expr=price, sense=pyo.minimize)

    @model.Constraint(model.N, model.N)
    def stationarity(m: Model, i: int, j: int) -> RelationalExpression:
        if s[i][j] == 0:
            return pyo.Constraint.Skip
        column_price = c[i][j] * m.a[j] if constrained[j] else 0
        return column_price + s[i][j] * m.beta[i] >= s[i][j] * int(i == j)

    return _without_rules(model)


def perm_assignment(p: Array, q: Array, binary: bool = False) -> Model:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    gain = gains(p, q).tolist()
    model = _indexed_model("P_Perm", len(p))
    _add_assignment(model, pyo.Binary if binary else pyo.NonNegativeReals)
    total = pyo.quicksum(gain[i][j] * model.m[i, j] for i in model.N for j in model.N)
    model.trace = pyo.Objective(expr=total, sense=pyo.maximize)
    return _without_rules(model)


def perm_binary(p: Array, q: Array) -> Model:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> Model:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    model = _indexed_model("P_Perm_joint", len(p))
    _add_feasible_matrix(model, p.tolist(), q.tolist())
    _add_assignment(model, pyo.Binary)
    model.t = pyo.Var(model.N, model.N, domain=pyo.NonNegativeReals)
    model.trace = pyo.Objective(expr=pyo.quicksum(model.t.values()), sense=pyo.maximize)

    @model.Constraint(model.N, model.N)
    def below_u(m: Model, i: int, j: int) -> RelationalExpression:
        return m.t[i, j] <= m.u[i, j]

    @model.Constraint(model.N, model.N)
    def below_m(m: Model, i: int, j: int) -> RelationalExpression:
        return m.t[i, j] <= m.m[i, j]

    return _without_rules(model)


class Columns(Generation[Model]):
    """The restricted model of column generation, which gains variables in each round."""

    def start(self, constrained: Mask) -> Model:
        rows, columns = range(len(constrained)), np.flatnonzero(constrained).tolist()
        model = pyo.ConcreteModel("P_columns")
        model.y = pyo.VarList(domain=pyo.NonNegativeReals, starting_index=0)
        model.shortfall = pyo.VarList(domain=pyo.NonNegativeReals, starting_index=0)
        model.row_sum = pyo.Constraint(rows, rule=lambda m, i: m.shortfall.add() == 1)
        model.barycenter = pyo.Constraint(columns, rule=lambda m, j: m.shortfall.add() == 1)
        penalties = sum(-PENALTY * short for short in model.shortfall.values())
        model.trace = pyo.Objective(expr=penalties, sense=pyo.maximize)
        return model

    def add(self, model: Model, cells: NewVariables) -> None:
        # A changed constraint goes to the solver whole, so each is changed once.
        terms: dict[ConstraintData, list[NumericValue]] = defaultdict(list)
        gains = []
        for i, j, cost, s, c in cells.each():
            y = model.y.add()
            terms[model.row_sum[i]].append(s * y)
            if c:
                terms[model.barycenter[j]].append(c * y)
            if cost:
                gains.append(cost * y)
        for constraint, added in terms.items():
            constraint.set_value(sum(added, constraint.body) == 1)
        if gains:
            model.trace.expr = sum(gains, model.trace.expr)


def _linear(coefficients: list[float], variables: list[VarData]) -> LinearExpression:
    """Σ coefficient × variable, built in one step instead of one operator at a time."""
    return LinearExpression(linear_coefs=coefficients, linear_vars=variables)


def _indexed_model(name: str, n: int) -> Model:
    model = pyo.ConcreteModel(name)
    model.N = pyo.Set(initialize=range(n))
    return model


def _add_feasible_matrix(model: Model, p: list[float], q: list[float]) -> None:
    model.u = pyo.Var(model.N, model.N, domain=pyo.NonNegativeReals, doc="coordinate j of vertex i")

    @model.Constraint(model.N)
    def row_sum(m: Model, i: int) -> RelationalExpression:
        return pyo.quicksum(m.u[i, j] for j in m.N) == 1

    @model.Constraint(model.N)
    def barycenter(m: Model, j: int) -> RelationalExpression:
        return _linear(q, [m.u[i, j] for i in m.N]) == p[j]


def _add_assignment(model: Model, domain: pyo.Set) -> None:
    model.m = pyo.Var(model.N, model.N, domain=domain, doc="1 if row i is drawn to corner j")

    @model.Constraint(model.N)
    def one_corner(m: Model, i: int) -> RelationalExpression:
        return pyo.quicksum(m.m[i, j] for j in m.N) == 1

    @model.Constraint(model.N)
    def one_row(m: Model, j: int) -> RelationalExpression:
        return pyo.quicksum(m.m[i, j] for i in m.N) == 1


def _without_rules(model: Model) -> Model:
    """Make a model forget the rules that it has used, since local functions cannot be pickled.

    Pyomo has no public way to do so. Loops need no rules, but take a third longer on n² rows.
    """
    for block in model.component_objects(pyo.Constraint):
        if hasattr(block, "_rule"):
            block._rule = None
    return model
