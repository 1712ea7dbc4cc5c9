"""Discrete distributions whose steps lie exactly at their values, whatever their ``loc``.

SciPy subtracts ``loc`` from x and rounds down, and so misses values that it gives itself:
4.1 − 0.1 is less than 4.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from closedform.arithmetic import Array

T = TypeVar("T", Array, float)


def slack_of(x: Array, loc: float) -> Array | float:
    """How far a sum with ``loc`` can lie from the same number typed in decimals."""
    return 2 * np.finfo(float).eps * (np.abs(x) + abs(loc)) if loc else 0


@np.errstate(invalid="ignore")
def unshifted(x: Array, loc: float) -> Array:
    """x − loc, as a whole number wherever only rounding keeps it from being one."""
    whole = np.round(x - loc)
    return np.where(np.abs(whole + loc - x) <= slack_of(x, loc), whole, x - loc)


def at_value(function: Callable[[Array], Array], loc: float, x: Array) -> Array:
    return function(unshifted(x, loc))


def at_step(function: Callable[[Array], Array], loc: float, x: Array) -> Array:
    # Some distributions interpolate between the integers.
    return function(np.floor(unshifted(x, loc)))


def plus(function: Callable[..., T], loc: float, *arguments: Array) -> T:
    """Shift a function's result. Unlike a lambda, a partial of this can be pickled."""
    return function(*arguments) + loc


class ListedDistribution:
    """The distribution with these weights on these ascending values, moved by ``loc``."""

    def __init__(self, values: Array, weights: Array, loc: float) -> None:
        self.atoms, weights = values[weights > 0] + loc, weights[weights > 0]
        below, above = np.append(0, weights.cumsum()), np.append(weights[::-1].cumsum()[::-1], 0)
        # Entry k of each is for an x that has reached k of the values.
        self._masses = np.append(0, weights / below[-1])
        self._below, self._above = below / below[-1], above / above[0]
        slack = slack_of(self.atoms, loc)
        self._starts, self._ends = self.atoms - slack, self.atoms + slack

    def cdf(self, x: Array) -> Array:
        return np.where(np.isnan(x), np.nan, self._below[self._reached(x)])

    def sf(self, x: Array) -> Array:
        return np.where(np.isnan(x), np.nan, self._above[self._reached(x)])

    def pmf(self, x: Array) -> Array:
        k = self._reached(x)
        return np.where(np.isnan(x), np.nan, self._masses[k] * (x <= self._ends[k - 1]))

    def ppf(self, z: Array) -> Array:
        return self.atoms[np.searchsorted(self._below[1:-1], z)]

    def isf(self, w: Array) -> Array:
        return self.atoms[::-1][np.searchsorted(self._above[-2:0:-1], w, side="right")]

    def mean(self) -> float:
        return float(self.atoms @ self._masses[1:])

    def _reached(self, x: Array) -> Array:
        return np.searchsorted(self._starts, x, side="right")
