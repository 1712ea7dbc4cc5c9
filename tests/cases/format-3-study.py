"""How close does a solver come to the closed form on ordinary weights, through each layer?

`max_rel_gap` is the largest |objective − optimum| / max(1, optimum), and `max_residual` the largest
constraint violation. `max_duality_gap` is the largest relative difference between the primal and
the dual LP's objectives on one instance. `max_dual_gap` and `max_dual_residual` judge the duals
that came with a solve of one of them as a solution of the other.

The primal and the dual are written as in the paper. The `joint` MIP is solved up to n = 10. The
profiles run `dirichlet` weights at every size, and the other families at one.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.jobs import Job, Solve
from experiments.metrics import TOLERANCE, conditions, count_verdicts, listed, tally
from experiments.plots.style import PHONE, Figure, legend, panels, plain, row_axis, series
from experiments.study import Plan, Rows, default_layers

HEADINGS = {
    "layer": "Layer",
    "solver": "Solver",
    "instances": "Solves",
    "correct": "Correct",
    "max_rel_gap": "Largest relative gap",
    "max_residual": "Largest violation",
}
FAMILIES = ["dirichlet", "uniform-p", "near-equal", "ties"]
MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]
FLOOR = 1e-17


def jobs(plan: Plan) -> Iterator[Job]:
    sizes, one_size = plan.pick([4], [3, 10, 30], [3, 10, 30, 100]), plan.pick([4], [30], [30])
    layers, solvers = plan.layers(default_layers()), plan.solvers(["highs"])
    families = plan.pick(FAMILIES[:1], FAMILIES, FAMILIES)
    for sample in plan.samples(families, sizes, plan.pick(1, 2, 30)):
        if sample.given or sample.family == FAMILIES[0] or sample.n in plan.sizes(one_size):
            chosen = [*MODELS, ("perm", "joint")] if sample.n <= 10 else MODELS
            setups = plan.setups(chosen, layers, solvers)
            yield from (Solve(instance, setup) for instance in sample for setup in setups)


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves
    lp_objective = solves["objective"].where(solves["problem"] != "perm")
    pairs = lp_objective.groupby([solves["instance"], solves["layer"], solves["solver"]])
    spread = (pairs.transform("max") - pairs.transform("min")) / solves["optimum"].clip(lower=1)
    paired = lp_objective.notna() & (pairs.transform("count") == 2)
    return count_verdicts(
        solves.assign(duality_gap=spread.where(paired)),
        ["family", "n", "problem", "formulation", "layer", "solver"],
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        max_duality_gap=("duality_gap", "max"),
        max_dual_gap=("dual_gap", "max"),
        max_dual_residual=("dual_residual", "max"),
    )


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Each layer and solver, over all the families, sizes and models."""
    totals = {"instances": "sum", "correct": "sum", "max_rel_gap": "max", "max_residual": "max"}
    return table.groupby(["layer", "solver"], sort=False).agg(totals).reset_index()


def findings(table: pd.DataFrame) -> Iterator[str]:
    solves = f"solves by {listed(table['solver'].unique())}"
    yield f"With {conditions(table)}, {tally(table, solves)}."
    gaps = table.groupby("family")["max_rel_gap"].max().dropna().sort_values()
    if len(gaps):
        rest = f", and {gaps.iloc[-2]:.2g} on the others" if len(gaps) > 1 else ""
        yield f"The largest relative gap was {gaps.iloc[-1]:.2g} on {gaps.index[-1]} weights{rest}."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The largest gap to the closed form, over all models and sizes. 0 is drawn at 1e-17."""
    names = table["layer"].unique()
    drawing, ((axes,),) = panels(1, 1, width=PHONE, height=1.1 + 0.35 * len(names))
    families = table.groupby("family", sort=False)
    for k, (family, part) in enumerate(families):
        gaps = part.groupby("layer")["max_rel_gap"].max().reindex(names).clip(lower=FLOOR)
        offset = 0.5 * ((k + 0.5) / len(families) - 0.5)
        axes.plot(gaps, np.arange(len(names)) + offset, linestyle="", **series(k, plain(family)))
    axes.axvline(TOLERANCE, color="black", linestyle=":", label="tolerance")
    axes.set(xscale="log", xlabel="largest relative gap")
    row_axis(axes, names)
    legend(drawing, 3)
    return drawing
