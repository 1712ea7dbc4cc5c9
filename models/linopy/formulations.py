"""The models, in linopy: whole arrays at a time, over the dimensions i (rows) and j (columns)."""

import linopy
import numpy as np
import pandas as pd
import xarray as xr

from models.answer import Array
from models.weights import Scaling, gains


def primal_paper(p: Array, q: Array) -> linopy.Model:
    """(P): the stochastic matrix of largest trace whose q-weighted barycenter is p."""
    model = linopy.Model()
    u = _add_feasible_matrix(model, p, q)
    model.add_objective((_over("ij", np.eye(len(p))) * u).sum(), sense="max")
    return model


def primal_face(p: Array, q: Array, trace: float, direction: Array) -> linopy.Model:
    """(P) with its trace held at ``trace`` or more, maximising Σ direction_ij u_ij instead."""
    model = linopy.Model()
    u = _add_feasible_matrix(model, p, q)
    model.add_constraints((_over("ij", np.eye(len(p))) * u).sum() >= trace, name="held_trace")
    model.add_objective((_over("ij", direction) * u).sum(), sense="max")
    return model


def primal_scaled(p: Array, q: Array) -> linopy.Model:
    """(P) in the variables y_ij = u_ij / s_ij, which all lie between 0 and 1."""
    scaling = Scaling.of(p, q)
    s, c = _over("ij", scaling.s), _over("ij", scaling.c)
    constrained = _over("j", scaling.constrained)
    model = linopy.Model()
    y = model.add_variables(lower=0, coords=_coords("ij", len(p)), name="y")
    model.add_constraints((s * y).sum("j") == 1, name="row_sum")
    model.add_constraints((c * y).sum("i") == 1, name="barycenter", mask=constrained)
    model.add_objective((s.where(s.i == s.j, 0) * y).sum(), sense="max")
    return model


def dual_paper(p: Array, q: Array) -> linopy.Model:
    """(D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ − Γ = I and Γ ≥ 0."""
    n = len(p)
    model = linopy.Model()
    alpha = model.add_variables(coords=_coords("j", n), name="alpha")
    beta = model.add_variables(coords=_coords("i", n), name="beta")
    gamma = model.add_variables(lower=0, coords=_coords("ij", n), name="gamma")
    left = _over("i", q) * alpha + beta - gamma
    model.add_constraints(left == _over("ij", np.eye(n)), name="stationarity")
    model.add_objective((_over("j", p) * alpha).sum() + beta.sum(), sense="min")
    return model


def dual_scaled(p: Array, q: Array) -> linopy.Model:
    """The LP dual of the scaled (P), in the variables a_j = p_j α_j and β."""
    n, scaling = len(p), Scaling.of(p, q)
    s, c = _over("ij", scaling.s), _over("ij", scaling.c)
    # A column with no constraint has a = 0.
    reach = _over("j", np.where(scaling.constrained, np.inf, 0))
    model = linopy.Model()
    a = model.add_variables(lower=-reach, upper=reach, name="a")
    beta = model.add_variables(coords=_coords("i", n), name="beta")
    prices = c * a + s * beta
    model.add_constraints(prices >= s.where(s.i == s.j, 0), name="stationarity", mask=s > 0)
    model.add_objective(a.sum() + beta.sum(), sense="min")
    return model


def perm_assignment(p: Array, q: Array, binary: bool = False) -> linopy.Model:
    """(P-Perm) as an assignment LP, in which drawing row i to corner j gains r(p_j, q_i)."""
    model = linopy.Model()
    m = _add_assignment(model, len(p), binary)
    model.add_objective((_over("ij", gains(p, q)) * m).sum(), sense="max")
    return model


def perm_binary(p: Array, q: Array) -> linopy.Model:
    """The assignment model with binary variables."""
    return perm_assignment(p, q, binary=True)


def perm_joint(p: Array, q: Array) -> linopy.Model:
    """(P-Perm) over U and M at once, with none of the paper's theory: t_ij stands for u_ij m_ij."""
    model = linopy.Model()
    u = _add_feasible_matrix(model, p, q)
    m = _add_assignment(model, len(p), binary=True)
    t = model.add_variables(lower=0, coords=_coords("ij", len(p)), name="t")
    model.add_constraints(t - u <= 0, name="below_u")
    model.add_constraints(t - m <= 0, name="below_m")
    model.add_objective(t.sum(), sense="max")
    return model


def _coords(dimensions: str, n: int) -> list[pd.RangeIndex]:
    return [pd.RangeIndex(n, name=name) for name in dimensions]


def _over(dimensions: str, values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, coords=_coords(dimensions, len(values)))


def _add_feasible_matrix(model: linopy.Model, p: Array, q: Array) -> linopy.Variable:
    u = model.add_variables(lower=0, coords=_coords("ij", len(p)), name="u")
    model.add_constraints(u.sum("j") == 1, name="row_sum")
    model.add_constraints((_over("i", q) * u).sum("i") == _over("j", p), name="barycenter")
    return u


def _add_assignment(model: linopy.Model, n: int, binary: bool) -> linopy.Variable:
    domain = {"binary": True} if binary else {"lower": 0}
    m = model.add_variables(coords=_coords("ij", n), name="m", **domain)
    model.add_constraints(m.sum("j") == 1, name="one_corner")
    model.add_constraints(m.sum("i") == 1, name="one_row")
    return m
