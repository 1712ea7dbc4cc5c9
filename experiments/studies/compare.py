"""How do the chosen models, layers and solvers fare on the chosen instances?

`objective` and `optimum` are filled in where a row stands for one instance.

`median_total_s` covers building, hand-over, solving and reading back, over all solves whatever
their verdict. Solves share the machine unless `--jobs 1` is given.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

from experiments.instances import Instance
from experiments.jobs import Job, Setup, Solve
from experiments.metrics import VERDICTS, count_verdicts
from experiments.plots.style import Figure, panels, verdict_bars
from experiments.study import Plan, Rows

KEYS = ["family", "n", "problem", "formulation", "layer", "solver"]


def jobs(plan: Plan, instances: Sequence[Instance], setups: Sequence[Setup]) -> Iterator[Job]:
    return (Solve(instance, setup) for instance in instances for setup in setups)


def table(rows: Rows) -> pd.DataFrame:
    summary = count_verdicts(
        rows.solves,
        KEYS,
        objective=("objective", "first"),
        optimum=("optimum", "first"),
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        median_total_s=("total_s", "median"),
    )
    summary.loc[summary["instances"] > 1, ["objective", "optimum"]] = float("nan")
    return summary


def findings(table: pd.DataFrame) -> Iterator[str]:
    totals = table[VERDICTS].sum()
    others = ", ".join(f"{count:,} {name}" for name, count in totals.iloc[1:].items() if count)
    yield (
        f"{totals['correct']:,} of {totals.sum():,} solves in the comparison were correct"
        + (f"; the others: {others}." if others else ".")
    )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of each verdict, by model, layer and solver."""
    counts = table.groupby(KEYS[2:], sort=False)[VERDICTS].sum()
    counts.index = counts.index.map(" · ".join)
    drawing, ((axes,),) = panels(1, 1, width=8, height=1.4 + 0.25 * len(counts))
    verdict_bars(axes, counts)
    return drawing
