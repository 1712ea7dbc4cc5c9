"""(P) as a plain PuLP script with none of our tuning: the baseline for ``pulp``."""

from collections.abc import Mapping

import numpy as np
import pulp

from models.answer import Array


def solve_primal(p: Array, q: Array, options: Mapping[str, object] | None = None) -> Array:
    """Return the U that HiGHS ends on with these options, whatever its status."""
    indices = range(len(p))
    problem = pulp.LpProblem("P", pulp.LpMaximize)
    u = [[problem.add_variable(f"u_{i}_{j}", 0) for j in indices] for i in indices]
    problem += pulp.lpSum(u[i][i] for i in indices)
    for i in indices:
        problem += pulp.lpSum(u[i]) == 1
    for j in indices:
        problem += pulp.lpSum(q[i] * u[i][j] for i in indices) == p[j]
    problem.solve(pulp.HiGHS(msg=False, **(options or {})))
    return np.array([[entry.varValue for entry in row] for row in u], dtype=float)
