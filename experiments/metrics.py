"""Summaries that several studies share."""

import re
from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from experiments.judging import TOLERANCE, Verdict
from experiments.judging.causes import Cause

__all__ = [
    "CAUSES",
    "SHIFT_S",
    "VERDICTS",
    "count_verdicts",
    "performance_ratios",
    "race",
    "shifted_geometric_mean",
    "shifted_interval",
    "wilson_interval",
    "with_checks",
]

VERDICTS = [verdict.value for verdict in Verdict]
CAUSES = [cause.value for cause in Cause]
SHIFT_S = 0.01
FEWEST_PAIRS = 10
"""With fewer instances than this, no solver is called faster than another."""


def is_hard(family: str) -> bool:
    """Whether a family's weights span more orders of magnitude than solvers' tolerances resolve.

    That is ``loguniform`` past 6 and ``dirichlet`` under 0.5. Nothing is assumed of a user's file.
    """
    match = re.fullmatch(r"(loguniform|dirichlet):(\d*\.?\d+(?:e[-+]?\d+)?)", str(family))
    if match is None:
        return False
    return float(match[2]) > 6 if match[1] == "loguniform" else float(match[2]) < 0.5


def on_one_layer(table: pd.DataFrame) -> pd.DataFrame:
    """The rows on which solvers are compared: ``matrix``, or else the layer with most solvers."""
    reach = table.groupby("layer", sort=False)["solver"].nunique()
    return table[table["layer"] == ("matrix" if "matrix" in reach else reach.idxmax())]


def count_verdicts(solves: pd.DataFrame, keys: Sequence[str], **more: Any) -> pd.DataFrame:
    """A row per group: ``instances``, a count per verdict, ``more``, and a count per cause."""
    marks = {verdict: solves["verdict"] == verdict for verdict in VERDICTS}
    causes = {cause: solves["cause"] == cause for cause in CAUSES if "cause" in solves}
    counts = {name: (name, "sum") for name in marks} | more
    counts |= {name: (name, "sum") for name in causes if name not in more}
    groups = solves.assign(**marks, **causes).groupby(list(keys), sort=False, dropna=False)
    return groups.agg(instances=("verdict", "size"), **counts).reset_index()


def outcomes(counts: pd.DataFrame) -> pd.DataFrame:
    """Counts of verdicts, with ``wrong`` and ``failed`` split by cause. A row adds up to all."""
    split = counts[["correct", *CAUSES, *VERDICTS[3:]]]
    return split.assign(other=counts[VERDICTS].sum(axis=1) - split.sum(axis=1))


def breakdown(counts: pd.DataFrame) -> str:
    """The solves that were not correct, such as ``12 superoptimal, 3 violation``."""
    totals = outcomes(counts).sum().drop("correct").sort_values(ascending=False, kind="stable")
    return ", ".join(f"{count:,} {name}" for name, count in totals.items() if count)


def tally(counts: pd.DataFrame, what: str = "solves") -> str:
    """Such as ``5 of 8 solves were correct (the rest: 3 violation)``."""
    others = breakdown(counts)
    said = f"{counts['correct'].sum():,} of {counts['instances'].sum():,} {what} were correct"
    return f"{said} (the rest: {others})" if others else said


def listed(names: Sequence[str]) -> str:
    """Such as ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def with_duals(solves: pd.DataFrame) -> pd.DataFrame:
    """Mark the correct solves that gave duals, and those whose duals miss the tolerance."""
    error = solves[["dual_gap", "dual_residual"]].max(axis=1).where(solves["verdict"] == "correct")
    return solves.assign(duals_judged=error.notna(), duals_wrong=error > TOLERANCE)


def with_checks(table: pd.DataFrame, checks: pd.DataFrame, **counts: pd.Series) -> pd.DataFrame:
    """Add to a table by family and n how many of the solves ``checks`` meet each condition."""
    keys = ["family", "n"]
    totals = checks[keys].assign(**counts).groupby(keys).sum().reset_index()
    merged = table.merge(totals, on=keys, how="left")
    return merged.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))


def wilson_interval(successes: int, trials: int) -> dict[str, float]:
    """The 95% Wilson interval of a share, as the cells ``ci_low`` and ``ci_high``."""
    from scipy.stats import binomtest  # Slow to load.

    low, high = binomtest(successes, trials).proportion_ci(method="wilson")
    return {"ci_low": float(low), "ci_high": float(high)}


def shifted_geometric_mean(seconds: pd.Series) -> float:
    return float(np.exp(np.log(seconds + SHIFT_S).mean()) - SHIFT_S)


def shifted_interval(seconds: pd.Series) -> tuple[float, float]:
    """The 95% interval of the shifted geometric mean: Student's, on the logarithms."""
    from scipy import stats

    logs = np.log(seconds.dropna() + SHIFT_S)
    if len(logs) < 2:
        return np.nan, np.nan
    reach = stats.t.ppf(0.975, len(logs) - 1) * logs.sem()
    low, high = np.exp(logs.mean() + np.array([-reach, reach])) - SHIFT_S
    return max(float(low), 0), float(high)


def rank_by_time(*clocks: pd.DataFrame) -> pd.DataFrame:
    """``rank`` and ``tied_with`` for times with a row per instance and a column per solver.

    Two solvers are tied unless the same one is faster by every clock, at 5% shared among all the
    pairs. The rank is 1 plus the number of solvers that are faster.
    """
    names = list(clocks[0].columns)
    ranks = dict.fromkeys(names, 1)
    ties: dict[str, list[str]] = {name: [] for name in names}
    for a, b in combinations(names, 2):
        found = {_slower(seconds, a, b, 0.05 / comb(len(names), 2)) for seconds in clocks}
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
    # The test speaks of the typical instance, and must not contradict the means.
    testable = len(lead) >= FEWEST_PAIRS and lead.mean() * lead.median() > 0
    method = "exact" if len(lead) <= 50 else "asymptotic"
    if testable and stats.wilcoxon(lead, method=method).pvalue < level:
        return a if lead.mean() > 0 else b
    return None


def performance_ratios(solves: pd.DataFrame) -> pd.Series:
    """Each solve's time over the best correct time on its instance; infinite unless correct."""
    seconds = solves["total_s"].where(solves["verdict"] == "correct")
    return (seconds / seconds.groupby(solves["instance"]).transform("min")).fillna(np.inf)


def race(*sides: Callable[[], Any], repeats: int, at_least_s: float = 0) -> list[tuple[float, Any]]:
    """Time functions in turn, so that each meets the same noise: (median seconds, last result).

    A turn repeats a short call for ``at_least_s``, lest it time little but the refilling of caches.
    """
    times: list[list[float]] = [[] for _ in sides]
    results: list[Any] = [None] * len(sides)
    for _ in range(repeats):
        for k, side in enumerate(sides):
            start, calls, elapsed = perf_counter(), 0, -1.0
            while elapsed < at_least_s:
                results[k] = None  # Frees the last result before the next is made.
                results[k] = side()
                calls, elapsed = calls + 1, perf_counter() - start
            times[k].append(elapsed / calls)
    return list(zip(map(median, times), results, strict=True))
