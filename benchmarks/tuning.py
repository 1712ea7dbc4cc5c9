"""(P) from weights to matrix: ``highs-tuned`` against a plain script in the same layer."""

import gc
from collections.abc import Callable
from functools import partial
from statistics import median
from time import perf_counter

import numpy as np
import pulp
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import closedform as cf
import models
from models.answer import Array

N = 300
REPEATS = 7


def plain_pyomo(p: Array, q: Array) -> Array:
    m = pyo.ConcreteModel("P")
    m.N = pyo.RangeSet(0, len(p) - 1)
    m.u = pyo.Var(m.N, m.N, domain=pyo.NonNegativeReals)
    m.trace = pyo.Objective(expr=pyo.quicksum(m.u[i, i] for i in m.N), sense=pyo.maximize)
    m.row_sum = pyo.Constraint(m.N, rule=lambda m, i: pyo.quicksum(m.u[i, j] for j in m.N) == 1)
    m.barycenter = pyo.Constraint(
        m.N, rule=lambda m, j: pyo.quicksum(q[i] * m.u[i, j] for i in m.N) == p[j]
    )
    Highs().solve(m)
    return np.array([[m.u[i, j].value for j in m.N] for i in m.N])


def plain_pulp(p: Array, q: Array) -> Array:
    indices = range(len(p))
    problem = pulp.LpProblem("P", pulp.LpMaximize)
    u = [[problem.add_variable(f"u_{i}_{j}", 0) for j in indices] for i in indices]
    problem += pulp.lpSum(u[i][i] for i in indices)
    for i in indices:
        problem += pulp.lpSum(u[i]) == 1
    for j in indices:
        problem += pulp.lpSum(q[i] * u[i][j] for i in indices) == p[j]
    problem.solve(pulp.HiGHS(msg=False))
    return np.array([[entry.varValue for entry in row] for row in u])


def tuned(layer: str, p: Array, q: Array) -> Array:
    return np.asarray(models.solve(p, q, layer=layer, solver="highs-tuned").u)


def seconds(solve: Callable[[Array, Array], Array], p: Array, q: Array) -> float:
    gc.collect()
    start = perf_counter()
    u = solve(p, q)
    elapsed = perf_counter() - start
    np.testing.assert_allclose(u.trace(), float(cf.max_trace(p, q).trace), rtol=1e-6)
    return elapsed


def main() -> None:
    rng = np.random.default_rng(0)
    for layer, plain in {"pyomo": plain_pyomo, "pulp": plain_pulp}.items():
        sides = (plain, partial(tuned, layer))
        for side in sides:
            seconds(side, *rng.dirichlet(np.ones(3), 2))
        pairs = rng.dirichlet(np.ones(N), (REPEATS, 2))
        slow, fast = zip(*([seconds(side, *pair) for side in sides] for pair in pairs), strict=True)
        print(
            f"{layer}: straightforward {median(slow):.2f} s, highs-tuned {median(fast):.2f} s, "
            f"ratio {median(fast) / median(slow):.2f}"
        )


if __name__ == "__main__":
    main()
