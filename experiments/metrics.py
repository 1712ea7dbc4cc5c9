"""What studies share to sum up their rows: counts, times, and the words that report them."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from statistics import median
from time import perf_counter
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import models
from experiments.judging import TOLERANCE, Cause, Verdict, gaps, optimum
from experiments.wording import (
    aligned,
    aligned_powers,
    compared,
    conditions,
    listed,
    out_of,
    percent,
    power_of_ten,
    ranges,
    sampled,
    terse,
    title,
    titles,
    under,
)
from models.answer import Array
from models.weights import gains

__all__ = [
    "CAUSES",
    "FEWEST_PAIRS",
    "SHIFT_S",
    "TOLERANCE",
    "VERDICTS",
    "after_warnings",
    "aligned",
    "aligned_powers",
    "breakdown",
    "compared",
    "conditions",
    "count_verdicts",
    "first_family",
    "gaps",
    "how_often",
    "is_hard",
    "layers_that_round",
    "listed",
    "log10_gain",
    "on_one_layer",
    "optimum",
    "out_of",
    "outcomes",
    "percent",
    "performance_ratios",
    "pot_trace",
    "power_of_ten",
    "race",
    "ranges",
    "rank_by_time",
    "sampled",
    "scipy_permuted_trace",
    "shifted_geometric_mean",
    "shifted_interval",
    "tally",
    "terse",
    "title",
    "titles",
    "under",
    "wilson_interval",
    "with_checks",
    "with_duals",
    "with_warnings",
]

T = TypeVar("T")
SHIFT_S = 0.01
"""Added to each time before its logarithm is taken, so that noise in tiny times counts little."""
FEWEST_PAIRS = 10
"""With fewer instances than this, no solver is called faster than another."""
VERDICTS = [verdict.value for verdict in Verdict]
CAUSES = [cause.value for cause in Cause]


def count_verdicts(
    solves: pd.DataFrame, keys: Sequence[str], **more: tuple[str, object]
) -> pd.DataFrame:
    """Count the verdicts and causes in each group of solves.

    Parameters
    ----------
    solves
        Rows of ``runs.csv``.
    keys
        The columns to group by.
    **more
        Further columns as pandas' named aggregations, such as ``gap=("rel_gap", "max")``.

    Returns
    -------
    pandas.DataFrame
        A row per group: the keys, ``instances``, a count per verdict, ``more``, a count per cause.
    """
    marks = {verdict: solves["verdict"] == verdict for verdict in VERDICTS}
    causes = {cause: solves["cause"] == cause for cause in CAUSES if "cause" in solves}
    counts = {name: (name, "sum") for name in marks} | more
    counts |= {name: (name, "sum") for name in causes if name not in more}
    groups = solves.assign(**marks, **causes).groupby(list(keys), sort=False, dropna=False)
    return groups.agg(instances=("verdict", "size"), **counts).reset_index()


def outcomes(counts: pd.DataFrame) -> pd.DataFrame:
    """A result of `count_verdicts` with each solve counted once: by its cause, if it has one."""
    split = counts[["correct", *CAUSES, *VERDICTS[3:]]]
    return split.assign(other=counts[VERDICTS].sum(axis=1) - split.sum(axis=1))


def with_duals(solves: pd.DataFrame) -> pd.DataFrame:
    """Add ``duals_judged`` (a correct solve gave duals) and ``duals_wrong`` (by over 1e-6)."""
    error = solves[["dual_gap", "dual_residual"]].max(axis=1).where(solves["verdict"] == "correct")
    return solves.assign(duals_judged=error.notna(), duals_wrong=error > TOLERANCE)


def with_warnings(solves: pd.DataFrame) -> pd.DataFrame:
    """Mark each solve that followed a warning: ``warned_correct`` if correct, else ``warned``."""
    has_warning = solves["warning"].notna() & (solves["warning"] != "")
    correct = solves["verdict"] == "correct"
    return solves.assign(warned=has_warning & ~correct, warned_correct=has_warning & correct)


def with_checks(table: pd.DataFrame, checks: pd.DataFrame, **counts: pd.Series) -> pd.DataFrame:
    """Add counts of solves to a table that has a row per family and n.

    Each of ``counts`` is a condition on the solves in ``checks``, and becomes a column.
    """
    keys = ["family", "n"]
    totals = checks[keys].assign(**counts).groupby(keys).sum().reset_index()
    merged = table.merge(totals, on=keys, how="left")
    return merged.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))


def wilson_interval(successes: int, trials: int) -> dict[str, float]:
    """The 95% Wilson interval of a share, under the keys ``ci_low`` and ``ci_high``."""
    from scipy.stats import binomtest  # Slow to load.

    low, high = binomtest(successes, trials).proportion_ci(method="wilson")
    return {"ci_low": float(low), "ci_high": float(high)}


def log10_gain(log_abs_det: ArrayLike, before: ArrayLike) -> Array:
    """log₁₀ of one |det| over another, from their natural logarithms.

    They count as the same if those are within 1e-9, and two of 0 are the same too.
    """
    new, old = np.asarray(log_abs_det, float), np.asarray(before, float)
    with np.errstate(invalid="ignore"):
        difference = new - old
    is_same = (new == old) | (np.abs(difference) <= 1e-9)
    return np.where(is_same, 0, difference / np.log(10))


def is_hard(family: str) -> bool:
    """Whether a family's weights span more orders of magnitude than solvers' tolerances resolve.

    That is ``loguniform`` past 6 and ``dirichlet`` under 0.5. Nothing is assumed of a user's file.
    """
    match = re.fullmatch(
        r"(loguniform|dirichlet|dirichlet-numpy):(\d*\.?\d+(?:e[-+]?\d+)?)", str(family)
    )
    if match is None:
        return False
    return float(match[2]) > 6 if match[1] == "loguniform" else float(match[2]) < 0.5


def first_family(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of the table's first family, in the order of n."""
    return table[table["family"] == table["family"].iloc[0]].sort_values("n", kind="stable")


