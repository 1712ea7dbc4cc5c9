"""Which layer and solver is right most often on (P), and which is fastest?

Every pair solves the same instances, half ordinary and half badly scaled, one at a time.
`success_1e-6` is the share of solves that claim optimality within the time limit and whose gap and
residual are at most 1e-6; likewise for 1e-3 and 1e-9. `false_claims` is the share of claims of
optimality that are wrong.

`sgm_s` is the shifted geometric mean of the total time, exp(mean(log(t + s))) − s with s = 10 ms.
A solve that is not correct is charged the time limit, so a fast wrong answer earns nothing.
`median_correct_s` covers the correct solves alone.

`max_distance` is the largest entry of |U − Ū| over the `unique_optima` solves that claim optimality
on an instance with only one optimum.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import models
from experiments.instances import generate
from experiments.jobs import Job, Solve, setups
from experiments.metrics import count_verdicts, performance_ratios, shifted_geometric_mean
from experiments.plots.style import STYLES, Figure, legend, panels, share_axis
from experiments.study import Plan, Rows

TIMED = True
TIME_LIMIT = 5
FAMILIES = ["dirichlet", "loguniform:12", "ties", "dirichlet:0.1"]
TOLERANCES = {"success_1e-3": 1e-3, "success_1e-6": 1e-6, "success_1e-9": 1e-9}


def jobs(plan: Plan) -> Iterator[Job]:
    formulations = [("primal", "paper"), ("primal", "scaled")]
    ways = setups(formulations, plan.installed(models.LAYERS), plan.installed(models.SOLVERS))
    instances_by_size = plan.pick({3: 1}, {3: 1, 10: 1}, {3: 3, 10: 3, 40: 3})
    for family in plan.pick(FAMILIES[:2], FAMILIES, FAMILIES):
        for n, count in instances_by_size.items():
            for instance in generate(family, n, plan.seed, count):
                yield from (Solve(instance, setup) for setup in ways)


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves
    correct, claimed = solves["verdict"] == "correct", solves["verdict"].isin(["correct", "wrong"])
    error = solves[["rel_gap", "residual"]].max(axis=1, skipna=False)
    solves = solves.assign(
        **{name: claimed & (error <= tolerance) for name, tolerance in TOLERANCES.items()},
        false_claim=(~correct).astype(float).where(claimed),
        charged_s=solves["total_s"].where(correct, rows.time_limit),
        correct_s=solves["total_s"].where(correct),
    )
    return count_verdicts(
        solves,
        ["formulation", "layer", "solver"],
        **{name: (name, "mean") for name in TOLERANCES},
        false_claims=("false_claim", "mean"),
        sgm_s=("charged_s", shifted_geometric_mean),
        median_correct_s=("correct_s", "median"),
        unique_optima=("distance", "count"),
        max_distance=("distance", "max"),
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    for formulation, part in table.groupby("formulation"):
        best = part.loc[part["sgm_s"].idxmin()]
        flawless = (part["correct"] == part["instances"]).sum()
        wrong, claims = part["wrong"].sum(), (part["correct"] + part["wrong"]).sum()
        yield (
            f"On the {formulation} formulation of (P), {flawless} of {len(part)} pairs of layer "
            f"and solver were always correct, and {wrong:,} of {claims:,} claims of optimality "
            f"were false. The best mean time was {1000 * best['sgm_s']:.3g} ms, by "
            f"{best['solver']} through {best['layer']}."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """Dolan–Moré profiles: the share of instances solved correctly within a factor of the best
    time by any layer and solver on that formulation."""
    layers, parts = list(table["layer"].unique()), rows.solves.groupby("formulation")
    drawing, grid = panels(len(parts), len(layers), 2.8, 2.7, sharex=True, sharey=True)
    factors = np.geomspace(1, 1000, 301)
    for row, (formulation, part) in zip(grid, parts, strict=True):
        routes = performance_ratios(part).groupby([part["layer"], part["solver"]], sort=False)
        for (layer, solver), ratios in routes:
            shares = (ratios.to_numpy() <= factors[:, None]).mean(axis=1)
            axes = row[layers.index(layer)]
            axes.step(factors, shares, where="post", markevery=50, **STYLES[solver])
        for axes, layer in zip(row, layers, strict=True):
            axes.set_title(f"{layer}, {formulation}")
            axes.set(xscale="log", xlabel="factor of the best time")
            axes.tick_params(which="minor", labelbottom=False)
            share_axis(axes, "share of instances")
            axes.label_outer()
    legend(drawing, 4)
    return drawing
