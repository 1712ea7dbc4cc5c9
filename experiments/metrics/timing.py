"""Measuring, averaging and comparing times."""

from collections.abc import Callable
from itertools import combinations
from math import comb
from statistics import median
from time import perf_counter
from typing import TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")
SHIFT_S = 0.01
"""Added to each time before its logarithm is taken, so that noise in tiny times counts little."""
FEWEST_PAIRS = 10
"""With fewer instances than this, no solver is called faster than another."""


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
