"""How fast is the closed form, against the least work conceivable and against general algorithms?

Each row times both sides in turn in one process, on the same flat-Dirichlet weights, and gives the
medians; a side that takes under 20 ms is called again until that much has passed.
`ratio` is the closed form's time, validation included, over the reference's. `growth` is
its time over that at the size before, which in the profiles has a tenth of the points.

In a `long chain` the sorted values of p and q alternate, which is the worst case for
`max_permuted_trace`.

`agrees` says that both sides found the same optimum. Sorting finds none, so there it says that the
matching is a permutation, has the trace reported, and is no worse than the sorted one. `added_mb`
is the rise in peak memory, with the weights and the reference included.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

import closedform as cf
from experiments.instances import Generated
from experiments.jobs import Job, Measure, Row
from experiments.metrics import race
from experiments.plots.style import WIDTH, Figure, legend, panels
from experiments.studies import _references as references
from experiments.study import Plan, Rows
from models.answer import Array

TIMED = True
SORTING = "two argsorts"
REFERENCES: dict[str, Callable[[Array, Array], Any]] = {
    "np.minimum(p / q, 1)": lambda p, q: np.minimum(p / q, 1),
    "POT emd": references.pot_trace,
    "SciPy assignment": references.scipy_permuted_trace,
    SORTING: lambda p, q: (np.argsort(p), np.argsort(q)),
}


def jobs(plan: Plan) -> Iterator[Job]:
    large = plan.sizes(plan.pick([10**3, 10**4], [10**5, 10**6], [10**5, 10**6]))
    few = plan.pick(1, 1, 5)
    cases = [("max_trace", "np.minimum(p / q, 1)", "flat", n, 21) for n in large]
    # The general algorithms need a table of n² entries, so they stop at a smaller size.
    if plan.has_pot():
        cases += [("max_trace", "POT emd", "flat", min(600, max(large)), 11)]
    dense = min(plan.pick(400, 4000, 4000), max(large))
    cases += [("max_permuted_trace", "SciPy assignment", "flat", dense, few)]
    cases += [
        ("max_permuted_trace", SORTING, w, n, max(few, 3))
        for w in ("flat", "long chain")
        for n in large
    ]
    return (Measure(time_both, (*case, plan.seed), fresh=True) for case in cases)


def long_chain(n: int, seed: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(seed)
    p, q = np.sort(rng.exponential(size=2 * n)).reshape(n, 2).T.copy()
    p[-1] += q.sum() - p.sum()
    return rng.permutation(p) / q.sum(), rng.permutation(q) / q.sum()


def time_both(
    function: str, reference: str, weights: str, n: int, repeats: int, seed: int
) -> list[Row]:
    flat = Generated("dirichlet", n, seed, 0)
    p, q = flat.weights() if weights == "flat" else long_chain(n, seed)
    ours, theirs = getattr(cf, function), REFERENCES[reference]
    for side in (ours, theirs):
        side(*Generated("dirichlet", 10, 0, 0).weights())
    (seconds, solution), (reference_s, found) = race(
        lambda: ours(p, q), lambda: theirs(p, q), repeats=repeats, at_least_s=0.02
    )
    if reference == SORTING:
        found = _checked_trace(p, q, solution.matching)
    return [
        {
            "function": function,
            "reference": reference,
            "weights": weights,
            "n": n,
            "agrees": bool(np.isclose(np.sum(found), solution.trace, rtol=1e-9)),
            "closed_form_s": seconds,
            "reference_s": reference_s,
            "ratio": seconds / reference_s,
        }
    ]


def _checked_trace(p: Array, q: Array, matching: Any) -> float:
    """The trace of a matching, or NaN unless it is a permutation as good as the sorted one."""
    trace = np.minimum(p[matching] / q, 1).sum()
    sorted_trace = np.minimum(np.sort(p) / np.sort(q), 1).sum()
    is_permutation = (np.bincount(matching, minlength=len(p)) == 1).all()
    return trace if is_permutation and trace >= sorted_trace * (1 - 1e-12) else np.nan


def table(rows: Rows) -> pd.DataFrame:
    timings = rows.measurements
    smaller = timings.groupby(["function", "reference", "weights"])["closed_form_s"].shift()
    return timings.assign(added_mb=rows.added_mb, growth=timings["closed_form_s"] / smaller)


def findings(table: pd.DataFrame) -> Iterator[str]:
    flat = table[table["weights"] == "flat"]
    largest = flat.sort_values(["function", "n"], ascending=[False, True]).drop_duplicates(
        ["function", "reference"], keep="last"
    )
    for function, part in largest.groupby("function", sort=False):
        cases = (f"{_compared(r.ratio)} {r.reference} at n = {r.n:,}" for r in part.itertuples())
        yield f"{function} {', and '.join(cases)}."
    if not table["agrees"].all():
        yield f"The closed form disagreed with its reference in {(~table['agrees']).sum()} timings."


def _compared(ratio: float) -> str:
    if ratio >= 1:
        return f"took {ratio:.1f} times as long as"
    return f"was {1 / ratio:,.{0 if ratio < 0.1 else 1}f} times faster than"


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The median time of the closed form and of each reference."""
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=0.8 + 0.4 * len(table))
    names = [
        f"{r.function}, {r.weights}, n = {r.n:,}\nagainst {r.reference}" for r in table.itertuples()
    ]
    axes.hlines(names, table["closed_form_s"], table["reference_s"], color="#bbbbbb", zorder=1)
    axes.scatter(table["closed_form_s"], names, color="black", label="closed form")
    axes.scatter(table["reference_s"], names, color="white", edgecolor="black", label="reference")
    axes.set(xscale="log", xlabel="median time (s)")
    axes.tick_params(axis="y", labelsize=9)
    axes.invert_yaxis()
    legend(drawing)
    return drawing
