"""Does the paper's permuted problem give a larger simplex, and does it reach the largest?

The volume of a simplex is proportional to |det U|. `perm_better`, `perm_equal` and `perm_worse` are
the shares of instances in which the optimum of the permuted problem has a larger, the same or a
smaller volume than that of the primal LP. `perm_is_max` is the share in which it has the largest
volume of any feasible matrix. Logarithms are compared, to within 1e-9.

`median_log10_gain` and `worst_log10_gain` are those of log₁₀ of the permuted volume over the primal
one. `median_log10_shortfall` is the same for the largest volume over the permuted one.

Up to n = 50, the first instances are also solved as an assignment LP, in `lp_checked` solves.
`lp_disagreements` counts those whose matching has another trace or another volume.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closedform as cf
from experiments.instances import Given
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import out_of, with_checks
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, Sample

HEADINGS = {
    "family": "Weights",
    "n": "n",
    "instances": "Instances",
    "perm_better": "Larger",
    "perm_worse": "Smaller",
    "perm_is_max": "Largest possible",
}
FAMILIES = ["dirichlet", "loguniform:3", "uniform-p"]
SOLVERS = (cf.max_trace, cf.max_permuted_trace, cf.max_volume)
SAME = 1e-9
LARGEST_LP = 50


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    setups = plan.setups([("perm", "assignment")], plan.layers(["matrix"]), plan.solvers(["highs"]))
    for sample in plan.samples(FAMILIES, sizes, plan.pick(100, 1_000, 10_000)):
        yield Measure(compare_volumes, sample.arguments)
        for instance in islice(sample, plan.pick(3, 10, 20) if sample.n <= LARGEST_LP else 0):
            yield from (Solve(instance, setup) for setup in setups)


def compare_volumes(family: str, n: int, seed: int, count: int, *given: Given) -> list[Row]:
    pairs = (instance.weights() for instance in Sample(family, n, seed, count, given))
    plain, permuted, largest = np.transpose([[f(*w).log_abs_det for f in SOLVERS] for w in pairs])
    gain, shortfall = _log10_ratio(permuted, plain), _log10_ratio(largest, permuted)
    return [
        {
            "family": family,
            "n": n,
            "instances": count,
            "perm_better": np.mean(gain > 0),
            "perm_equal": np.mean(gain == 0),
            "perm_worse": np.mean(gain < 0),
            "perm_is_max": np.mean(shortfall == 0),
            "median_log10_gain": np.median(gain),
            "worst_log10_gain": gain.min(),
            "median_log10_shortfall": np.median(shortfall),
        }
    ]


def _log10_ratio(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    """log₁₀ of the ratio of two volumes, from their logarithms. Two volumes of 0 are the same."""
    differ = ~np.isclose(a, b, rtol=0, atol=SAME)
    return np.subtract(a, b, out=np.zeros(len(a)), where=differ) / np.log(10)


def table(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    solved = checks["status"] == "optimal"
    agrees = (checks["verdict"] == "correct") & (checks["log_det_gap"] <= SAME)
    disagrees = solved & ~agrees
    return with_checks(rows.measurements, checks, lp_checked=solved, lp_disagreements=disagrees)


def typical(table: pd.DataFrame) -> pd.Series:
    """The row that is quoted: the first family, at the size nearest to 10."""
    first = table[table["family"] == table["family"].iloc[0]]
    return first.loc[(first["n"] - 10).abs().idxmin()]


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Each family at up to five sizes, with counts in the place of shares."""
    sizes = table["n"].unique()
    part = table[table["n"].isin(sizes[:: -(-len(sizes) // 5)])]
    shares = part[["perm_better", "perm_worse", "perm_is_max"]]
    return part.assign(**shares.mul(part["instances"], axis=0).round().astype(int))


def counted(row: pd.Series) -> str:
    """How often the simplex grew and shrank in one row, with the row's family and size."""
    larger, smaller = row.perm_better * row.instances, row.perm_worse * row.instances
    return (
        f"larger in {out_of(larger, row.instances)} {row.family} instances at n = {row.n} "
        f"and smaller in {smaller:,.0f}"
    )


def worst_case(table: pd.DataFrame) -> str:
    """A sentence on the row in which the simplex shrank most often, unless that row is quoted."""
    row = table.loc[table["perm_worse"].idxmax()]
    if row.perm_worse <= typical(table).perm_worse:
        return ""
    count = out_of(row.perm_worse * row.instances, row.instances)
    return f" It was smaller most often with {row.family} weights at n = {row.n}: in {count}."


def findings(table: pd.DataFrame) -> Iterator[str]:
    row = typical(table)
    yield f"The permuted simplex was {counted(row)}.{worst_case(table)}"
    gain = row.median_log10_gain
    factor = f"{10**gain:.3g}" if abs(gain) < 100 else f"10^{gain:.0f}"
    yield (
        f"With {row.family} weights at n = {row.n}, its volume was a median of {factor} times the "
        f"primal one, and the largest possible in "
        f"{out_of(row.perm_is_max * row.instances, row.instances)} instances."
    )
    if checked := table["lp_checked"].sum():
        agreed = out_of(checked - table["lp_disagreements"].sum(), checked)
        yield f"The assignment LP agreed with the closed form's matching in {agreed} solves."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How often the permuted simplex is larger than the primal one, smaller, and the largest."""
    drawing, ((axes,),) = style.panels(1, 1, style.PHONE, 3)
    family = table["family"].iloc[0]
    first = table[table["family"] == family].set_index("n").sort_index()
    labels = {"perm_better": "larger", "perm_worse": "smaller", "perm_is_max": "largest possible"}
    for k, (column, label) in enumerate(labels.items()):
        axes.plot(first[column], **style.series(k, label))
    style.share_axis(axes, f"share of {style.plain(family)} instances")
    style.size_axis(axes, first.index)
    style.legend(drawing)
    return drawing