def on_one_layer(table: pd.DataFrame) -> pd.DataFrame:
    """The rows on which solvers are compared: ``matrix``, or else the layer with most solvers."""
    reach = table.groupby("layer", sort=False)["solver"].nunique()
    return table[table["layer"] == ("matrix" if "matrix" in reach else reach.idxmax())]


def shifted_geometric_mean(seconds: pd.Series) -> float:
    """The mean exp(mean(log(t + s))) − s of the times t, where s is `SHIFT_S`."""
    return float(np.exp(np.log(seconds + SHIFT_S).mean()) - SHIFT_S)


def shifted_interval(seconds: pd.Series) -> tuple[float, float]:
    """Student's 95% interval of the shifted geometric mean. It is NaN for a single time."""
    from scipy import stats

    logs = np.log(seconds.dropna() + SHIFT_S)
    if len(logs) < 2:
        return np.nan, np.nan
    half_width = stats.t.ppf(0.975, len(logs) - 1) * logs.sem()
    low, high = np.exp(logs.mean() + np.array([-half_width, half_width])) - SHIFT_S
    return max(float(low), 0), float(high)


def rank_by_time(*clocks: pd.DataFrame) -> pd.DataFrame:
    """Rank solvers by a paired test of their times, at a level of 5% shared among all the pairs.

    Parameters
    ----------
    *clocks
        Seconds, with a row per instance and a column per solver. If several measures are given, a
        solver counts as faster only if it is so in all of them.

    Returns
    -------
    pandas.DataFrame
        By solver: ``rank``, 1 plus the number of solvers that are significantly faster, and
        ``tied_with``, the names of those that the test cannot tell from it.
    """
    names = list(clocks[0].columns)
    ranks = dict.fromkeys(names, 1)
    ties: dict[str, list[str]] = {name: [] for name in names}
    for a, b in combinations(names, 2):
        found = {_slower(seconds, a, b, 0.05 / math.comb(len(names), 2)) for seconds in clocks}
        if found in ({a}, {b}):
            ranks[a if a in found else b] += 1
        else:
            ties[a].append(b)
            ties[b].append(a)
    return pd.DataFrame({"rank": ranks, "tied_with": {k: " ".join(v) for k, v in ties.items()}})


def _slower(seconds: pd.DataFrame, a: str, b: str, level: float) -> str | None:
    """The slower solver, if Wilcoxon's signed-rank test on the shifted logarithms can tell.

    A t-test would let a slow solver tie by failing now and then, which widens its spread.
    """
    from scipy import stats

    lead = np.log((seconds[a] + SHIFT_S) / (seconds[b] + SHIFT_S)).dropna()
    lead = lead[lead != 0]
    # The test is about the typical instance. Its verdict is used only if the means agree with it.
    testable = len(lead) >= FEWEST_PAIRS and lead.mean() * lead.median() > 0
    method = "exact" if len(lead) <= 50 else "asymptotic"
    if testable and stats.wilcoxon(lead, method=method).pvalue < level:
        return a if lead.mean() > 0 else b
    return None


