"""By how much does (P-Perm) enlarge the simplex, and how near does it come to the largest?

The volume of a simplex is proportional to |det U|, which is 1 for the whole standard simplex. The
optima of (P) and (P-Perm), and the feasible matrix of largest volume, all come from closed forms.
Volumes are the same if their logarithms are within 1e-9. Up to n = 50, the first instances are also
solved as an assignment LP.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import digamma

import closedform as cf
from experiments.instances import Given
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import first_family, out_of, power_of_ten, sampled, with_checks
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, Sample

HEADINGS = {
    "n": "n",
    "larger": "Larger (%)",
    "smaller": "Smaller (%)",
    "factor": "Median factor",
    "quartiles": "Quartiles of factor",
    "reached": "Of largest (%)",
}
_GAIN = "log₁₀ of the factor by which (P-Perm) multiplies the |det| of (P)"
MEANINGS = {
    "perm_better": "The share of the instances, from 0 to 1, in which the optimum of (P-Perm) has "
    "a larger |det| than that of (P).",
    "perm_equal": "The share, from 0 to 1, in which it has the same |det| as that of (P).",
    "perm_worse": "The share, from 0 to 1, in which it has a smaller |det| than that of (P).",
    "perm_is_max": "The share, from 0 to 1, in which no feasible matrix has a larger |det|.",
    "median_log10_gain": f"The median of {_GAIN}.",
    "worst_log10_gain": f"The least value of {_GAIN}.",
    "median_log10_shortfall": "The median of log₁₀ of the largest |det| over that of (P-Perm).",
    "q1_log10_gain": f"The lower quartile of {_GAIN}.",
    "q3_log10_gain": f"The upper quartile of {_GAIN}.",
    "mean_log_abs_det": "The mean of ln |det|, the natural logarithm, for the optimum of (P).",
    "mean_permuted_log_abs_det": "The mean of ln |det| for the optimum of (P-Perm).",
    "mean_max_log_abs_det": "The mean of ln |det| for the feasible matrix of largest volume.",
    "expected_log_abs_det": "The exact mean of ln |det| for the optimum of (P) with `dirichlet` "
    "weights: −n (H(2n − 2) − H(n − 1)), where H(k) is the k-th harmonic number.",
    "lp_checked": "The number of assignment LPs that a solver claimed to solve, as a check.",
    "lp_disagreements": "The number of those whose matching has another trace or another |det|.",
}
MEANS = {
    "mean_log_abs_det": "(P)",
    "mean_permuted_log_abs_det": "(P-Perm)",
    "mean_max_log_abs_det": "largest simplex",
}
FAMILIES = ["dirichlet", "loguniform:3", "uniform-p"]
CLOSED_FORMS = (cf.max_trace, cf.max_permuted_trace, cf.max_volume)
SAME = 1e-9
LARGEST_LP = 50


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 10], [3, 5, 10, 20, 50], [2, 3, 5, 10, 20, 50, 200, 1000])
    setups = plan.setups([("perm", "assignment")], plan.layers(["matrix"]), plan.solvers(["highs"]))
    families = FAMILIES[:1] if plan.grid.sizes else FAMILIES
    for sample in plan.samples(families, sizes, plan.pick(100, 1_000, 10_000)):
        yield Measure(compare_volumes, sample.arguments)
        for instance in islice(sample, plan.pick(3, 10, 20) if sample.n <= LARGEST_LP else 0):
            yield from (Solve(instance, setup) for setup in setups)


def compare_volumes(family: str, n: int, seed: int, count: int, *given: Given) -> list[Row]:
    pairs = (instance.weights() for instance in Sample(family, n, seed, count, given))
    volumes = [[solve(p, q).log_abs_det for solve in CLOSED_FORMS] for p, q in pairs]
    plain, permuted, largest = np.transpose(volumes)
    gain, shortfall = _log10_ratio(permuted, plain), _log10_ratio(largest, permuted)
    is_flat = family == "dirichlet" and not given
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
            "q1_log10_gain": _quantile(gain, 0.25),
            "q3_log10_gain": _quantile(gain, 0.75),
            **dict(zip(MEANS, map(np.mean, (plain, permuted, largest)), strict=True)),
            "expected_log_abs_det": expected_log_abs_det(n) if is_flat else np.nan,
        }
    ]


def expected_log_abs_det(n: int) -> float:
    """The mean of ln det Ū over `dirichlet` weights. ``docs/mathematics.md`` has the proof."""
    return float(n * (digamma(n) - digamma(2 * n - 1)))


def _quantile(gain: NDArray[np.float64], share: float) -> float:
    """A volume of 0 makes a gain infinite, and nothing can be interpolated from that."""
    return float(np.quantile(gain, share, method="linear" if np.isfinite(gain).all() else "lower"))


def _log10_ratio(a: NDArray[np.float64], b: NDArray[np.float64]) -> NDArray[np.float64]:
    """log₁₀ of the ratio of two volumes, from their logarithms. Two volumes of 0 are the same."""
    differ = ~np.isclose(a, b, rtol=0, atol=SAME)
    return np.subtract(a, b, out=np.zeros(len(a)), where=differ) / np.log(10)


def table(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    solved = checks["status"] == "optimal"
    agrees = (checks["verdict"] == "correct") & (checks["log_det_gap"] <= SAME)
    disagrees = solved & ~agrees
    measured = [name for name in MEANINGS if not name.startswith("lp_")]
    volumes = rows.measurements.reindex(columns=["family", "n", "instances", *measured])
    # Earlier releases stored no quartiles and no means. Only the exact one can be made up for.
    is_old = volumes["mean_log_abs_det"].isna() & (volumes["family"] == "dirichlet")
    exact = volumes["n"].map(expected_log_abs_det)
    volumes["expected_log_abs_det"] = exact.where(is_old, volumes["expected_log_abs_det"])
    return with_checks(volumes, checks, lp_checked=solved, lp_disagreements=disagrees)


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The first family. The factors are text, since they can be too large for a float."""
    part = first_family(table)
    q1, q3 = part["q1_log10_gain"].map(power_of_ten), part["q3_log10_gain"].map(power_of_ten)
    return part.assign(
        larger=100 * part["perm_better"],
        smaller=100 * part["perm_worse"],
        factor=part["median_log10_gain"].map(power_of_ten),
        quartiles=(q1 + " to " + q3).where(q1 != ""),
        reached=100 * 10 ** -part["median_log10_shortfall"],
    )


