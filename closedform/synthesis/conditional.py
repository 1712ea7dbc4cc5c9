"""The distribution of one group, under a continuous marginal or a discrete one."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy  # It loads each of its subpackages on first use.
from numpy.typing import ArrayLike

from closedform.arithmetic import Array
from closedform.synthesis.discretization import discrete_cells
from closedform.synthesis.marginals import Function, slack_of
from closedform.synthesis.moments import Mixtures, node_masses, total
from closedform.synthesis.numbers import floats
from closedform.synthesis.seeds import Seed, generator
from closedform.synthesis.transforms import crossing

_EPS = np.finfo(float).eps
_SMALL = 1e-280
_LANDMARKS = np.append(np.arange(1, 8) / 8, 8.0 ** -np.arange(2, 6))


class Conditional(ABC):
    """The law of X in one group, with the CDF T_i(F(x)) and the methods of ``scipy.stats``.

    Functions take a number or an array of any shape, and return the same shape.
    """

    _quantile_margin = 0.0

    def __init__(self, mixtures: Mixtures, index: int) -> None:
        self._mixtures, self._index, self._row = mixtures, index, mixtures.matrix[index]
        self._marginal, self._transforms = mixtures.marginal, mixtures.transforms

    def cdf(self, x: ArrayLike) -> Array:
        """P(X ≤ x) in this group."""
        return self._below(self._marginal.cdf(floats(x)))

    def sf(self, x: ArrayLike) -> Array:
        """P(X > x) in this group, accurate far into the upper tail."""
        return self._above(self._marginal.sf(floats(x)))

    def logcdf(self, x: ArrayLike) -> Array:
        """The logarithm of ``cdf``, even where that underflows or rounds to 1."""
        return self._log_probability(floats(x), side=-1)

    def logsf(self, x: ArrayLike) -> Array:
        """The logarithm of ``sf``, even where that underflows or rounds to 1."""
        return self._log_probability(floats(x), side=1)

    def ppf(self, q: ArrayLike) -> Array:
        """The least x with ``cdf(x) >= q``."""
        q = floats(q)
        below = np.where((q > 0) & (q < 1), q * (1 - self._quantile_margin), q)
        return self._quantile(below, 1 - below)

    def isf(self, q: ArrayLike) -> Array:
        """The least x with ``sf(x) <= q``."""
        q = floats(q)
        above = np.where((q > 0) & (q < 1), np.minimum(q * (1 + self._quantile_margin), 1), q)
        return self._quantile(1 - above, above)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Draw exactly: choose a base transform, draw z from it, and take the quantile at z."""
        rng = generator(random_state)
        shape = () if size is None else size
        components = rng.choice(len(self._row), size=np.prod(shape, dtype=int), p=self._row)
        # A z that has rounded to 0 or 1 would be an infinite draw.
        z = self._transforms.draw(components, rng).clip(np.finfo(float).tiny, 1 - _EPS / 2)
        return np.reshape(self._marginal.ppf(z), shape)[()]

    def mean(self) -> float:
        """The mean; infinite or NaN where it does not exist."""
        return float(self._mixtures.means[self._index])

    def var(self) -> float:
        """The variance; infinite or NaN where it does not exist."""
        mean = self.mean()
        return self._moment(2, mean) if np.isfinite(mean) else abs(mean)

    def std(self) -> float:
        """The standard deviation."""
        return float(np.sqrt(self.var()))

    def moment(self, order: int) -> float:
        """E[X ** order]."""
        if order < 0 or order != int(order):
            raise ValueError(f"order is {order!r}; it must be a whole number from 0")
        return 1.0 if order == 0 else self.mean() if order == 1 else self._moment(int(order), 0)

    def stats(self, moments: str = "mv") -> float | tuple[float, ...]:
        """The mean (m), variance (v), skewness (s) and excess kurtosis (k), as far as asked for."""
        if not set(moments) <= set("mvsk"):
            raise ValueError(f"moments is {moments!r}; it must be letters from 'mvsk'")
        functions = {
            "m": self.mean,
            "v": self.var,
            "s": lambda: self._standardized(3),
            "k": lambda: self._standardized(4) - 3,
        }
        found = tuple(function() for letter, function in functions.items() if letter in moments)
        return found[0] if len(found) == 1 else found

    @np.errstate(all="ignore")
    def entropy(self) -> float:
        """The entropy in nats; for a continuous group, the differential one."""
        masses, cells = self._masses(), self._mixtures.cells
        terms = masses * (np.log(cells.spans.ravel()) - np.log(masses))
        return total(np.where(np.isfinite(terms), terms, 0), cells.cut)

    def expect(
        self,
        func: Function | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **options: object,
    ) -> float:
        """E[func(X); lb ≤ X ≤ ub], or if ``conditional``, E[func(X) | lb ≤ X ≤ ub].

        For a continuous group, ``options`` go to ``scipy.integrate.quad``. A discrete one calls
        ``func`` with an array, and needs no options.
        """
        if func is None and lb is None and ub is None:
            return self.mean()
        low, high = -np.inf if lb is None else float(lb), np.inf if ub is None else float(ub)
        value, mass = self._expect(func or (lambda x: x), low, high, options)
        if not conditional:
            return value
        return value / mass if mass > 0 else np.nan

    def interval(self, confidence: ArrayLike) -> tuple[Array, Array]:
        """The quantiles that leave (1 − confidence) / 2 in each tail."""
        tail = (1 - floats(confidence)) / 2
        if np.any((tail < 0) | (tail > 0.5)):
            raise ValueError("confidence must be between 0 and 1")
        return self.ppf(tail), self.isf(tail)

    def median(self) -> float:
        """The median."""
        return float(self.ppf(0.5))

    def support(self) -> tuple[float, float]:
        """The ends of the smallest interval that holds all the mass."""
        low, high = self._transforms.support(self._row)
        marginal = self._marginal
        return (
            float(marginal.ppf(low * (1 + 4 * _EPS)) if low > 0 else marginal.support[0]),
            float(marginal.ppf(high * (1 - 4 * _EPS)) if high < 1 else marginal.support[1]),
        )

    @abstractmethod
    def _expect(
        self, func: Function, low: float, high: float, options: dict[str, object]
    ) -> tuple[float, float]:
        """E[func(X); low ≤ X ≤ high] and P(low ≤ X ≤ high)."""

    def _masses(self) -> Array:
        return self._mixtures.masses(self._index)

    @np.errstate(all="ignore")
    def _moment(self, order: int, center: float) -> float:
        masses, cells = self._masses(), self._mixtures.cells
        terms = masses * (cells.x.ravel() - center) ** order
        return total(np.where(masses > 0, terms, 0), cells.cut)

    def _standardized(self, order: int) -> float:
        (low, high), std = self.support(), self.std()
        if low == high or not 0 < std < np.inf:
            return np.nan
        return float(self._moment(order, self.mean()) / std**order)

    @np.errstate(all="ignore")
    def _log_probability(self, x: Array, side: int) -> Array:
        own, other = (self.sf(x), self.cdf(x))[::side]
        logs = np.where(own > 0.5, np.log1p(-other), np.log(own))
        lost = own < _SMALL
        levels = self._marginal.log_tail(x[lost], side)
        logs[lost] = self._transforms.log_tail(self._row, levels, side)
        return logs[()]

    @np.errstate(all="ignore")
    def _log_density(self, x: Array, density: Array, far: Callable[[Array, int], Array]) -> Array:
        """The logarithm of ``density``, or ``far(x, side)`` where that has underflowed."""
        logs = np.array(np.log(density))
        lost = (density < _SMALL) & (self._marginal.log_density(x) > -np.inf)
        lower = self._marginal.cdf(x) <= 0.5
        for side, chosen in ((-1, lost & lower), (1, lost & ~lower)):
            logs[chosen] = far(x[chosen], side)
        return logs[()]

    def _log_scaled(self, x: Array, side: int) -> Array:
        """The logarithm of the marginal's density times the transform's slope."""
        slope = self._transforms.log_slope(self._row, self._marginal.log_tail(x, side), side)
        return np.asarray(slope + self._marginal.log_density(x))

    def _mixed(self, function: Callable[[Array, Array], Array], levels: ArrayLike) -> Array:
        z = floats(levels)
        return function(self._row[None], z.ravel().clip(0, 1)).reshape(z.shape)

    def _below(self, z: ArrayLike) -> Array:
        return _probability(self._mixed(self._transforms.cdf, z), z)

    def _above(self, w: ArrayLike) -> Array:
        return _probability(self._mixed(self._transforms.sf, w), w)

    def _quantile(self, below: Array, above: Array) -> Array:
        """The x with these probabilities below and above it, found from the smaller of them."""
        x = np.full(below.shape, np.nan)
        x[below == 0], x[above == 0] = self.support()
        lower = (below > 0) & (below <= above)
        upper = (above > 0) & (above < below)
        if lower.any():
            z = crossing(self._below, below[lower])
            x[lower] = self._marginal.ppf(z * (1 - self._quantile_margin))
        if upper.any():
            w = crossing(self._above, above[upper], last=True)
            x[upper] = self._marginal.isf(np.minimum(w * (1 + self._quantile_margin), 1 - _EPS))
        return x[()]


