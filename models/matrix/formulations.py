"""The models as sparse matrices: the baseline against which the layers are timed.

Blocks are arrays of positions, so ``rows[:, None]`` against an n × n block of variables sums its
rows, and ``columns[None, :]`` sums its columns.
"""

import numpy as np

from models.answer import Array
from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask, Positions, Program
from models.weights import Scaling, gains


def primal_paper(p: Array, q: Array) -> Program:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    lp = Program(maximize=True)
    _add_feasible_matrix(lp, p, q, cost=np.eye(len(p)))
    return lp


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> Program:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    lp = Program(maximize=True)
    u = _add_feasible_matrix(lp, p, q, cost=direction)
    lp.add_entries(lp.add_constraints("held_trace", ">=", np.array([trace])), u.diagonal(), 1)
    return lp


def primal_scaled(p: Array, q: Array) -> Program:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    scaling, ones = Scaling.of(p, q), np.ones(len(p))
    lp = Program(maximize=True)
    y = lp.add_variables("y", cost=np.diag(scaling.s.diagonal()))
    rows = lp.add_constraints("row_sum", "==", ones)
    columns = lp.add_constraints("barycenter", "==", ones, where=scaling.constrained)
    lp.add_entries(rows[:, None], y, scaling.s)
    lp.add_entries(columns[None, :], y, scaling.c)
    return lp


def dual_paper(p: Array, q: Array) -> Program:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    n = len(p)
    lp = Program(maximize=False)
    alpha = lp.add_variables("alpha", cost=p, free=True)
    beta = lp.add_variables("beta", cost=np.ones(n), free=True)
    gamma = lp.add_variables("gamma", cost=np.zeros((n, n)))
    cells = lp.add_constraints("stationarity", "==", np.eye(n))
    lp.add_entries(cells, alpha[None, :], q[:, None])
    lp.add_entries(cells, beta[:, None], 1)
    lp.add_entries(cells, gamma, -1)
    return lp


def dual_scaled(p: Array, q: Array) -> Program:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    scaling, ones = Scaling.of(p, q), np.ones(len(p))
    lp = Program(maximize=False)
    a = lp.add_variables("a", cost=ones, free=True, where=scaling.constrained)
    beta = lp.add_variables("beta", cost=ones, free=True)
    cells = lp.add_constraints(
        "stationarity", ">=", np.diag(scaling.s.diagonal()), where=scaling.s > 0
    )
    lp.add_entries(cells, a[None, :], scaling.c)
    lp.add_entries(cells, beta[:, None], scaling.s)
    return lp


def perm_assignment(p: Array, q: Array, binary: bool = False) -> Program:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    lp = Program(maximize=True)
    _add_assignment(lp, gains(p, q), binary)
    return lp


def perm_binary(p: Array, q: Array) -> Program:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> Program:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    zeros = np.zeros((len(p), len(p)))
    lp = Program(maximize=True)
    u = _add_feasible_matrix(lp, p, q, cost=zeros)
    m = _add_assignment(lp, zeros, binary=True)
    t = lp.add_variables("t", cost=zeros + 1)
    for name, factor in (("below_u", u), ("below_m", m)):
        cells = lp.add_constraints(name, "<=", zeros)
        lp.add_entries(cells, t, 1)
        lp.add_entries(cells, factor, -1)
    return lp


class Columns(Generation[Program]):
    """The restricted model of column generation, which gains variables in each round."""

    def start(self, constrained: Mask) -> Program:
        lp, ones = Program(maximize=True), np.ones(len(constrained))
        lp.add_constraints("row_sum", "==", ones)
        lp.add_constraints("barycenter", "==", ones, where=constrained)
        every = np.arange(len(lp.lower))
        lp.add_entries(every, lp.add_variables("shortfall", np.full(len(every), -PENALTY)), 1)
        lp.variables["y"] = every[:0]
        return lp

    def add(self, model: Program, cells: NewVariables) -> None:
        earlier, y = model.variables["y"], model.add_variables("y", cells.cost)
        model.add_entries(model.constraints["row_sum"][cells.i], y, cells.s)
        model.add_entries(model.constraints["barycenter"][cells.j], y, cells.c)
        model.variables["y"] = np.concatenate([earlier, y])


def _add_feasible_matrix(lp: Program, p: Array, q: Array, cost: Array) -> Positions:
    u = lp.add_variables("u", cost)
    lp.add_entries(lp.add_constraints("row_sum", "==", np.ones(len(p)))[:, None], u, 1)
    lp.add_entries(lp.add_constraints("barycenter", "==", p)[None, :], u, q[:, None])
    return u


def _add_assignment(lp: Program, cost: Array, binary: bool) -> Positions:
    m, ones = lp.add_variables("m", cost, binary=binary), np.ones(len(cost))
    lp.add_entries(lp.add_constraints("one_corner", "==", ones)[:, None], m, 1)
    lp.add_entries(lp.add_constraints("one_row", "==", ones)[None, :], m, 1)
    return m
