"""(P) with an added constraint: every row of U keeps at least a tenth of p.

    barysimplex compare --formulation paper,examples/blended.py --layer pulp

Its answers are feasible for (P) but not optimal, and their gap is what the constraint costs.
"""

import numpy as np
import pulp

LAYER = "pulp"


def build(p: np.ndarray, q: np.ndarray) -> tuple[pulp.LpProblem, list]:
    indices = range(len(p))
    problem = pulp.LpProblem("blended", pulp.LpMaximize)
    u = [[problem.add_variable(f"u_{i}_{j}", lowBound=0) for j in indices] for i in indices]
    problem += pulp.lpSum(u[i][i] for i in indices)
    for i in indices:
        problem += pulp.lpSum(u[i]) == 1
    for j in indices:
        problem += pulp.lpSum(q[i] * u[i][j] for i in indices) == p[j]
        for i in indices:
            problem += u[i][j] >= p[j] / 10
    return problem, u
