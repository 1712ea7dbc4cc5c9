"""Does (P-Perm) enlarge the simplex of (P), and does it reach the largest volume?

`perm_better`, `perm_equal` and `perm_worse` are the shares of instances in which the optimum of
(P-Perm) has a larger, the same or a smaller |det| than that of (P). `perm_is_max` is the share in
which it has the largest |det| of any feasible matrix. Logarithms are compared, to within 1e-9.

`median_log10_gain` and `worst_log10_gain` are those of log₁₀ of the ratio of (P-Perm)'s |det| to
(P)'s. `median_log10_shortfall` is the same for the ratio of the maximum to (P-Perm)'s.

The first `lp_checked` instances are also solved as an assignment LP by HiGHS. `lp_disagreements`
counts those in which its matching has another trace or another |det|.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import closedform as cf
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import with_checks
from experiments.plots.style import Figure, legend, neutral, panels, share_axis, size_axis
from experiments.study import Plan, Rows

FAMILIES = ["dirichlet", "loguniform:3", "uniform-p"]
SOLVERS = (cf.max_trace, cf.max_permuted_trace, cf.max_volume)
SAME = 1e-9


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    for family in FAMILIES:
        for n in sizes:
            yield Measure(compare_volumes, (family, n, plan.seed, plan.pick(100, 1_000, 10_000)))
            for instance in generate(family, n, plan.seed, plan.pick(3, 10, 20) * (n <= 50)):
                yield Solve(instance, Setup("perm", "assignment", "highspy"))


def compare_volumes(family: str, n: int, seed: int, count: int) -> list[Row]:
    pairs = (instance.weights() for instance in generate(family, n, seed, count))
    plain, permuted, largest = np.transpose([[f(*w).log_abs_det for f in SOLVERS] for w in pairs])
    gain, shortfall = (
        np.where(np.abs(difference) <= SAME, 0, difference) / np.log(10)
        for difference in (permuted - plain, largest - permuted)
    )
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


def table(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    solved = checks["status"] == "optimal"
    agrees = (checks["verdict"] == "correct") & (checks["log_det_gap"] <= SAME)
    disagrees = solved & ~agrees
    return with_checks(rows.measurements, checks, lp_checked=solved, lp_disagreements=disagrees)


def findings(table: pd.DataFrame) -> Iterator[str]:
    for row in table[(table["family"] == "dirichlet") & (table["n"] == 10)].itertuples():
        yield (
            f"For flat-Dirichlet weights at n = 10, (P-Perm) raised |det| in {row.perm_better:.1%} "
            f"of instances and lowered it in {row.perm_worse:.1%}; the median factor was "
            f"{10**row.median_log10_gain:,.0f}. It reached the true maximum in "
            f"{row.perm_is_max:.1%}."
        )
    yield (
        f"The assignment LP disagreed with the closed form's matching on "
        f"{table['lp_disagreements'].sum():,} of {table['lp_checked'].sum():,} instances."
    )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How often and by how much (P-Perm) changes |det|, for flat-Dirichlet weights."""
    drawing, ((shares, sizes),) = panels(1, 2, width=4.6, height=3.6)
    flat = table[table["family"] == "dirichlet"].set_index("n")
    labels = {
        "perm_better": "raises |det|",
        "perm_worse": "lowers it",
        "perm_is_max": "is the maximum",
    }
    for k, (column, label) in enumerate(labels.items()):
        shares.plot(flat[column], **neutral(k, label))
    sizes.plot(flat["median_log10_gain"], **neutral(3, "gain over (P)"))
    sizes.plot(flat["median_log10_shortfall"], **neutral(4, "shortfall from the maximum"))
    share_axis(shares, "share of instances")
    sizes.set_yscale("symlog", linthresh=0.01)
    sizes.set_ylabel("median, in decades of |det|")
    for axes in (shares, sizes):
        size_axis(axes, table["n"])
    legend(drawing, 5)
    return drawing
