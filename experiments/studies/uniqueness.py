"""How often is the optimum of (P) unique, and does a solver agree with the paper's criterion?

`unique_share` applies the criterion: p exceeds q at most once, or falls short of it at most once.
`ci_low` and `ci_high` are its 95% Wilson interval. `expected` is the exact probability
2n / C(2n − 2, n − 1), which holds for flat-Dirichlet weights.

The first `lp_checked` instances are also decided by HiGHS alone: with the trace held at its
optimum, a random direction is minimised and maximised, and the optimum is unique if the two
matrices are within 1e-7. `lp_disagreements` counts where that contradicts the criterion. On
hard weights, the solver's tolerances can make it do so.
"""

from collections.abc import Iterator

import pandas as pd

import closedform as cf
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import wilson_interval, with_checks
from experiments.plots.style import WIDTH, Figure, legend, neutral, panels, share_axis, size_axis
from experiments.study import Plan, Rows

FAMILIES = ["dirichlet", "uniform-p", "ties"]
POINT_WIDTH = 1e-7


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    count = plan.instances(plan.pick(300, 3_000, 50_000))
    for family in plan.families(FAMILIES):
        for n in plan.sizes(sizes):
            yield Measure(share_unique, (family, n, plan.seed, count))
            for instance in generate(family, n, plan.seed, min(count, plan.pick(5, 25, 25))):
                yield Solve(instance, Setup("primal", "paper", "matrix"), probe_face=True)


def share_unique(family: str, n: int, seed: int, count: int) -> list[Row]:
    unique = sum(cf.is_unique(*instance.weights()) for instance in generate(family, n, seed, count))
    row = {"family": family, "n": n, "instances": count, "unique_share": unique / count}
    expected = cf.uniqueness_probability(n) if family == "dirichlet" else None
    return [row | wilson_interval(unique, count) | {"expected": expected}]


def table(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    decided = checks["face_width"].notna()
    disagrees = decided & ((checks["face_width"] <= POINT_WIDTH) != (checks["unique"] == 1))
    shares = rows.measurements.astype({"expected": float})
    return with_checks(shares, checks, lp_checked=decided, lp_disagreements=disagrees)


def findings(table: pd.DataFrame) -> Iterator[str]:
    first = table[table["family"] == table["family"].iloc[0]]
    shown = first[first["n"] > 3] if (first["n"] > 3).any() else first
    cases = (
        f"{r.unique_share:.1%} at n = {r.n}"
        + (f" (exact: {r.expected:.1%})" if pd.notna(r.expected) else "")
        for r in shown.head(3).itertuples()
    )
    yield f"The optimum was unique in {', '.join(cases)} for {first['family'].iloc[0]} weights."
    if checked := table["lp_checked"].sum():
        yield (
            f"Deciding on its own, HiGHS agreed with the paper's criterion on "
            f"{checked - table['lp_disagreements'].sum():,} of {checked:,} instances."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of instances with a unique optimum, with 95% intervals."""
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=3)
    for k, (family, part) in enumerate(table.sort_values("n").groupby("family")):
        errors = [(part["unique_share"] - part[end]).abs() for end in ("ci_low", "ci_high")]
        style = neutral(k, family) | ({"linestyle": ""} if family == "dirichlet" else {})
        axes.errorbar(part["n"], part["unique_share"], errors, capsize=3, **style)
    if len(law := table.dropna(subset="expected").sort_values("n")):
        axes.plot(law["n"], law["expected"], color="black", lw=1, label="exact law for dirichlet")
    share_axis(axes, "share with a unique optimum")
    size_axis(axes, table["n"])
    legend(drawing)
    return drawing
