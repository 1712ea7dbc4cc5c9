"""The headings, caption, findings and figure of the study ``uniqueness``."""

from collections.abc import Iterator

import pandas as pd

from experiments.metrics import aligned, out_of, percent, ranges, title, titles
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Rows, sides

HEADINGS = {
    "n": "n",
    "instances": "Instances",
    "percent": "Unique (%)",
    "interval": "95% interval",
    "exact": "Exact (%)",
}
MEANINGS = {
    "unique_share": "The share of the row's instances, from 0 to 1, in which (P) has only one "
    "optimum by the paper's criterion.",
    "ci_low": "The lower end of the 95% Wilson interval of that share.",
    "ci_high": "The upper end of the 95% Wilson interval of that share.",
    "expected": "The exact probability of a unique optimum. From n = 3 on it is "
    "2n / C(2n − 2, n − 1) for `dirichlet` weights, and (n! + n) / n^(n − 1) for `uniform-p`.",
    **sides.MEANINGS,
    "unique": "1 if the optimum is unique by the paper's criterion, and 0 if it is not.",
    "solver_unique": "1 if the solver's `face_width` is at most 1e-7, and 0 if it is more.",
    "face_width": "The largest difference in an entry between the two matrices that the solver "
    "found at opposite ends of the optimal face.",
    "face_dimension": "The dimension of the set of all optima, from the closed form.",
    "distance": "The largest difference between an entry of the solver's matrix and of the closed "
    "form's, whether or not the optimum is unique.",
    "solver_unique_share": "The share, from 0 to 1, that the solver found unique, of the instances "
    "whose face it could measure.",
}


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    shares = (100 * table[name] for name in ("unique_share", "ci_low", "ci_high", "expected"))
    share, low, high, exact = aligned(*shares)
    part = table.assign(percent=share, interval=ranges(low, high), exact=exact)

    def count(solves: pd.DataFrame, is_formula: bool) -> str:
        found = solves["unique" if is_formula else "solver_unique"]
        return f"{found.sum():,}" if found.notna().all() else out_of(found.sum(), found.count())

    return sides.side_by_side(part, rows, "Unique among those solved", count)


def table_caption(table: pd.DataFrame, rows: Rows) -> str:
    said = "How often (P) has a unique optimum by the paper's criterion"
    if table["family"].nunique() == 1:
        said += f", with {table['family'].iloc[0]} weights"
    if (solves := sides.solves_shown(rows)).empty:
        return f"{said}. No solver's answers are in this table."
    solvers, scope = titles(solves["solver"]), sides.scope(table, rows)
    said += f". {solvers} also decided the first instances without it{scope}."
    if solves["solver_unique"].isna().any():
        said += " “3 of 20” means that the solver could measure only 20, and found 3 unique."
    return said


def findings(table: pd.DataFrame, rows: Rows) -> Iterator[str]:
    yield from sides.credits(rows)
    solves = sides.solves_shown(rows)
    for solver, part in solves[solves["agreement"] == "agreed"].groupby("solver", sort=False):
        if len(many := part[part["unique"] == 0]):
            yield (
                f"In the {len(many):,} of those with many optima, {title(solver)}'s matrix "
                f"differed from the formula's by a median of {many['distance'].median():.2g} in "
                "some entry; all optima are triangular with one diagonal, so |det| is the same."
            )
    for family, part in table.groupby("family", sort=False):
        row = part.loc[part["n"].idxmax()]
        exact = f"; the exact probability is {percent(row.expected)}" if row.expected >= 0 else ""
        yield (
            f"At n = {row.n:,}, the optimum was unique in {percent(row.unique_share)} of "
            f"{row.instances:,} {family} instances{exact}."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of instances with a unique optimum, with 95% intervals; a share of 0 has only its
    interval. Any bars show how each solver's answers compare, over all the table's rows."""
    drawing, axes = style.panel_above_agreements(rows.tables.get("by-solver"))
    looks = style.distinct(table["family"])
    for family, part in table.sort_values("n").groupby("family", sort=False):
        look = looks[family]
        axes.plot(part["n"], 100 * part["unique_share"].where(part["unique_share"] > 0), **look)
        axes.vlines(part["n"], 100 * part["ci_low"], 100 * part["ci_high"], color=look["color"])
    if len(law := table[table["expected"] >= table["ci_high"].min() / 100]):
        axes.plot(law["n"], 100 * law["expected"], "k_", markersize=13, label="exact")
    axes.set(yscale="log", ylabel="unique optimum (%)")
    axes.yaxis.set_major_formatter("{x:g}")
    style.size_axis(axes, table["n"])
    style.legend(drawing, 3)
    return drawing
