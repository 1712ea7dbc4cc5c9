"""Putting together what the blocks of a sample have measured, quantiles included."""

import base64
import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from experiments.jobs import Row
from models.answer import Array

__all__ = ["Distribution", "median", "merge_blocks"]

EXACT_UP_TO = 100_000
"""The largest sample whose blocks keep every value, so that all its quantiles are exact."""
_STEPS = 200
_HUGE = 1e300  # Stands for infinity, through which nothing can be interpolated.


def summarise(values: Array, sample_size: int, least_instance: str) -> Row:
    """Some of a block's values in order, with their ranks, as a cell that JSON can hold.

    A block of a long sample keeps 201 that are evenly spaced. A block that is the whole sample
    keeps those around each of them too, and all that the median's interval may need.
    """
    ordered, count = np.sort(values), len(values)
    cell = {"count": count, "least_instance": least_instance}
    if count <= 3 * _STEPS or count < sample_size <= EXACT_UP_TO:
        return cell | {"values": _packed(ordered, "<f8")}
    places = np.linspace(0, count - 1, _STEPS + 1)
    if count == sample_size:
        middle = count // 2 + np.arange(-math.isqrt(count) - 3, math.isqrt(count) + 4)
        places = np.concatenate([places, np.ceil(places), middle])
    ranks = np.unique(places.astype(int))
    return cell | {"values": _packed(ordered[ranks], "<f8"), "ranks": _packed(ranks, "<i4")}


def _packed(numbers: np.ndarray, kind: str) -> str:
    return base64.b64encode(numbers.astype(kind).tobytes()).decode()


def _unpacked(text: str, kind: str) -> Array:
    return np.frombuffer(base64.b64decode(text), kind).astype(float)


class Distribution:
    """The distribution of a value over a sample, from ``Block.distribution`` of each block.

    Attributes
    ----------
    least : float
        The least value.
    least_instance : str
        The name of the first instance that has it, which ``Results.weights`` takes.
    """

    def __init__(self, cells: Sequence[Row]) -> None:
        values = [_unpacked(cell["values"], "<f8") for cell in cells]
        first = int(np.argmin([part[0] for part in values]))
        self.least, self.least_instance = float(values[first][0]), cells[first]["least_instance"]
        self._count = sum(cell["count"] for cell in cells)
        self._values = np.sort(np.concatenate(values)).clip(-_HUGE, _HUGE)
        self._blocks = [
            (part.clip(-_HUGE, _HUGE), _ranks(cell), cell["count"])
            for part, cell in zip(values, cells, strict=True)
        ]

    def quantile(self, share: float) -> float:
        """As ``numpy.quantile`` gives it. Beside an infinite value, it is the nearer of the two."""
        return _quantile(self._at, self._count, share)

    def median_interval(self) -> tuple[float, float]:
        """Two of the values that enclose the true median with a probability of at least 95%.

        They are NaN for fewer than six instances, where no two do.
        """
        from scipy.stats import binom  # Slow to load.

        if not (rank := int(binom.ppf(0.025, self._count, 0.5))):
            return math.nan, math.nan
        return self._at(rank - 1), self._at(self._count - rank)

    def _at(self, rank: int) -> float:
        """The value of this rank, counted from 0. It is interpolated if no block has kept it."""
        values = self._values
        if len(values) == self._count:
            value = values[rank]
        else:
            k = min(bisect_left(values, rank + 0.5, key=self._count_up_to), len(values) - 1)
            ends = [values[max(k - 1, 0)], np.nextafter(values[k], -np.inf)]
            below, above = map(self._count_up_to, ends)
            is_between = below < rank + 0.5 < above - 1e-6
            value = np.interp(rank + 0.5, [below, above], ends) if is_between else values[k]
        return float(value if abs(value) < math.sqrt(_HUGE) else value * math.inf)

    def _count_up_to(self, value: float) -> float:
        """About how many instances have at most this value, with one that has it counted half."""
        return sum(
            float(np.interp(value, values, ranks + 0.5, left=0, right=count))
            for values, ranks, count in self._blocks
        )


def _quantile(value_at: Callable[[int], float], count: int, share: float) -> float:
    place = share * (count - 1)
    low, high, step = value_at(math.floor(place)), value_at(math.ceil(place)), place % 1
    if math.isinf(low) or math.isinf(high):
        return low if step <= 0.5 else high
    return low + step * (high - low)


def median(values: pd.Series) -> float:
    """The median of the values that are not missing, by the rule of ``Distribution.quantile``."""
    ordered = sorted(values.dropna())
    return _quantile(ordered.__getitem__, len(ordered), 0.5) if ordered else math.nan


def _ranks(cell: Row) -> Array:
    return _unpacked(cell["ranks"], "<i4") if "ranks" in cell else np.arange(float(cell["count"]))


def merge_blocks(blocks: pd.DataFrame) -> pd.DataFrame:
    """A row for each family and n, from the rows of their blocks.

    Parameters
    ----------
    blocks
        Rows with the cells of ``Block.keys``, and any others.

    Returns
    -------
    pandas.DataFrame
        With the same columns. Whole numbers are counts, and are added up. Other numbers are means
        or shares, and are averaged over the instances. The cells of ``Block.distribution`` become a
        ``Distribution``, which is the way to a median or an extreme. Text is the first block's.
    """
    samples = blocks.groupby(["family", "n"], sort=False)
    return pd.DataFrame(
        {name: _merged(column, sample["instances"]) for name, column in sample.items()} | {"n": n}
        for (_, n), sample in samples
    )


def _merged(column: pd.Series, instances: pd.Series) -> object:
    first = column.iloc[0]
    if isinstance(first, dict) and "least_instance" in first:
        return Distribution(list(column))
    if pd.api.types.is_integer_dtype(column):
        return column.sum()
    if pd.api.types.is_float_dtype(column) and (column != first).any():
        with np.errstate(invalid="ignore"):
            return np.average(column, weights=instances)
    return math.nan if first is None else first
