"""(P) as a plain Pyomo script with none of our tuning: the baseline for ``pyomo``."""

from collections.abc import Mapping

import numpy as np
import pyomo.environ as pyo

from models.answer import Array


def solve_primal(p: Array, q: Array, options: Mapping[str, object] | None = None) -> Array:
    """Return the optimal U from HiGHS with these options, or a matrix of NaN if it finds none."""
    m = pyo.ConcreteModel("P")
    m.N = pyo.RangeSet(0, len(p) - 1)
    m.u = pyo.Var(m.N, m.N, domain=pyo.NonNegativeReals)
    m.trace = pyo.Objective(expr=pyo.quicksum(m.u[i, i] for i in m.N), sense=pyo.maximize)
    m.row_sum = pyo.Constraint(m.N, rule=lambda m, i: pyo.quicksum(m.u[i, j] for j in m.N) == 1)
    m.barycenter = pyo.Constraint(
        m.N, rule=lambda m, j: pyo.quicksum(q[i] * m.u[i, j] for i in m.N) == p[j]
    )
    ended = pyo.SolverFactory("highs").solve(m, options=dict(options or {}), load_solutions=False)
    if pyo.check_optimal_termination(ended):
        m.solutions.load_from(ended)
    return np.array([[m.u[i, j].value for j in m.N] for i in m.N], dtype=float)
