"""Does (P-Perm) enlarge the simplex of (P), and does it reach the largest volume?

`perm_better`, `perm_equal` and `perm_worse` are the shares of instances in which the optimum of
(P-Perm) has a larger, the same or a smaller |det| than that of (P). `perm_is_max` is the share in
which it has the largest |det| of any feasible matrix. Logarithms are compared, to within 1e-9.

`median_log10_gain` and `worst_log10_gain` are those of log₁₀ of the ratio of (P-Perm)'s |det| to
(P)'s. `median_log10_shortfall` is the same for the ratio of the maximum to (P-Perm)'s.

The first `lp_checked` instances are also solved as an assignment LP by HiGHS, up to n = 50.
`lp_disagreements` counts those in which its matching has another trace or another |det|.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import closedform as cf
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import with_checks
from experiments.plots.style import WIDTH, Figure, legend, neutral, panels, share_axis, size_axis
from experiments.study import Plan, Rows
from models.answer import Array

FAMILIES = ["dirichlet", "loguniform:3", "uniform-p"]
SOLVERS = (cf.max_trace, cf.max_permuted_trace, cf.max_volume)
SAME = 1e-9
LARGEST_LP = 50


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    count = plan.instances(plan.pick(100, 1_000, 10_000))
    for family in plan.families(FAMILIES):
        for n in plan.sizes(sizes):
            yield Measure(compare_volumes, (family, n, plan.seed, count))
            checked = min(count, plan.pick(3, 10, 20)) * (n <= LARGEST_LP)
            for instance in generate(family, n, plan.seed, checked):
                yield Solve(instance, Setup("perm", "assignment", "matrix"))


def compare_volumes(family: str, n: int, seed: int, count: int) -> list[Row]:
    pairs = (instance.weights() for instance in generate(family, n, seed, count))
    plain, permuted, largest = np.transpose([[f(*w).log_abs_det for f in SOLVERS] for w in pairs])
    gain, shortfall = _decades(permuted, plain), _decades(largest, permuted)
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


def _decades(a: Array, b: Array) -> Array:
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


def findings(table: pd.DataFrame) -> Iterator[str]:
    row = typical(table)
    gain = row.median_log10_gain
    factor = f"{10**gain:.3g}" if abs(gain) < 100 else f"10^{gain:.0f}"
    yield (
        f"For {row.family} weights at n = {row.n}, (P-Perm) raised |det| in {row.perm_better:.1%} "
        f"of instances and lowered it in {row.perm_worse:.1%}; the median factor was {factor}."
    )
    yield f"It reached the true maximum in {row.perm_is_max:.1%} of them."
    if checked := table["lp_checked"].sum():
        yield (
            f"The assignment LP disagreed with the closed form's matching on "
            f"{table['lp_disagreements'].sum():,} of {checked:,} instances."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How often (P-Perm) raises |det| over (P), lowers it, and reaches the largest there is."""
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=3)
    family = table["family"].iloc[0]
    first = table[table["family"] == family].set_index("n").sort_index()
    labels = {
        "perm_better": "raises |det|",
        "perm_worse": "lowers it",
        "perm_is_max": "is the maximum",
    }
    for k, (column, label) in enumerate(labels.items()):
        axes.plot(first[column], **neutral(k, label))
    share_axis(axes, f"share of {family} instances")
    size_axis(axes, first.index)
    legend(drawing)
    return drawing