def table_caption(table: pd.DataFrame) -> str:
    return (
        "How often (P-Perm) gives a larger or smaller |det| than (P), by what factor, and the "
        "median percentage that it reaches of the largest possible |det|, "
        f"on {sampled(first_family(table))}."
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    row = first_family(table).iloc[-1]
    where = f"At n = {row.n:,} with {row.family} weights"
    plain, permuted, largest = row[list(MEANS)]
    if -np.inf < plain < -SAME:
        yield (
            f"{where}, reordering recovers {1 - permuted / plain:.0%} of the loss in volume on a "
            f"log scale: the mean of ln |det| is {plain:,.2f} for (P), {permuted:,.2f} for "
            f"(P-Perm) and {largest:,.2f} at best."
        )
    else:
        larger = out_of(row.perm_better * row.instances, row.instances)
        yield f"{where}, (P-Perm) gave a larger simplex in {larger} instances."
    if (row := table.loc[table["perm_worse"].idxmax()]).perm_worse:
        yield (
            f"(P-Perm) shrank the simplex most often with {row.family} weights at n = {row.n:,}: "
            f"in {out_of(row.perm_worse * row.instances, row.instances)} instances."
        )
    if checked := table["lp_checked"].sum():
        agreed = out_of(checked - table["lp_disagreements"].sum(), checked)
        yield f"The assignment LP agreed with the closed form's matching in {agreed} solves."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The volume of the simplex as a share of the whole one, which is |det U|: its geometric mean
    for the optima of (P) and (P-Perm), and for the largest feasible simplex."""
    drawing, ((axes,),) = style.panels(1, 1, style.PHONE, 3.4)
    first = first_family(table).set_index("n")
    name, volumes = first["family"].iloc[0], first[[*MEANS, "expected_log_abs_det"]] / np.log(10)
    looks = [("o", "", "full"), ("s", "--", "full"), ("^", ":", "none")]
    for (column, label), (marker, line, fill) in zip(MEANS.items(), looks, strict=True):
        look = style.family(name) | {"label": label, "marker": marker}
        axes.plot(volumes[column], linestyle=line, fillstyle=fill, **look)
    if len(exact := volumes["expected_log_abs_det"].dropna()):
        axes.plot(exact, color="black", lw=1, label="exact, for (P)")
    if first["mean_log_abs_det"].isna().all():
        axes.set_title("An earlier release made this run, and stored no volumes.", fontsize=9)
    style.size_axis(axes, first.index)
    style.power_axis(axes, f"volume, with {style.plain(name)} weights")
    style.legend(drawing, 2)
    return drawing


def figure_gain(table: pd.DataFrame, rows: Rows) -> Figure:
    """The factor by which (P-Perm) multiplies |det|: its median, and a band between quartiles."""
    drawing, ((axes,),) = style.panels(1, 1, style.PHONE, 3.2)
    for name, part in table.sort_values("n").groupby("family"):
        (line,) = axes.plot("n", "median_log10_gain", data=part, **style.family(name))
        low, high = part["q1_log10_gain"], part["q3_log10_gain"]
        axes.fill_between(part["n"], low, high, color=line.get_color(), alpha=0.15, lw=0)
    style.size_axis(axes, table["n"])
    style.power_axis(axes, "|det| of (P-Perm) over that of (P)")
    style.legend(drawing, 3)
    return drawing
