"""How close does a solver come to the closed form, through Pyomo and through PuLP?

(P) and (D) are written as in the paper. (P-Perm) is solved as an assignment LP, as a MIP, and up to
n = 10 as the `joint` MIP. The profiles run `dirichlet` weights at every size, and three more
families at one. The profile `full` adds the other modelling layers.
"""

from collections.abc import Iterator

import pandas as pd

import models
from experiments.jobs import Job, Solve
from experiments.metrics import (
    TOLERANCE,
    conditions,
    count_verdicts,
    first_family,
    listed,
    out_of,
    sampled,
    tally,
)
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, default_layers

LAYER_NAMES = {"pyomo": "Pyomo", "pulp": "PuLP"}
PROBLEM_NAMES = {"primal": "(P)", "dual": "(D)", "perm": "(P-Perm)"}
GAPS = {"median_rel_gap": "median", "max_rel_gap": "largest"}
HEADINGS = {
    "engine": "Solver",
    "name": "Problem",
    "n": "n",
    "tally": "Correct",
    **{
        f"{layer} {column}": f"{LAYER_NAMES.get(layer, layer)} {word}"
        for layer in (*LAYER_NAMES, *models.LAYERS)
        for column, word in GAPS.items()
    },
}
MEANINGS = {
    "median_rel_gap": "The median relative gap, |objective − optimum| / max(1, optimum).",
    "max_duality_gap": "The largest relative difference between the objectives of (P) and (D) on "
    "one instance.",
    "max_dual_gap": "The largest relative gap of the duals of (P) or (D), as a solution of the "
    "other problem.",
    "max_dual_residual": "The largest violation of a constraint by those duals.",
}
FAMILIES = ["dirichlet", "uniform-p", "near-equal", "ties"]
MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment"), ("perm", "binary")]
FLOOR = 1e-17


def jobs(plan: Plan) -> Iterator[Job]:
    layers = plan.layers(default_layers() if plan.profile == "full" else LAYER_NAMES)
    solvers = plan.solvers(["highs"])
    families = FAMILIES[:1] if plan.grid.sizes or plan.profile == "smoke" else FAMILIES
    sizes = plan.pick([4], [3, 10, 30], [3, 10, 30, 100])
    is_chosen = plan.grid.family or plan.grid.input
    for sample in plan.samples(families, sizes, plan.pick(1, 5, 30)):
        if is_chosen or sample.family == FAMILIES[0] or sample.n == 30:
            chosen = [*MODELS, ("perm", "joint")] if sample.n <= 10 else MODELS
            setups = plan.setups(chosen, layers, solvers)
            # As in compare, a solver that the default layers cannot call runs on matrix.
            left_out = [s for s in solvers if all(setup.target != s for setup in setups)]
            setups += plan.setups(chosen, plan.layers(["matrix"]), left_out)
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
        median_rel_gap=("rel_gap", "median"),
    )


def _quoted(table: pd.DataFrame) -> pd.DataFrame:
    """The LPs of the first family, in as many layers as fit side by side."""
    part = first_family(table[~table["formulation"].isin(["binary", "joint"])])
    layers = sorted(part["layer"].unique(), key=lambda layer: layer not in LAYER_NAMES)
    return part[part["layer"].isin(layers if len(layers) <= 3 else layers[:2])]


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each problem and size, with the layers side by side."""
    part = _quoted(table).sort_values(
        "problem", key=lambda c: c.map(list(PROBLEM_NAMES).index), kind="stable"
    )
    has_rivals = part["solver"].nunique() > 1
    return pd.DataFrame(
        {"engine": solver if has_rivals else None, "name": PROBLEM_NAMES[problem], "n": n}
        | {"tally": out_of(cell["correct"].sum(), cell["instances"].sum())}
        | {f"{r['layer']} {gap}": r[gap] for r in cell.to_dict("records") for gap in GAPS}
        for solver, of_solver in part.groupby("solver")
        for (problem, n), cell in of_solver.groupby(["problem", "n"], sort=False)
    )


def table_caption(table: pd.DataFrame) -> str:
    part = _quoted(table)
    return (
        "The median and largest |objective − optimum| / max(1, optimum) of "
        f"{listed(part['solver'].unique())} on {sampled(part)}, with (P-Perm) as an assignment LP. "
        "“Correct” counts the solves of these layers that are within 1e-6."
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    yield f"In all formulations and layers, with {conditions(table)}, {tally(table)}."
    if table["max_rel_gap"].max() > 0:
        row = table.loc[table["max_rel_gap"].idxmax()]
        yield (
            f"The largest gap of all was {row.max_rel_gap:.2g}, in the formulation "
            f"“{row.formulation}” of {PROBLEM_NAMES[row.problem]} with {row.family} weights."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The largest relative gap to the closed form, over all formulations. 0 is drawn at 1e-17."""
    drawing, (places,) = style.panels(1, 3, style.PHONE / 3, 3.1, True, True)
    panels = dict(zip(PROBLEM_NAMES, places, strict=True))
    layers = list(table["layer"].unique())
    for (problem, family, layer), part in table.groupby(["problem", "family", "layer"], sort=False):
        gaps, k = part.groupby("n")["max_rel_gap"].max().clip(lower=FLOOR), layers.index(layer)
        look = style.family(family) | {"marker": style.MARKERS[k], "markersize": 4 + 4 * (k == 0)}
        panels[problem].plot(gaps, linestyle="", fillstyle="none", **look | {"label": "_"})
    for family in table["family"].unique():
        places[0].plot([], [], linewidth=5, **style.family(family) | {"marker": ""})
    for k, layer in enumerate(layers):
        name = LAYER_NAMES.get(layer, layer)
        places[0].plot([], [], f"k{style.MARKERS[k]}", mfc="none", label=name)
    for problem, axes in panels.items():
        axes.axhline(TOLERANCE, color="black", linestyle=":", label="tolerance")
        style.size_axis(axes, table["n"])
        axes.set(title=PROBLEM_NAMES[problem], xlabel="n", yscale="log", xmargin=0.15)
    places[0].set_ylabel("largest relative gap")
    style.legend(drawing, 3)
    return drawing
