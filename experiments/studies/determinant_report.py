"""The quantiles, headings, caption, findings and figures of the study ``determinant``."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments import metrics
from experiments.metrics import out_of, percent, power_of_ten, titles, under
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Rows, sides
from experiments.study.distribution import median

HEADINGS = {
    "n": "n",
    "larger": under("Instances (%)", "Larger"),
    "smaller": under("Instances (%)", "Smaller"),
    "singular_count": "Singular",
    "factor": under("Factor", "Median"),
    "interval": under("Factor", "95% interval"),
    "reached": "Of largest (%)",
}
_GAIN = "log₁₀ of the factor by which (P-Perm) multiplies the |det| of (P)"
_ENDS = {"low": "lower", "high": "upper"}
MEANINGS = {
    "perm_better": "The share of the instances, from 0 to 1, in which the optimum of (P-Perm) has "
    "a larger |det| than that of (P).",
    "perm_equal": "The share, from 0 to 1, in which it has the same |det| as that of (P).",
    "perm_worse": "The share, from 0 to 1, in which it has a smaller |det| than that of (P).",
    "perm_is_max": "The share, from 0 to 1, in which no feasible matrix has a larger |det|.",
    "median_log10_gain": f"The median of {_GAIN}, from the closed form.",
    "worst_log10_gain": f"The least value of {_GAIN}.",
    "median_log10_shortfall": "The median of log₁₀ of the largest |det| over that of (P-Perm).",
    "q1_log10_gain": f"The lower quartile of {_GAIN}.",
    "q3_log10_gain": f"The upper quartile of {_GAIN}.",
    "mean_log_abs_det": "The mean of ln |det|, the natural logarithm, for the optimum of (P).",
    "mean_permuted_log_abs_det": "The mean of ln |det| for the optimum of (P-Perm).",
    "mean_max_log_abs_det": "The mean of ln |det| for the feasible matrix of largest volume.",
    "expected_log_abs_det": "The exact mean of ln |det| for the optimum of (P), which is known for "
    "`dirichlet`, `dirichlet:A` and `uniform-p` weights.",
    **sides.MEANINGS,
    **{
        f"perm_better_ci_{end}": f"The {word} end of the 95% Wilson interval of `perm_better`."
        for end, word in _ENDS.items()
    },
    **{
        f"median_ci_{end}": f"The {word} end of the 95% interval of `median_log10_gain`, from "
        "order statistics, which needs six instances."
        for end, word in _ENDS.items()
    },
    "singular": "The number of instances in which (P) has |det| = 0. The factor is then infinite, "
    "or 1 if (P-Perm) has |det| = 0 too.",
    "worst_instance": "The instance with the least factor, whose weights `Results.weights` gives.",
    "mean_trace": "The mean optimum of (P).",
    "mean_permuted_trace": "The mean optimum of (P-Perm).",
    "expected_trace": "The exact mean optimum of (P), which is known for `dirichlet` weights.",
    "log_abs_det": "ln |det| of the closed form's optimum of (P).",
    "permuted_log_abs_det": "ln |det| of the closed form's optimum of (P-Perm).",
    "solver_log_abs_det": "ln |det| of the solver's matrix for (P).",
    "solver_permuted_log_abs_det": "ln |det| of the solver's matrix for its own matching.",
    "solver_median_log10_gain": f"The median of {_GAIN}, from the solver's matrices, over the "
    "instances for which it gave both.",
}
MEANS = {
    "mean_log_abs_det": "(P)",
    "mean_permuted_log_abs_det": "(P-Perm)",
    "mean_max_log_abs_det": "largest simplex",
}


def with_quantiles(samples: pd.DataFrame) -> pd.DataFrame:
    """Replace the distributions ``gain`` and ``shortfall`` by their quantiles and intervals."""
    found = []
    for row in samples.to_dict("records"):
        gain, shortfall = row.pop("gain"), row.pop("shortfall")
        row["median_ci_low"], row["median_ci_high"] = gain.median_interval()
        row["worst_log10_gain"], row["worst_instance"] = gain.least, gain.least_instance
        for name, share in (("q1", 0.25), ("median", 0.5), ("q3", 0.75)):
            row[f"{name}_log10_gain"] = gain.quantile(share)
        better = metrics.wilson_interval(
            round(row["perm_better"] * row["instances"]), row["instances"]
        )
        row |= {f"perm_better_{end}": value for end, value in better.items()}
        found.append(row | {"median_log10_shortfall": shortfall.quantile(0.5)})
    return pd.DataFrame(found)


def _solved_gain(solves: pd.DataFrame, is_formula: bool) -> float:
    side = "" if is_formula else "solver_"
    gains = metrics.log10_gain(solves[f"{side}permuted_log_abs_det"], solves[f"{side}log_abs_det"])
    return median(pd.Series(gains))


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The factors are text, since they can be too large for a float."""
    part = sides.side_by_side(table, rows, "Median of those solved", _solved_gain)
    solved = [name for name in part if name not in table][2:]  # After the solver and the count.
    columns = ["median_log10_gain", "median_ci_low", "median_ci_high", *solved]
    factor, low, high, *others = metrics.aligned_powers(*(part[name] for name in columns))
    larger, smaller = metrics.aligned(100 * part["perm_better"], 100 * part["perm_worse"])
    return part.assign(
        larger=larger,
        smaller=smaller,
        singular_count=part["singular"] if part["singular"].any() else None,
        factor=factor,
        interval=metrics.ranges(low, high),
        reached=metrics.aligned_powers(2 - part["median_log10_shortfall"])[0],
        **dict(zip(solved, others, strict=True)),
    )


