"""The distribution of one group."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array
from closedform.synthesis.inversion import crossing
from closedform.synthesis.marginals import Marginal
from closedform.synthesis.transforms import Transforms

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None

_EPS = np.finfo(float).eps


class Conditional:
    """The law of X in one group, with the CDF T_i(F(x)) and the methods of ``scipy.stats``.

    Functions take a number or an array of any shape, and return the same shape.
    """

    _lean = 0.0

    def __init__(
        self, marginal: Marginal, transforms: Transforms, row: Array, mean: Callable[[], float]
    ) -> None:
        self._marginal, self._transforms, self._row, self._mean = marginal, transforms, row, mean

    def cdf(self, x: ArrayLike) -> Any:
        """P(X ≤ x) in this group."""
        return self._below(self._marginal.cdf(_floats(x)))

    def sf(self, x: ArrayLike) -> Any:
        """P(X > x) in this group, accurate far into the upper tail."""
        return self._above(self._marginal.sf(_floats(x)))

    def ppf(self, q: ArrayLike) -> Any:
        """The least x with ``cdf(x) >= q``."""
        q = _floats(q)
        below = np.where((q > 0) & (q < 1), q * (1 - self._lean), q)
        return self._quantile(below, 1 - below)

    def isf(self, q: ArrayLike) -> Any:
        """The least x with ``sf(x) <= q``."""
        q = _floats(q)
        above = np.where((q > 0) & (q < 1), np.minimum(q * (1 + self._lean), 1), q)
        return self._quantile(1 - above, above)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Any:
        """Exact draws: a base transform by its weight, a z from it, then the quantile at z."""
        rng = generator(random_state)
        shape = () if size is None else size
        components = rng.choice(len(self._row), size=np.prod(shape, dtype=int), p=self._row)
        # A z that has rounded to 0 or 1 would be an infinite draw.
        z = self._transforms.draw(components, rng).clip(np.finfo(float).tiny, 1 - _EPS / 2)
        return np.reshape(self._marginal.ppf(z), shape)[()]

    def mean(self) -> float:
        """The mean; infinite or NaN where it does not exist."""
        return self._mean()

    def median(self) -> float:
        return float(self.ppf(0.5))

    def support(self) -> tuple[float, float]:
        """The ends of the smallest interval that holds all the mass."""
        low, high = self._transforms.support(self._row)
        marginal = self._marginal
        return (
            float(marginal.ppf(low * (1 + 4 * _EPS)) if low > 0 else marginal.support[0]),
            float(marginal.ppf(high * (1 - 4 * _EPS)) if high < 1 else marginal.support[1]),
        )

    def _mixed(self, function: Callable[[Array, Array], Array], levels: ArrayLike) -> Any:
        z = _floats(levels)
        return function(self._row[None], z.ravel().clip(0, 1)).reshape(z.shape)

    def _below(self, z: ArrayLike) -> Any:
        return _probability(self._mixed(self._transforms.cdf, z), z)

    def _above(self, w: ArrayLike) -> Any:
        return _probability(self._mixed(self._transforms.sf, w), w)

    def _quantile(self, below: Array, above: Array) -> Any:
        """The x with these probabilities below and above it, found from the smaller of them."""
        x = np.full(below.shape, np.nan)
        x[below == 0], x[above == 0] = self.support()
        lower = (below > 0) & (below <= above)
        upper = (above > 0) & (above < below)
        if lower.any():
            z = crossing(self._below, below[lower])
            x[lower] = self._marginal.ppf(z * (1 - self._lean))
        if upper.any():
            w = crossing(self._above, above[upper], last=True)
            x[upper] = self._marginal.isf(np.minimum(w * (1 + self._lean), 1 - _EPS))
        return x[()]


class ContinuousConditional(Conditional):
    """A group's law under a continuous marginal."""

    def pdf(self, x: ArrayLike) -> Any:
        """The probability density."""
        x = _floats(x)
        z = self._marginal.cdf(x)
        slope = np.where(
            z <= 0.5,
            self._mixed(self._transforms.pdf, z),
            self._mixed(self._transforms.upper_pdf, self._marginal.sf(x)),
        )
        return (slope * np.where(slope == 0, 0, self._marginal.density(x)))[()]


class DiscreteConditional(Conditional):
    """A group's law under a discrete marginal or an array of samples."""

    # A step function turns a rounding error into a whole step, so quantiles lean downwards.
    _lean = 64 * _EPS

    def pmf(self, x: ArrayLike) -> Any:
        """P(X = x) in this group."""
        x = _floats(x)
        z, w, mass = self._marginal.cdf(x), self._marginal.sf(x), self._marginal.density(x)
        below = self._below(z)
        from_below = below - self._below(z - mass)
        from_above = self._above(w + mass) - self._above(w)
        return np.where(below <= 0.5, from_below, from_above).clip(0, 1)[()]


def generator(seed: Seed) -> np.random.Generator:
    return np.random.default_rng(seed)  # type: ignore[arg-type, unused-ignore]


def _floats(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float)


def _probability(values: Array, levels: ArrayLike) -> Any:
    """A mixture of CDFs, rid of the rounding in the sum of its weights."""
    return np.where(_floats(levels) >= 1, 1.0, values.clip(0, 1))[()]
