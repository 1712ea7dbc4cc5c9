"""Summaries that several studies share."""

from collections.abc import Callable, Sequence
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from experiments.judging import Verdict

VERDICTS = [verdict.value for verdict in Verdict]
SHIFT_S = 0.01


def count_verdicts(solves: pd.DataFrame, keys: Sequence[str], **more: Any) -> pd.DataFrame:
    """A row per group, with its ``instances``, a count per verdict and ``more`` aggregations."""
    marked = solves.assign(**{verdict: solves["verdict"] == verdict for verdict in VERDICTS})
    counts = {verdict: (verdict, "sum") for verdict in VERDICTS}
    groups = marked.groupby(list(keys), sort=False, dropna=False)
    return groups.agg(instances=("verdict", "size"), **counts, **more).reset_index()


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
