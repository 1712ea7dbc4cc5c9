"""The three tables in one process: Pyomo and PuLP, solved with HiGHS, beside the closed form.

Run it with: python examples/three_tables.py
The scripts in experiments/studies make the same comparisons on all cores, with limits and reports.
"""

import highspy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo

import closedform as cf
import models.pulp
import models.pyomo
from experiments.instances import generate
from experiments.study import Array

MATRIX = {"primal": "u", "dual": "gamma", "perm": "m"}  # Each model's square of variables.
Solved = tuple[float, Array]


def with_pyomo(name: str, p: Array, q: Array, face: Solved | None = None) -> Solved:
    """The optimum and the matrix. A face is a trace to hold, and a direction to maximise."""
    model = getattr(models.pyomo, name)(p, q)
    x, objective = model.component(MATRIX[name]), next(model.component_objects(pyo.Objective))
    if face:
        model.held = pyo.Constraint(expr=objective.expr >= face[0])
        objective.set_value(pyo.quicksum(face[1][cell] * x[cell] for cell in x))
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(model))
    return pyo.value(objective), np.reshape([x[cell].value for cell in x], (len(p), len(p)))


def with_pulp(name: str, p: Array, q: Array, face: Solved | None = None) -> Solved:
    """The same, in PuLP."""
    problem = getattr(models.pulp, name)(p, q)
    variables = {variable.name: variable for variable in problem.variables()}
    x = {(i, j): variables[f"{MATRIX[name]}_{i}_{j}"] for i, j in np.ndindex(len(p), len(p))}
    if face:
        problem += pulp.lpSum(x[i, i] for i in range(len(p))) >= face[0]
        problem.setObjective(pulp.lpSum(float(face[1][cell]) * x[cell] for cell in x))
    problem.solve(pulp.HiGHS(msg=False))
    if (status := problem.solverModel.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {status}")
    return problem.objective.value(), np.reshape([v.value() for v in x.values()], (len(p), len(p)))


LAYERS = {"Pyomo": with_pyomo, "PuLP": with_pulp}


def objectives(p: Array, q: Array) -> list[dict[str, object]]:
    """The optima of (P), (D) and (P-Perm), and each layer's relative gap."""
    rows = []
    for name, formula in zip(MATRIX, [cf.max_trace] * 2 + [cf.max_permuted_trace], strict=True):
        best = formula(p, q).trace
        found = {layer: solve(name, p, q)[0] for layer, solve in LAYERS.items()}
        gaps = {f"{layer} gap": abs(found[layer] - best) / max(1, best) for layer in LAYERS}
        rows.append({"n": len(p), "problem": name, "Formula": best, **found, **gaps})
    return rows


def is_unique(p: Array, q: Array) -> dict[str, object]:
    """By the criterion, and by whether opposite ends of the optimal face are one matrix."""
    row = {"n": len(p), "Formula": cf.is_unique(p, q)}
    direction = np.random.default_rng(0).normal(size=(len(p), len(p)))
    for layer, solve in LAYERS.items():
        trace, _ = solve("primal", p, q)
        low, high = (solve("primal", p, q, (trace, way))[1] for way in (-direction, direction))
        row[layer] = np.abs(high - low).max() <= 1e-7
    return row


def gain(p: Array, q: Array) -> dict[str, object]:
    """The factor by which reordering p multiplies |det|."""
    row = {"n": len(p), "Formula": cf.max_permuted_trace(p, q).abs_det / cf.max_trace(p, q).abs_det}
    for layer, solve in LAYERS.items():
        _, plain = solve("primal", p, q)
        matching = solve("perm", p, q)[1].argmax(axis=1)
        _, permuted = solve("primal", p[matching], q)
        row[layer] = abs(np.linalg.det(permuted) / np.linalg.det(plain))
    return row


def tables(sizes: list[int], count: int) -> dict[str, pd.DataFrame]:
    """The three tables, by their titles, for so many random instances of each size."""
    pairs = [i.weights() for n in sizes for i in generate("dirichlet", n, seed=0, count=count)]
    solves = pd.DataFrame(row for p, q in pairs for row in objectives(p, q))
    summary = {name: "max" if "gap" in name else "mean" for name in solves.columns[2:]}
    gaps = solves.groupby(["n", "problem"], sort=False).agg(summary)
    unique = pd.DataFrame(is_unique(p, q) for p, q in pairs).groupby("n").sum()
    log_gains = np.log(pd.DataFrame(gain(p, q) for p, q in pairs).set_index("n"))
    return {
        "Mean optimum, and largest relative gap": gaps,
        f"Instances with a unique optimum, of {count}": unique,
        "Median factor by which (P-Perm) multiplies |det|": np.exp(log_gains.groupby("n").median()),
    }


if __name__ == "__main__":
    for title, table in tables(sizes=[4, 8, 12], count=25).items():
        print(f"{title}\n{table.to_string(float_format='{:.4g}'.format)}\n")