def _probability(values: Array, levels: ArrayLike) -> Array:
    """Make a mixture of CDFs end at exactly 1, whatever the rounding in the sum of its weights."""
    return np.where(floats(levels) >= 1, 1.0, values.clip(0, 1))[()]


class ContinuousConditional(Conditional):
    """A group's law under a continuous marginal."""

    def pdf(self, x: ArrayLike) -> Array:
        """The probability density."""
        x = floats(x)
        z = self._marginal.cdf(x)
        slope = np.where(
            z <= 0.5,
            self._mixed(self._transforms.pdf, z),
            self._mixed(self._transforms.upper_pdf, self._marginal.sf(x)),
        )
        return (slope * np.where(slope == 0, 0, self._marginal.density(x)))[()]

    def logpdf(self, x: ArrayLike) -> Array:
        """The logarithm of ``pdf``, even where that underflows."""
        return self._log_density(floats(x), self.pdf(x), self._log_scaled)

    def _expect(
        self, func: Function, low: float, high: float, options: dict[str, Any]
    ) -> tuple[float, float]:
        if low > high:
            value, mass = self._expect(func, high, low, options)
            return -value, -mass
        marginal, transforms = self._marginal, self._transforms
        breaks = options.pop("points", None)
        breaks = floats([] if breaks is None else breaks)
        value = self._half(
            func, marginal.ppf, transforms.pdf, marginal.cdf([low, high, *breaks]), options
        )
        value += self._half(
            func, marginal.isf, transforms.upper_pdf, marginal.sf([high, low, *breaks]), options
        )
        below = self.cdf(high)
        return value, float(below - self.cdf(low) if below <= 0.5 else self.sf(low) - self.sf(high))

    def _half(
        self,
        func: Function,
        quantile: Function,
        slope: Callable[[Array, Array], Array],
        levels: Array,
        options: dict[str, Any],
    ) -> float:
        """Integrate over one side of the median. The variable is the level, so any scale works."""

        def integrand(level: float) -> float:
            weight, x = self._mixed(slope, level), quantile(level)
            return float(weight * func(x)) if weight and np.isfinite(x) else 0.0

        start, end = np.minimum(levels[:2], 0.5)
        if start == end:
            return 0.0
        # Without these points, a narrow group could fall between the first nodes of quad.
        points = np.concatenate([levels[2:], self._transforms.kinks, end * _LANDMARKS])
        points = np.unique(points[(points > start) & (points < end)])
        settings = {"epsabs": 0, "epsrel": 1e-9, "limit": 200} | options
        settings["limit"] += len(points)
        return float(scipy.integrate.quad(integrand, start, end, points=points, **settings)[0])