def table_caption(table: pd.DataFrame, rows: Rows) -> str:
    said = (
        "How often (P-Perm) gives a larger or smaller |det| than (P), by what factor, and the "
        f"median share that it reaches of the largest |det|, on {metrics.sampled(table)}."
    )
    if table["singular"].any():
        said += " “Singular” counts those in which (P) has |det| = 0."
    if (solves := sides.solves_shown(rows)).empty:
        return f"{said} All is from the closed form."
    said += f" {titles(solves['solver'])} also solved the first of them{sides.scope(table, rows)}."
    if solves["solver_permuted_log_abs_det"].isna().any():
        said += " A layer's median leaves out those for which it gave no matrices."
    return said


def findings(table: pd.DataFrame, rows: Rows) -> Iterator[str]:
    yield from sides.credits(rows)
    for family, part in table.groupby("family", sort=False):
        row = part.loc[part["n"].idxmax()]
        where = f"At n = {row.n:,} with {family} weights"
        plain, permuted, largest = row[list(MEANS)]
        if -np.inf < plain < -1e-9:
            yield (
                f"{where}, reordering recovers {1 - permuted / plain:.0%} of the loss in volume on "
                f"a log scale: the mean of ln |det| is {plain:,.2f} for (P), {permuted:,.2f} for "
                f"(P-Perm) and {largest:,.2f} at best."
            )
        else:
            larger = out_of(row.perm_better * row.instances, row.instances)
            yield f"{where}, (P-Perm) gave a larger simplex in {larger} instances."
    if (row := table.loc[table["perm_worse"].idxmax()]).perm_worse:
        yield (
            f"(P-Perm) shrank the simplex most often with {row.family} weights at n = {row.n:,}: "
            f"in {percent(row.perm_worse)} of the instances, at worst to "
            f"{power_of_ten(row.worst_log10_gain)} of its volume."
        )


def figure_gain(table: pd.DataFrame, rows: Rows) -> Figure:
    """The factor by which (P-Perm) multiplies |det|: its median, and lines between its quartiles.
    Any bars show how each solver's answers compare, over all the table's rows."""
    drawing, axes = style.panel_above_agreements(rows.tables.get("by-solver"))
    finite = table.replace([np.inf, -np.inf], np.nan)
    for k, (family, look) in enumerate((looks := style.distinct(table["family"])).items()):
        part = finite[finite["family"] == family].sort_values("n")
        sizes = style.side_by_side(part["n"], k, len(looks), table["n"])
        axes.plot(sizes, part["median_log10_gain"], **look)
        axes.vlines(sizes, part["q1_log10_gain"], part["q3_log10_gain"], color=look["color"])
    style.size_axis(axes, table["n"])
    style.power_axis(axes, "|det| of (P-Perm) over that of (P)")
    style.legend(drawing, 3)
    return drawing


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The volume of the simplex as a share of the whole one, which is |det U|: its geometric mean
    for the optima of (P) and (P-Perm), and for the largest feasible simplex."""
    drawing, places = style.wrapped_panels(table["family"], height=2.8)
    for family, axes in places.items():
        part = table[table["family"] == family].set_index("n").sort_index()
        for column, look in zip(MEANS, style.distinct(MEANS.values()).values(), strict=True):
            axes.plot(part[column] / np.log(10), **look)
        if len(exact := part["expected_log_abs_det"].dropna() / np.log(10)):
            axes.plot(exact, "k_", markersize=13, label="exact, for (P)")
        if not np.isfinite(part["mean_log_abs_det"]).any():
            axes.set_title(f"{style.plain(family)}: no mean for (P)", fontsize=10)
        style.size_axis(axes, table["n"], label="n")
        style.power_axis(axes, "volume")
    style.legend(drawing, 2)
    return drawing
