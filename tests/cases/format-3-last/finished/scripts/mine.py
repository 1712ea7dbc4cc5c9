"""How often is the optimum unique, and does a solver agree with the paper's criterion?

By the paper's criterion, the optimum of (P) is unique if p exceeds q at most once, or falls short
of it at most once. The first instances are also decided by a solver alone: with the trace held at
its optimum, a random direction is minimised and maximised, and the optimum is unique if the two
matrices are within 1e-7. With tiny weights, the solver's tolerances can make it disagree.
"""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

import closedform as cf
from experiments.instances import Given
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import first_family, listed, out_of, wilson_interval, with_checks
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, Sample

HEADINGS = {
    "family": "Weights",
    "n": "n",
    "instances": "Instances",
    "unique_share_percent": "Unique (%)",
    "ci_low_percent": "95% interval from (%)",
    "ci_high_percent": "to (%)",
    "expected_percent": "Exact (%)",
}
MEANINGS = {
    "unique_share": "The share of the instances, from 0 to 1, in which (P) has only one optimum.",
    "ci_low": "The lower end of the 95% Wilson interval of that share.",
    "ci_high": "The upper end of the 95% Wilson interval of that share.",
    "expected": "The exact probability of a unique optimum for `dirichlet` weights, which is "
    "2n / C(2n − 2, n − 1) from n = 3 on.",
    "lp_checked": "The number of solves that decided uniqueness without the paper's criterion.",
    "lp_disagreements": "The number of those solves that contradict the criterion.",
    "lp_solver": "The solver of those solves.",
}
FAMILIES = ["dirichlet", "uniform-p", "ties"]
POINT_WIDTH = 1e-7


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    setups = plan.setups([("primal", "paper")], plan.layers(["matrix"]), plan.solvers(["highs"]))
    families = FAMILIES[:1] if plan.grid.sizes else FAMILIES
    for sample in plan.samples(families, sizes, plan.pick(300, 3_000, 50_000)):
        yield Measure(share_unique, sample.arguments)
        for instance in islice(sample, plan.pick(5, 25, 25)):
            yield from (Solve(instance, setup, probe_face=True) for setup in setups)


def share_unique(family: str, n: int, seed: int, count: int, *given: Given) -> list[Row]:
    unique = sum(cf.is_unique(*i.weights()) for i in Sample(family, n, seed, count, given))
    row = {"family": family, "n": n, "instances": count, "unique_share": unique / count}
    expected = cf.uniqueness_probability(n) if family == "dirichlet" and not given else None
    return [row | wilson_interval(unique, count) | {"expected": expected}]


def table(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    decided = checks["face_width"].notna()
    disagrees = decided & ((checks["face_width"] <= POINT_WIDTH) != (checks["unique"] == 1))
    shares = rows.measurements.astype({"expected": float})
    shares = with_checks(shares, checks, lp_checked=decided, lp_disagreements=disagrees)
    return shares.assign(lp_solver=listed(checks["solver"].unique()))


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    """The first family, in percent."""
    first = first_family(table)
    shares = first[["unique_share", "ci_low", "ci_high", "expected"]]
    return first.join(100 * shares.add_suffix("_percent"))


def table_caption(table: pd.DataFrame) -> str:
    has_formula = first_family(table)["expected"].notna().any()
    formula = " and the exact probability" if has_formula else ""
    return f"How often (P) has a unique optimum, with Wilson's interval{formula}."


def findings(table: pd.DataFrame) -> Iterator[str]:
    first = first_family(table)
    # Up to n = 3 it is always unique, so the first size above that is quoted, if there is one.
    row = first.loc[first["n"].clip(upper=4).idxmax()]
    formula = f"; the formula gives {row.expected:.1%}" if pd.notna(row.expected) else ""
    yield (
        f"At n = {row.n}, the optimum was unique in {row.unique_share:.1%} of {row.instances:,} "
        f"{row.family} instances{formula}."
    )
    if checked := table["lp_checked"].sum():
        yield (
            f"Deciding without the paper's criterion, {table['lp_solver'].iloc[0]} agreed with it "
            f"in {out_of(checked - table['lp_disagreements'].sum(), checked)} solves."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of instances with a unique optimum, with 95% intervals."""
    drawing, ((axes,),) = style.panels(1, 1, style.PHONE, 3.2)
    for family, part in table.sort_values("n").groupby("family"):
        errors = [(part["unique_share"] - part[end]).abs() for end in ("ci_low", "ci_high")]
        look = style.family(family) | {"markersize": 4, "linestyle": ":"}
        axes.errorbar(part["n"], part["unique_share"], errors, **look)
    if len(law := table.dropna(subset="expected").sort_values("n")):
        axes.plot(law["n"], law["expected"], color="black", lw=1, label="exact, for dirichlet")
    style.share_axis(axes, "share with a unique optimum")
    style.size_axis(axes, table["n"])
    style.legend(drawing, 2)
    return drawing