def performance_ratios(solves: pd.DataFrame) -> pd.Series:
    """Each ``total_s`` over the best correct one on its instance; infinite unless correct."""
    seconds = solves["total_s"].where(solves["verdict"] == "correct")
    return (seconds / seconds.groupby(solves["instance"]).transform("min")).fillna(np.inf)


def race(*sides: Callable[[], T], repeats: int, at_least_s: float = 0) -> list[tuple[float, T]]:
    """Time functions in turn, so that a drift in the machine's speed affects them alike.

    Parameters
    ----------
    *sides
        The functions, which take no arguments.
    repeats
        How many times each is timed.
    at_least_s
        A short call is repeated for this long, so that the timing is not one of cold caches.

    Returns
    -------
    list of tuple
        For each function, the median seconds of a call and its last result.
    """
    times: list[list[float]] = [[] for _ in sides]
    results: dict[int, T] = {}
    for _ in range(repeats):
        for k, side in enumerate(sides):
            start, calls, elapsed = perf_counter(), 0, -1.0
            while elapsed < at_least_s:
                results.pop(k, None)  # Frees the last result before the next is made.
                results[k] = side()
                calls, elapsed = calls + 1, perf_counter() - start
            times[k].append(elapsed / calls)
    return [(median(seconds), results[k]) for k, seconds in enumerate(times)]


def pot_trace(p: Array, q: Array) -> float:
    """The optimum of (P) for weights p and q, as a transport problem by POT's network simplex."""
    import ot

    # POT only warns when its iteration limit cuts it short, so the limit is put out of reach.
    plan = ot.emd(q, p, -np.diag(1 / q), numItermax=10**9)
    return float((plan.diagonal() / q).sum())


def scipy_permuted_trace(p: Array, q: Array) -> float:
    """The optimum of (P-Perm) for weights p and q, by SciPy's assignment solver."""
    from scipy.optimize import linear_sum_assignment

    table = gains(p, q)
    return float(table[linear_sum_assignment(table, maximize=True)].sum())


def how_often(successes: int, trials: int) -> str:
    """The strongest word for a share that its 95% Wilson interval supports, such as ``usually``."""
    low, high = wilson_interval(successes, trials).values()
    if low > 0.5:
        return "almost always" if low > 0.99 else "usually"
    if high < 0.1:
        return "almost never" if high < 0.01 else "seldom"
    return "sometimes" if low > 0.01 else "too few instances to say"


def breakdown(counts: pd.DataFrame) -> str:
    """What is not correct in a result of `count_verdicts`, such as ``5 gave_up, 3 violation``."""
    totals = outcomes(counts).sum().drop("correct").sort_values(ascending=False, kind="stable")
    return ", ".join(f"{count:,} {name}" for name, count in totals.items() if count)


def tally(counts: pd.DataFrame, what: str = "solves") -> str:
    """A result of `count_verdicts`, as in ``5 of 8 solves were correct (the rest: 3 gave_up)``."""
    said = f"{out_of(counts['correct'].sum(), counts['instances'].sum())} {what} were correct"
    return f"{said} (the rest: {others})" if (others := breakdown(counts)) else said


def after_warnings(counts: pd.DataFrame) -> Iterator[str]:
    """A sentence on the solves that followed a warning, if the column ``warned`` counts any."""
    columns = ["warned", "warned_correct", "instances", "correct"]
    totals = counts.filter(items=columns).groupby(counts["solver"], sort=False).sum()
    if len(totals := totals[totals["warned"] > 0]):
        cases = []
        for r in totals.itertuples():
            cases.append(f"{r.Index} before {out_of(r.warned, r.instances - r.correct)} failures")
            if r.correct and "warned_correct" in totals:
                cases[-1] += f" and {out_of(r.warned_correct, r.correct)} correct solves"
        yield (
            "The engine warned about the model, for example of tiny coefficients: "
            f"{'; '.join(cases)}."
        )


def layers_that_round(counts: pd.DataFrame) -> Iterator[str]:
    """A warning if a layer rounds the numbers for a solver which then had failures."""
    failing = counts[counts["wrong"] + counts["failed"] > 0].drop_duplicates(["layer", "solver"])
    routes = zip(failing["layer"], failing["solver"], strict=True)
    known = [(title(solver), models.rounding(layer, solver)) for layer, solver in routes]
    if said := "; ".join(f"for {solver}, {rounding}" for solver, rounding in known if rounding):
        yield f"A failure may be the layer's ({said}). --layer matrix judges the engine alone."
