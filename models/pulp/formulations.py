"""The models, in PuLP."""

from typing import TypeAlias

import numpy as np
import pulp

from models.answer import Array
from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask
from models.pulp.compat import CAN_RESOLVE, add_column, linear
from models.weights import Scaling, gains

Matrix: TypeAlias = list[list[pulp.LpVariable]]


def primal_paper(p: Array, q: Array) -> pulp.LpProblem:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    problem = pulp.LpProblem("P", pulp.LpMaximize)
    u = _add_feasible_matrix(problem, p.tolist(), q.tolist())
    problem += pulp.lpSum(row[i] for i, row in enumerate(u)), "trace"
    return problem


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> pulp.LpProblem:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    problem = pulp.LpProblem("P_face", pulp.LpMaximize)
    u = _add_feasible_matrix(problem, p.tolist(), q.tolist())
    problem += pulp.lpSum(row[i] for i, row in enumerate(u)) >= trace, "held_trace"
    problem += linear((entry for row in u for entry in row), direction.ravel().tolist()), "reach"
    return problem


def primal_scaled(p: Array, q: Array) -> pulp.LpProblem:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    scaling = Scaling.of(p, q)
    problem = pulp.LpProblem("P_scaled", pulp.LpMaximize)
    y = _add_matrix(problem, "y", len(p))
    problem += linear((row[i] for i, row in enumerate(y)), scaling.s.diagonal().tolist()), "trace"
    for i, row in enumerate(y):
        problem += linear(row, scaling.s[i].tolist()) == 1, f"row_sum_{i}"
    for j in scaling.columns:
        problem += linear(_column(y, j), scaling.c[:, j].tolist()) == 1, f"barycenter_{j}"
    return problem


def dual_paper(p: Array, q: Array) -> pulp.LpProblem:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    n = len(p)
    problem = pulp.LpProblem("D", pulp.LpMinimize)
    alpha = [problem.add_variable(f"alpha_{j}") for j in range(n)]
    beta = [problem.add_variable(f"beta_{i}") for i in range(n)]
    gamma = _add_matrix(problem, "gamma", n)
    problem += linear(alpha, p.tolist()) + pulp.lpSum(beta), "price"
    for i, q_i in enumerate(q.tolist()):
        for j in range(n):
            left = linear([alpha[j], beta[i], gamma[i][j]], [q_i, 1, -1])
            problem += left == int(i == j), f"stationarity_{i}_{j}"
    return problem


def dual_scaled(p: Array, q: Array) -> pulp.LpProblem:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    n, scaling = len(p), Scaling.of(p, q)
    s, c = scaling.s.tolist(), scaling.c.tolist()
    problem = pulp.LpProblem("D_scaled", pulp.LpMinimize)
    a = {j: problem.add_variable(f"a_{j}") for j in scaling.columns}
    beta = [problem.add_variable(f"beta_{i}") for i in range(n)]
    problem += pulp.lpSum(a.values()) + pulp.lpSum(beta), "price"
    for i in range(n):
        for j in range(n):
            if s[i][j] > 0:
                left = linear([a[j], beta[i]], [c[i][j], s[i][j]]) if j in a else s[i][j] * beta[i]
                problem += left >= s[i][j] * int(i == j), f"stationarity_{i}_{j}"
    return problem


def perm_assignment(p: Array, q: Array, binary: bool = False) -> pulp.LpProblem:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    problem = pulp.LpProblem("P_Perm", pulp.LpMaximize)
    m = _add_assignment(problem, len(p), pulp.LpBinary if binary else pulp.LpContinuous)
    problem += linear((entry for row in m for entry in row), gains(p, q).ravel().tolist()), "trace"
    return problem


def perm_binary(p: Array, q: Array) -> pulp.LpProblem:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> pulp.LpProblem:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    n = len(p)
    problem = pulp.LpProblem("P_Perm_joint", pulp.LpMaximize)
    u = _add_feasible_matrix(problem, p.tolist(), q.tolist())
    m = _add_assignment(problem, n, pulp.LpBinary)
    t = _add_matrix(problem, "t", n)
    problem += pulp.lpSum(entry for row in t for entry in row), "trace"
    for i in range(n):
        for j in range(n):
            problem += t[i][j] <= u[i][j], f"below_u_{i}_{j}"
            problem += t[i][j] <= m[i][j], f"below_m_{i}_{j}"
    return problem


class Columns(Generation[pulp.LpProblem]):
    """The restricted model of column generation, which gains variables in each round."""

    can_persist = CAN_RESOLVE

    def start(self, constrained: Mask) -> pulp.LpProblem:
        names = [f"row_sum_{i}" for i in range(len(constrained))]
        names += [f"barycenter_{j}" for j in np.flatnonzero(constrained)]
        problem = pulp.LpProblem("P_columns", pulp.LpMaximize)
        shortfalls = [problem.add_variable(f"shortfall_{k}", lowBound=0) for k in range(len(names))]
        problem += linear(shortfalls, [-PENALTY] * len(names)), "trace"
        for name, shortfall in zip(names, shortfalls, strict=True):
            problem += shortfall == 1, name
        self._rows = {name: problem.get_constraint_by_name(name) for name in names}
        self._count = 0
        return problem

    def add(self, model: pulp.LpProblem, cells: NewVariables) -> None:
        for i, j, cost, s, c in cells.each():
            entries = [(self._rows[f"row_sum_{i}"], s)]
            if c:
                entries.append((self._rows[f"barycenter_{j}"], c))
            add_column(model, f"y_{self._count}", cost, entries)
            self._count += 1


def _add_matrix(
    problem: pulp.LpProblem, name: str, n: int, category: str = pulp.LpContinuous
) -> Matrix:
    return problem.add_variable_matrix(name, (range(n), range(n)), lowBound=0, cat=category)


def _column(matrix: Matrix, j: int) -> list[pulp.LpVariable]:
    return [row[j] for row in matrix]


def _add_feasible_matrix(problem: pulp.LpProblem, p: list[float], q: list[float]) -> Matrix:
    u, ones = _add_matrix(problem, "u", len(p)), [1] * len(p)
    for i, row in enumerate(u):
        problem += linear(row, ones) == 1, f"row_sum_{i}"
    for j, p_j in enumerate(p):
        problem += linear(_column(u, j), q) == p_j, f"barycenter_{j}"
    return u


def _add_assignment(problem: pulp.LpProblem, n: int, category: str) -> Matrix:
    m, ones = _add_matrix(problem, "m", n, category), [1] * n
    for i, row in enumerate(m):
        problem += linear(row, ones) == 1, f"one_corner_{i}"
    for j in range(n):
        problem += linear(_column(m, j), ones) == 1, f"one_row_{j}"
    return m
