"""How close does HiGHS come to the closed form on ordinary instances, through each layer?

`max_rel_gap` is the largest |objective − optimum| / max(1, optimum), and `max_residual` the largest
constraint violation. `max_duality_gap` is the largest relative difference between the objectives
of (P) and (D) on one instance in one layer.

(P) and (D) are written as in the paper. The `joint` MILP is solved up to n = 10.
"""

from collections.abc import Iterator

import pandas as pd

import models
from experiments.instances import generate
from experiments.jobs import Job, Solve, setups
from experiments.judging import TOLERANCE
from experiments.metrics import count_verdicts
from experiments.plots.style import STYLES, Figure, legend, panels, size_axis
from experiments.study import Plan, Rows

FAMILIES = ["dirichlet", "uniform-p", "near-equal", "ties"]
MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]
FLOOR = 1e-17


def jobs(plan: Plan) -> Iterator[Job]:
    layers = plan.installed(models.LAYERS)
    instances_by_size = plan.pick(
        {4: 1, 10: 1}, {3: 3, 10: 3, 30: 2, 100: 1}, {3: 10, 10: 10, 30: 10, 100: 5}
    )
    for family in plan.pick(FAMILIES[:1], FAMILIES, FAMILIES):
        for n, count in instances_by_size.items():
            if n > 30 and family != "dirichlet" and plan.profile != "full":
                continue
            ways = setups(MODELS + [("perm", "joint")] * (n <= 10), layers, ["highs"])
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
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    flat = table[table["family"] == "dirichlet"]
    for name, part in (("flat-Dirichlet", flat), ("other ordinary", table.drop(flat.index))):
        if len(part):
            gap = part["max_rel_gap"].max()
            yield (
                f"On {name} instances up to n = {part['n'].max()}, {part['correct'].sum():,} of "
                f"{part['instances'].sum():,} solves by HiGHS were correct"
                + (f"; the largest relative gap was {gap:.2g}." if pd.notna(gap) else ".")
            )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The largest relative gap over a problem's formulations. A gap of 0 is drawn at 1e-17."""
    families = table.groupby("family", sort=False)
    drawing, grid = panels(len(families), 3, height=2, sharex=True, sharey=True)
    for row, (family, gaps) in zip(grid, families, strict=True):
        for axes, problem in zip(row, models.PROBLEMS, strict=True):
            for layer, part in gaps[gaps["problem"] == problem].groupby("layer", sort=False):
                axes.plot(part.groupby("n")["max_rel_gap"].max().clip(lower=FLOOR), **STYLES[layer])
            axes.axhline(TOLERANCE, color="black", linestyle=":", label="tolerance")
            axes.set(title=f"{family}: {problem}", yscale="log", ylabel="largest relative gap")
            size_axis(axes, table["n"])
            axes.label_outer()
    legend(drawing, 5)
    return drawing