class DiscreteConditional(Conditional):
    """A group's law under a discrete marginal or an array of samples."""

    # A step function turns a rounding error into a whole step, so levels get a small margin.
    _quantile_margin = 64 * np.finfo(float).eps

    def pmf(self, x: ArrayLike) -> Array:
        """P(X = x) in this group."""
        x = floats(x)
        z, w, mass = self._marginal.cdf(x), self._marginal.sf(x), self._marginal.density(x)
        below = self._below(z)
        from_below = below - self._below(z - mass)
        from_above = self._above(w + mass) - self._above(w)
        steps = np.where(below <= 0.5, from_below, from_above)
        # A difference of CDFs loses the digits of a value that is rare among its neighbours.
        slope = np.where(
            z <= 0.5,
            self._mixed(self._transforms.pdf, z - mass / 2),
            self._mixed(self._transforms.upper_pdf, w + mass / 2),
        )
        return np.where(mass < 1e-8 * np.minimum(z, w), slope * mass, steps).clip(0, 1)[()]

    def logpmf(self, x: ArrayLike) -> Array:
        """The logarithm of ``pmf``, even where that underflows."""
        return self._log_density(floats(x), self.pmf(x), self._log_step)

    def _log_step(self, x: Array, side: int) -> Array:
        marginal = self._marginal
        mass, beyond = marginal.log_density(x), marginal.log_tail(x, side)
        if side < 0:  # The CDF counts x itself.
            beyond = beyond + np.log(-np.expm1(np.minimum(mass - beyond, 0)))
        outer, inner = (
            self._transforms.log_tail(self._row, logs, side)
            for logs in (beyond, np.logaddexp(beyond, mass).clip(max=0))
        )
        steps = np.where(inner > outer, inner + np.log(-np.expm1(outer - inner)), -np.inf)
        return np.where(mass < beyond + np.log(1e-6), self._log_scaled(x, side), steps)

    def _masses(self) -> Array:
        return self._supported(self._mixtures.cells.x.ravel(), super()._masses())

    def _supported(self, x: Array, masses: Array) -> Array:
        """Remove the tiny masses that rounding leaves just outside the support."""
        low, high = self.support()
        return np.where((x >= low) & (x <= high) | (masses > self._quantile_margin), masses, 0)

    def _expect(
        self, func: Function, low: float, high: float, options: dict[str, object]
    ) -> tuple[float, float]:
        cells = discrete_cells(self._marginal, (low, high))
        x = cells.x.ravel()
        masses = self._supported(x, node_masses(cells, self._transforms, self._row[None])[0])
        # A bound typed in decimals can miss by rounding the value that it means.
        slack = slack_of(x, self._marginal.loc)
        used = (masses > 0) & (x + slack >= low) & (x - slack <= high)
        terms = np.zeros(len(x))
        terms[used] = masses[used] * func(x[used])
        return total(terms, cells.cut), float(masses[used].sum())
