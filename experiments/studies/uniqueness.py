"""How often is the optimum of (P) unique, and does a solver agree with the paper's criterion?

`unique_share` applies the criterion: p exceeds q at most once, or falls short of it at most once.
`ci_low` and `ci_high` are its 95% Wilson interval. `expected` is the exact probability
2n / C(2n − 2, n − 1), which holds for flat-Dirichlet weights.

The first `lp_checked` instances are also decided by HiGHS alone: with the trace held at its
optimum, a random direction is minimised and maximised, and the optimum is unique if the two
matrices are within 1e-7. `lp_disagreements` counts where that contradicts the criterion.
"""

from collections.abc import Iterator

import pandas as pd

import closedform as cf
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import wilson_interval, with_checks
from experiments.plots.style import Figure, legend, neutral, panels
from experiments.study import Plan, Rows

FAMILIES = ["dirichlet", "uniform-p", "ties"]
POINT_WIDTH = 1e-7


def jobs(plan: Plan) -> Iterator[Job]:
    sizes = plan.pick([3, 4, 6], [3, 4, 5, 6, 8, 10], [2, 3, 4, 5, 6, 7, 8, 10, 30, 100])
    for family in FAMILIES:
        for n in sizes:
            yield Measure(share_unique, (family, n, plan.seed, plan.pick(300, 3_000, 50_000)))
            for instance in generate(family, n, plan.seed, plan.pick(5, 25, 40)):
                yield Solve(instance, Setup("primal", "paper", "highspy"), probe_face=True)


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
    flat = table[(table["family"] == "dirichlet") & (table["n"] > 3)].head(3)
    if len(flat):
        cases = (
            f"{r.unique_share:.1%} at n = {r.n} (exact: {r.expected:.1%})"
            for r in flat.itertuples()
        )
        yield f"For flat-Dirichlet weights the share of unique optima was {', '.join(cases)}."
    yield (
        f"Deciding uniqueness on its own, HiGHS contradicted the paper's criterion on "
        f"{table['lp_disagreements'].sum():,} of {table['lp_checked'].sum():,} instances."
    )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of instances with a unique optimum up to n = 10, with 95% intervals."""
    drawing, ((axes,),) = panels(1, 1, width=7, height=3.6)
    shown = table[(table["n"] <= 10) & (table["unique_share"] > 0)]
    for k, (family, part) in enumerate(shown.groupby("family", sort=False)):
        errors = [(part["unique_share"] - part[end]).abs() for end in ("ci_low", "ci_high")]
        style = neutral(k, family) | ({"linestyle": ""} if family == "dirichlet" else {})
        axes.errorbar(part["n"], part["unique_share"], errors, capsize=3, **style)
    law = table[table["n"] <= 10].dropna(subset="expected")
    axes.plot(law["n"], law["expected"], color="black", lw=1, label="exact law for dirichlet")
    axes.set(xlabel="n", ylabel="share with a unique optimum", yscale="log")
    legend(drawing)
    return drawing
