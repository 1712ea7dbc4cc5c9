"""How close does HiGHS come to the closed form on ordinary instances, through each layer?

`max_rel_gap` is the largest |objective − optimum| / max(1, optimum), and `max_residual` the largest
constraint violation. `max_duality_gap` is the largest relative difference between the objectives
of (P) and (D) on one instance in one layer. `max_dual_gap` and `max_dual_residual` judge the duals
that came with a solve of one of them as a solution of the other.

(P) and (D) are written as in the paper. The `joint` MILP is solved up to n = 10. The profiles take
flat-Dirichlet weights through all the sizes, and the other families at one.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.instances import generate
from experiments.jobs import Job, Solve
from experiments.judging import TOLERANCE
from experiments.metrics import count_verdicts, tally
from experiments.plots.style import WIDTH, Figure, legend, panels, row_axis, series
from experiments.studies._grid import layers, routes
from experiments.study import Plan, Rows

FAMILIES = ["dirichlet", "uniform-p", "near-equal", "ties"]
MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]
FLOOR = 1e-17


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([4], [3, 10, 30], [3, 10, 30, 100])
    count = plan.instances(plan.pick(1, 2, 30))
    for family in plan.families(plan.pick(FAMILIES[:1], FAMILIES, FAMILIES)):
        for n in plan.sizes(sizes if family == FAMILIES[0] else sizes[:3][-1:]):
            ways = routes(plan, MODELS + [("perm", "joint")] * (n <= 10), layers(), ["highs"])
            for instance in generate(family, n, plan.seed, count):
                yield from (Solve(instance, setup) for setup in ways)


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves
    lp_objective = solves["objective"].where(solves["problem"] != "perm")
    pairs = lp_objective.groupby([solves["instance"], solves["layer"]])
    spread = (pairs.transform("max") - pairs.transform("min")) / solves["optimum"].clip(lower=1)
    paired = lp_objective.notna() & (pairs.transform("count") == 2)
    return count_verdicts(
        solves.assign(duality_gap=spread.where(paired)),
        ["family", "n", "problem", "formulation", "layer"],
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        max_duality_gap=("duality_gap", "max"),
        max_dual_gap=("dual_gap", "max"),
        max_dual_residual=("dual_residual", "max"),
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    yield f"Up to n = {table['n'].max()}, {tally(table, 'solves by HiGHS')}."
    gaps = table.groupby("family")["max_rel_gap"].max().dropna().sort_values()
    if len(gaps):
        rest = f", and {gaps.iloc[-2]:.2g} on the others" if len(gaps) > 1 else ""
        yield f"The largest relative gap was {gaps.iloc[-1]:.2g} on {gaps.index[-1]} weights{rest}."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The largest relative gap over all models and sizes. A gap of 0 is drawn at 1e-17."""
    names = table["layer"].unique()
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=0.9 + 0.35 * len(names))
    families = table.groupby("family", sort=False)
    for k, (family, part) in enumerate(families):
        gaps = part.groupby("layer")["max_rel_gap"].max().reindex(names).clip(lower=FLOOR)
        offset = 0.5 * ((k + 0.5) / len(families) - 0.5)
        axes.plot(gaps, np.arange(len(names)) + offset, linestyle="", **series(k, family))
    axes.axvline(TOLERANCE, color="black", linestyle=":", label="tolerance")
    axes.set(xscale="log", xlabel="largest relative gap")
    row_axis(axes, names)
    legend(drawing, 5)
    return drawing
