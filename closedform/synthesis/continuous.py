"""A group's distribution when the marginal is continuous."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array
from closedform.synthesis.conditional import Conditional
from closedform.synthesis.marginals import Function
from closedform.synthesis.numbers import floats

_LANDMARKS = np.append(np.arange(1, 8) / 8, 8.0 ** -np.arange(2, 6))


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
        from scipy.integrate import quad  # Slow to load.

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
        return float(quad(integrand, start, end, points=points, **settings)[0])
