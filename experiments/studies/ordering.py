"""Do the synthesized groups stay in order, and how far apart are they?

Group sizes are flat-Dirichlet, with one base transform per group. `ordered_share` is the share of
draws with T₁ ≥ T₂ ≥ … everywhere, with its 95% Wilson interval. `means_ordered_share` asks only
that the transforms' means rise.

`mean_distance` is the mean W₁ distance between two groups' transforms and `closest_distance` the
least; both are medians over the draws.

The base weights are equal, so `trace`, `permuted` and `volume` tie in trace and |det|. They differ
only in which group takes which transform.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

import closedform as cf
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row
from experiments.metrics import wilson_interval
from experiments.plots.groups import plot_groups
from experiments.plots.style import WIDTH, Figure, legend, neutral, panels, share_axis, size_axis
from experiments.studies._paper import EXAMPLES
from experiments.study import Plan, Rows

FAMILIES = ["uniform", "beta"]
METHODS = ["trace", "permuted", "volume", "monotone"]


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([2, 4], [2, 3, 4, 10], [2, 3, 4, 6, 10, 20])
    count = plan.instances(plan.pick(5, 30, 300))
    if 1 in (sizes := plan.sizes(sizes)):
        plan.note("ordering skips n = 1, since one group has no order")
    for case in product(FAMILIES, METHODS, [n for n in sizes if n > 1]):
        yield Measure(measure_order, (*case, plan.seed, count))


def measure_order(family: str, method: str, n: int, seed: int, count: int) -> list[Row]:
    marginal, draws = stats.uniform(), []
    for instance in generate("dirichlet", n, seed, count):
        groups = cf.synthesize(marginal, instance.weights()[1], family, method)
        distances = groups.wasserstein()[np.triu_indices(n, 1)]
        # In both families the base transforms' means are evenly spaced.
        means_rise = np.diff(groups.matrix @ np.arange(n)).min() >= -1e-12
        draws.append((groups.is_ordered, means_rise, distances.mean(), distances.min()))
    ordered, means_ordered, mean_distance, closest = np.transpose(draws)
    row = {"transforms": family, "method": method, "n": n, "instances": count}
    return [
        row
        | {"ordered_share": ordered.mean()}
        | wilson_interval(int(ordered.sum()), count)
        | {"means_ordered_share": means_ordered.mean(), "mean_distance": np.median(mean_distance)}
        | {"closest_distance": np.median(closest)}
    ]


def table(rows: Rows) -> pd.DataFrame:
    return rows.measurements


def findings(table: pd.DataFrame) -> Iterator[str]:
    smooth = table[(table["transforms"] == "beta") & (table["method"] == "trace")]
    for row in smooth.iloc[(smooth["n"] - 4).abs().argsort()[:1]].itertuples():
        yield (
            f"The paper's Ū kept {row.n} beta groups in order in {row.ordered_share:.0%} of draws, "
            f"and their means in {row.means_ordered_share:.0%}."
        )
    if len(monotone := table[table["method"] == "monotone"]):
        ordered = round((monotone["ordered_share"] * monotone["instances"]).sum())
        draws = monotone["instances"].sum()
        yield f"The monotone method kept the order in {ordered:,} of {draws:,} draws."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How often each method keeps the groups in order."""
    drawing, (pair,) = panels(1, 2, width=WIDTH / 2, height=2.8, sharey=True)
    for axes, family in zip(pair, FAMILIES, strict=True):
        for k, method in enumerate(METHODS):
            part = table[(table["transforms"] == family) & (table["method"] == method)]
            axes.plot(part.set_index("n")["ordered_share"].sort_index(), **neutral(k, method))
        axes.set_title(f"{family} transforms")
        size_axis(axes, table["n"])
    share_axis(pair[0], "share in order")
    legend(drawing)
    return drawing


def figure_example3(table: pd.DataFrame, rows: Rows) -> Figure:
    """The paper's Figure 2: Example 3 under a standard normal marginal, with the base transforms,
    Ū and the printed Û. Under Ū, groups 1 and 2 cross."""
    example = EXAMPLES["Example 3"]
    cases = {
        "base": (example.p, np.eye(4)),
        "Ū": (example.q, example.u_bar),
        "Û": (example.q, example.u_hat),
    }
    drawing, grid = panels(3, 4, width=2.3, height=2)
    for row, (name, (weights, matrix)) in zip(grid, cases.items(), strict=True):
        for pair, family in zip(row.reshape(2, 2), FAMILIES, strict=True):
            groups = cf.synthesize(stats.norm(), weights, family, matrix)
            plot_groups(pair, groups, np.linspace(-3, 3, 241), [f"group {i}" for i in range(1, 5)])
            pair[0].set_title(f"{name}, {family}: transforms", fontsize=10)
            pair[1].set_title(f"{name}, {family}: CDFs", fontsize=10)
    legend(drawing, 5)
    return drawing
