"""(P) in the flows x_ij = q_i u_ij, which is a transportation problem.

    barysimplex compare --formulation paper,examples/flows.py --layer pyomo

Every q_i must be positive.
"""

import numpy as np
import pyomo.environ as pyo

LAYER = "pyomo"


def build(p: np.ndarray, q: np.ndarray) -> tuple[pyo.ConcreteModel, list]:
    m = pyo.ConcreteModel()
    m.N = pyo.RangeSet(0, len(p) - 1)
    m.x = pyo.Var(m.N, m.N, domain=pyo.NonNegativeReals)
    m.trace = pyo.Objective(expr=sum(m.x[i, i] / q[i] for i in m.N), sense=pyo.maximize)
    m.supply = pyo.Constraint(m.N, rule=lambda m, i: sum(m.x[i, j] for j in m.N) == q[i])
    m.demand = pyo.Constraint(m.N, rule=lambda m, j: sum(m.x[i, j] for i in m.N) == p[j])
    return m, [[m.x[i, j] / q[i] for j in m.N] for i in m.N]
