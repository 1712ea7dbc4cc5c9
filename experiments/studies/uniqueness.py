"""How often is the optimum unique, and does a solver agree with the paper's criterion?

`unique_share` applies the criterion: p exceeds q at most once, or falls short of it at most once.
`ci_low` and `ci_high` are its 95% Wilson interval. `expected` is the exact probability
2n / C(2n − 2, n − 1), which holds for `dirichlet` weights.

The first instances are also decided by `lp_solver` alone, in `lp_checked` solves: with the trace
held at its optimum, a random direction is minimised and maximised, and the optimum is unique if the
two matrices are within 1e-7. `lp_disagreements` counts where that contradicts the criterion. With
tiny weights, the solver's tolerances can make it do so.
"""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

import closedform as cf
from experiments.instances import Given
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import listed, out_of, wilson_interval, with_checks
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, Sample

HEADINGS = {
    "family": "Weights",
    "n": "n",
    "instances": "Instances",
    "unique_share": "Unique (%)",
    "ci_low": "95% interval from (%)",
    "ci_high": "to (%)",
    "expected": "Exact (%)",
}
FAMILIES = ["dirichlet", "uniform-p", "ties"]
POINT_WIDTH = 1e-7


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    setups = plan.setups([("primal", "paper")], plan.layers(["matrix"]), plan.solvers(["highs"]))
    for sample in plan.samples(FAMILIES, sizes, plan.pick(300, 3_000, 50_000)):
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
    """The first family at its first 8 sizes, in percent."""
    first = table[table["family"] == table["family"].iloc[0]].head(8)
    return first.assign(**100 * first[["unique_share", "ci_low", "ci_high", "expected"]])


def findings(table: pd.DataFrame) -> Iterator[str]:
    first = table[table["family"] == table["family"].iloc[0]]
    shown = first[first["n"] > 3] if (first["n"] > 3).any() else first
    cases = (
        f"{out_of(r.unique_share * r.instances, r.instances)} instances at n = {r.n}"
        + (f" ({r.unique_share:.1%}; exactly {r.expected:.1%})" if pd.notna(r.expected) else "")
        for r in shown.head(2).itertuples()
    )
    yield f"With {first['family'].iloc[0]} weights, the optimum was unique in {listed(cases)}."
    if checked := table["lp_checked"].sum():
        yield (
            f"Deciding without the paper's criterion, {table['lp_solver'].iloc[0]} agreed with it "
            f"in {out_of(checked - table['lp_disagreements'].sum(), checked)} solves."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of instances with a unique optimum, with 95% intervals."""
    drawing, ((axes,),) = style.panels(1, 1, style.PHONE, 3.2)
    for k, (family, part) in enumerate(table.sort_values("n").groupby("family")):
        errors = [(part["unique_share"] - part[end]).abs() for end in ("ci_low", "ci_high")]
        look = style.series(k, style.plain(family)) | {"markersize": 4, "linestyle": ":"}
        axes.errorbar(part["n"], part["unique_share"], errors, **look)
    if len(law := table.dropna(subset="expected").sort_values("n")):
        axes.plot(law["n"], law["expected"], color="black", lw=1, label="exact, for dirichlet")
    style.share_axis(axes, "share with a unique optimum")
    style.size_axis(axes, table["n"])
    style.legend(drawing, 2)
    return drawing
