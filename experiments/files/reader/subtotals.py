"""Finding, from the numbers alone, rows that are the sum of a run of rows next to them."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from closedform.arithmetic import Array

_MAX_CHANCE, _MAX_CHANCE_OF_ONE = 0.04, 0.005
"""Less likely sums are no coincidence. One vector needs more, unless its runs tile the table."""
_SMALL_COUNT, _SHORT_RUN = 20, 3


def find_subtotals(values: Array, is_named: NDArray[np.bool_]) -> list[int]:
    """The rows that equal the sum of a run just above them, where that can hardly be chance.

    ``values`` has one vector in each of its rows, and no negative entry. ``is_named`` marks the
    table's rows whose labels suggest a total.
    """
    n = values.shape[1]
    # Only a row that is about as large as the two before it together can be their total.
    ends = 2 + np.flatnonzero(np.all([v[2:] >= 0.99 * (v[1:-1] + v[:-2]) for v in values], axis=0))
    if not len(ends):
        return []
    sums = np.zeros((len(values), n + 1))
    np.cumsum(values, axis=1, out=sums[:, 1:])
    # The running sums ascend, so a search finds the two rows between which each run would start.
    key = sums.sum(axis=0)
    after = key.searchsorted(key[ends] - values[:, ends].sum(axis=0))
    starts, ends = np.concat([after - 1, after]).clip(0), np.tile(ends, 2)
    totals = values[:, ends]
    errors = abs(sums[:, ends] - sums[:, starts] - totals)
    units = np.maximum([[_unit(vector)] for vector in values], 1e-9 * totals)
    # A total of rounded figures may be one unit off.
    matches = (errors <= totals / 100).all(0) & (is_named[ends] | (errors <= 1.01 * units).all(0))
    matches &= ends - starts >= 2
    matches &= ~np.isin(ends - 1, ends[matches])  # As in 1, 1, 2, 4, 8, which is no subtotal.
    if (named := ends[matches & is_named[ends]]).size:
        return np.unique(named).tolist()

    # In a long table of small numbers, many rows match by chance.
    matches &= np.fmin(units / totals, 1).prod(axis=0) * n / (ends - starts) < 3
    runs = dict(zip(ends[matches].tolist(), starts[matches].tolist(), strict=True))
    if (covered := sum(end - start + 1 for end, start in runs.items())) < n / 10:
        return []  # Subtotals cover a good part of a table.
    chances = {end: _chance(values[:, start : end + 1], n) for end, start in runs.items()}
    limit = (
        _MAX_CHANCE
        if len(values) > 1 or (len(runs) > 1 and n - 2 <= covered <= n)
        else _MAX_CHANCE_OF_ONE
    )
    is_unlikely = math.prod(chances.values()) < limit
    return sorted(end for end in runs if chances[end] < 1) if is_unlikely else []


def _chance(run: Array, n: int) -> float:
    """Roughly how likely a table of n rows is to hold a run whose last row is its sum."""
    length, totals = run.shape[1] - 1, run[:, -1]
    units = np.array([_unit(vector) for vector in run])
    if length <= _SHORT_RUN and (totals < _SMALL_COUNT).all() and (units >= 1).all():
        return 1
    errors = abs(run[:, :-1].sum(axis=1) - totals)
    # A grand total has one place and one run to match, while a subtotal has many of each.
    tries = 1 / (length - 1) if length == n - 1 else (length - 1) * max(n / 6, 1)
    return min(1, tries * np.fmin((units + 2 * errors) / totals, 1).prod())


def _unit(vector: Array) -> float:
    """The largest number of which the values are multiples: 5 for 10, 25, 40."""
    fractions = [Fraction(value).limit_denominator(10**6) for value in vector[:50].tolist()]
    return math.gcd(*(f.numerator for f in fractions)) / math.lcm(
        *(f.denominator for f in fractions)
    )
