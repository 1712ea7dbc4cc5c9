"""Do the synthesized groups stay in order, and how far apart are they?

The paper's application splits a distribution into groups of given sizes, here `dirichlet` weights.
Each group's CDF is a transform T of the whole's, mixed from one base transform per group.
The groups are in order if T₁ ≥ T₂ ≥ … everywhere, so that no two CDFs cross.

`trace` is the paper's method. The base weights are equal, so `trace`, `permuted` and `volume` tie
in trace and volume. They differ only in which group takes which transform.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

import closedform as cf
from experiments import main
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row
from experiments.metrics import out_of, under, wilson_interval
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import EXAMPLES, Plan, Rows

HEADINGS = {"n": "Groups", "instances": "Draws"}
MEANINGS = {
    "transforms": "The family of base transforms.",
    "method": "How the matrix that mixes the base transforms is chosen.",
    "n": "The number of groups.",
    "instances": "The number of draws of the groups' sizes.",
    "ordered_share": "The share of the draws, from 0 to 1, in which no two groups' CDFs cross.",
    "ci_low": "The lower end of the 95% Wilson interval of that share.",
    "ci_high": "The upper end of the 95% Wilson interval of that share.",
    "means_ordered_share": "The share, from 0 to 1, in which the transforms' means rise.",
    "mean_distance": "The mean Wasserstein distance between two groups' transforms, as a median "
    "over the draws.",
    "closest_distance": "The least such distance, as a median over the draws.",
}
FAMILIES = ["uniform", "beta"]
METHODS = ["trace", "permuted", "volume", "monotone"]


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick(smoke=[2, 4], quick=[2, 3, 4, 10], full=[2, 3, 4, 6, 10, 20])
    count = plan.instances(plan.pick(smoke=5, quick=30, full=300))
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


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Beta transforms, with the methods side by side, in percent."""
    beta = table[table["transforms"] == "beta"].set_index("n")
    part = beta.groupby("n", sort=False)[["instances"]].first()
    for column, group in (("ordered_share", "CDFs"), ("means_ordered_share", "Means")):
        for method, rows in beta.groupby("method", sort=False):
            part[under(f"{group} in order (%)", method)] = (100 * rows[column]).map("{:.1f}".format)
    return part.reset_index()


def table_caption(table: pd.DataFrame) -> str:
    return (
        "How often each method keeps the groups' CDFs, or their means, in order with beta "
        "transforms. Only in ordering.csv: uniform transforms, and the distances between groups."
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    beta = table[table["transforms"] == "beta"]
    paper = beta[beta["method"] == "trace"].sort_values("n", key=lambda n: abs(n - 4))
    for row in paper.head(1).itertuples():
        ordered = out_of(row.ordered_share * row.instances, row.instances)
        said = f"the paper's method kept {row.n} groups in order in {ordered} draws"
        yield f"With beta transforms, {said}."
    if len(monotone := beta[beta["method"] == "monotone"]):
        draws = monotone["instances"]
        ordered = out_of((monotone["ordered_share"] * draws).sum(), draws.sum())
        yield f"Over all these sizes, the monotone method kept the order in {ordered} draws."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How often each method keeps the groups' CDFs from crossing, with beta transforms."""
    drawing, ((axes,),) = style.panels(1, 1, width=style.PHONE, height=3.2)
    for k, method in enumerate(METHODS):
        part = table[(table["transforms"] == "beta") & (table["method"] == method)]
        look = style.series(k, method) | {"fillstyle": "none", "markersize": 9 - k}
        axes.plot(part.set_index("n")["ordered_share"].sort_index(), **look)
    style.size_axis(axes, table["n"])
    style.share_axis(axes, "share of draws in order")
    axes.set_xlabel("number of groups")
    style.legend(drawing, 2)
    return drawing


def figure_example3(table: pd.DataFrame, rows: Rows) -> Figure:
    """After the paper's Figure 2: Example 3 splits a standard normal distribution with beta
    transforms. With the optimum of the primal LP, groups 1 and 2 cross."""
    example = EXAMPLES["Example 3"]
    cases = {
        "base": (example.p, np.eye(4)),
        "primal LP": (example.q, example.u_bar),
        "permuted": (example.q, np.asarray(example.u_hat)),
    }
    drawing, grid = style.panels(3, 2, width=style.PHONE / 2, height=2)
    labels = [f"group {i}" for i in range(1, 5)]
    for pair, (name, (weights, matrix)) in zip(grid, cases.items(), strict=True):
        groups = cf.synthesize(stats.norm(), weights, "beta", matrix)
        style.plot_groups(pair, groups, np.linspace(-3, 3, 241), labels)
        pair[0].set_title(f"{name}: transforms", fontsize=10)
        pair[1].set_title(f"{name}: CDFs", fontsize=10)
    style.legend(drawing, 3)
    return drawing


if __name__ == "__main__":
    main()
