"""How fast is the closed form, against general algorithms and against one pass over the data?

Each row times both sides in turn in one process, on the same `dirichlet` weights (`flat` in the
table), and gives the medians. A side that takes under 20 ms is called again until that much has
passed. The closed form checks its input, and returns the matrix as O(n) factors.

In a `long chain` the sorted values of p and q alternate, which is the worst case for
`max_permuted_trace`.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closedform as cf
from experiments import main
from experiments.instances import Generated
from experiments.jobs import Job, Measure, Row
from experiments.metrics import compared, pot_trace, race, scipy_permuted_trace
from experiments.plots.style import PHONE, SERIES, Figure, legend, log_axis, panels
from experiments.study import Plan, Rows

Vector = NDArray[np.float64]

TIMED = True
HEADINGS = {
    "function": "Function",
    "reference": "Reference",
    "weights": "Weights",
    "n": "n",
    "closed_form_ms": "Closed form (ms)",
    "reference_ms": "Reference (ms)",
}
MEANINGS = {
    "function": "The function of `closedform` that was timed.",
    "reference": "What it was timed against.",
    "weights": "`flat` for `dirichlet` weights, or `long chain` for the worst case.",
    "agrees": "Whether both found the same optimum, or against sorting, whether the matching is a "
    "permutation that has the trace reported and is no worse than the sorted one.",
    "closed_form_s": "The median seconds of the closed form.",
    "reference_s": "The median seconds of the reference.",
    "ratio": "The closed form's time over the reference's.",
    "added_mb": "The rise in peak memory in megabytes, with the weights and the reference.",
    "growth": "The closed form's time over that at the size before.",
}
SORTING = "two argsorts"
REFERENCES: dict[str, Callable[[Vector, Vector], Any]] = {
    "np.minimum(p / q, 1)": lambda p, q: np.minimum(p / q, 1),
    "POT emd": pot_trace,
    "SciPy assignment": scipy_permuted_trace,
    SORTING: lambda p, q: (np.argsort(p), np.argsort(q)),
}


def jobs(plan: Plan) -> Iterator[Job]:
    large = plan.sizes(plan.pick(smoke=[10**3, 10**4], quick=[10**5, 10**6], full=[10**5, 10**6]))
    few = plan.pick(smoke=1, quick=1, full=5)
    cases = [("max_trace", "np.minimum(p / q, 1)", "flat", n, 21) for n in large]
    # The general algorithms need a table of n² entries, so they stop at a smaller size.
    if plan.has_pot():
        cases += [("max_trace", "POT emd", "flat", min(600, max(large)), 11)]
    dense = min(plan.pick(smoke=400, quick=4000, full=4000), max(large))
    cases += [("max_permuted_trace", "SciPy assignment", "flat", dense, few)]
    cases += [
        ("max_permuted_trace", SORTING, w, n, max(few, 3))
        for w in ("flat", "long chain")
        for n in large
    ]
    return (Measure(time_both, (*case, plan.seed), fresh=True) for case in cases)


def long_chain(n: int, seed: int) -> tuple[Vector, Vector]:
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


def _checked_trace(p: Vector, q: Vector, matching: NDArray[np.intp]) -> float:
    """The trace of a matching, or NaN unless it is a permutation as good as the sorted one."""
    trace = np.minimum(p[matching] / q, 1).sum()
    sorted_trace = np.minimum(np.sort(p) / np.sort(q), 1).sum()
    is_permutation = (np.bincount(matching, minlength=len(p)) == 1).all()
    return trace if is_permutation and trace >= sorted_trace * (1 - 1e-12) else np.nan


def table(rows: Rows) -> pd.DataFrame:
    timings = rows.measurements
    smaller = timings.groupby(["function", "reference", "weights"])["closed_form_s"].shift()
    return timings.assign(added_mb=rows.added_mb, growth=timings["closed_form_s"] / smaller)


def at_largest_size(table: pd.DataFrame) -> pd.Series:
    return table["n"] == table.groupby(["function", "reference", "weights"])["n"].transform("max")


SHOWN = {"n": at_largest_size}


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(
        closed_form_ms=1000 * table["closed_form_s"], reference_ms=1000 * table["reference_s"]
    )


def table_caption(table: pd.DataFrame) -> str:
    return "The median time of the closed form and of a reference, on one instance of each size."


def findings(table: pd.DataFrame) -> Iterator[str]:
    flat = main_rows(table).query("weights == 'flat'").sort_values("ratio")
    for r in flat.drop_duplicates("function").itertuples():
        yield f"At n = {r.n:,}, {r.function} was {compared(r.ratio)} {r.reference}."
    if not table["agrees"].all():
        yield f"The closed form disagreed with its reference in {(~table['agrees']).sum()} timings."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The median time of the closed form and of each reference."""
    part = main_rows(table)
    ours, theirs, places = part["closed_form_ms"], part["reference_ms"], range(len(part))
    drawing, ((axes,),) = panels(1, 1, width=PHONE, height=0.6 + 0.7 * len(part))
    axes.hlines(places, ours, theirs, color="#bbbbbb", zorder=1)
    axes.plot(ours, places, "o", color=SERIES[0], label="closed form")
    axes.plot(theirs, places, "ks", mfc="none", label="reference")
    for k, r in enumerate(part.itertuples()):
        text = f"{r.function}, {r.weights}, n = {r.n:,}:\n{compared(r.ratio)} {r.reference}"
        axes.text(0.02, k - 0.14, text, transform=axes.get_yaxis_transform(), va="bottom")
    axes.set(yticks=[], ylim=(len(part) - 0.7, -0.8))
    log_axis(axes, "median time (ms)")
    legend(drawing)
    return drawing


if __name__ == "__main__":
    main()
