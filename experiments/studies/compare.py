"""How do the chosen models, layers and solvers fare on the chosen instances?

`objective` and `optimum` are filled in where a row stands for one instance.
`first_failure` names the first instance that was not solved correctly.

`duals_judged` counts the correct solves that gave duals, and `duals_wrong` those whose duals miss
the other problem's optimum or constraints by more than 1e-6.

`median_total_s` covers building, hand-over, solving and reading back, over all solves whatever
their verdict. Solves share the machine unless `--jobs 1` is given.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from experiments.instances import Instance
from experiments.jobs import Job, Setup, Solve
from experiments.metrics import count_verdicts, listed, outcomes, tally, with_duals
from experiments.plots.style import WIDTH, Figure, panels, plain, verdict_bars
from experiments.study import Plan, Rows
from models.catalog import rounding

KEYS = ["family", "n", "problem", "formulation", "layer", "solver"]


def jobs(plan: Plan, instances: Sequence[Instance], setups: Sequence[Setup]) -> Iterator[Job]:
    return (Solve(instance, setup) for instance in instances for setup in setups)


def table(rows: Rows) -> pd.DataFrame:
    solves = with_duals(rows.solves)
    summary = count_verdicts(
        solves.assign(failure=solves["instance"].where(solves["verdict"] != "correct")),
        KEYS,
        objective=("objective", "first"),
        optimum=("optimum", "first"),
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        median_total_s=("total_s", "median"),
        duals_judged=("duals_judged", "sum"),
        duals_wrong=("duals_wrong", "sum"),
        first_failure=("failure", "first"),
    )
    summary.loc[summary["instances"] > 1, ["objective", "optimum"]] = float("nan")
    return summary


def findings(table: pd.DataFrame) -> Iterator[str]:
    yield f"{tally(table)}."
    yield from layers_that_round(table)
    if len(names := table["first_failure"].dropna().unique()):
        yield f"The failures include {', '.join(names[:3])}."
    if wrong := table["duals_wrong"].sum():
        judged = table["duals_judged"].sum()
        yield f"Of {judged:,} correct solves that gave duals, {wrong:,} gave wrong ones."


def layers_that_round(table: pd.DataFrame) -> Iterator[str]:
    """A warning for each layer that rounds the model on a route with failures."""
    failing = table.loc[table["wrong"] + table["failed"] > 0, ["layer", "solver"]].drop_duplicates()
    for layer, part in failing.groupby("layer", sort=False):
        if solvers := [solver for solver in part["solver"] if rounding(layer, solver)]:
            yield (
                f"{layer} rounds the model for {listed(solvers)}, so a failure there may be the "
                "layer's; --layer matrix judges the engine alone."
            )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of each outcome, by model, layer and solver."""
    counts = outcomes(table).groupby([table[key] for key in KEYS[2:]], sort=False).sum()
    counts.index = [" · ".join(map(plain, names)) for names in counts.index]
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=0.9 + 0.25 * len(counts))
    verdict_bars(axes, counts)
    return drawing
