"""A group's distribution when the marginal is discrete."""

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array
from closedform.synthesis.conditional import Conditional
from closedform.synthesis.discretization import discrete_cells
from closedform.synthesis.lattice import slack_of
from closedform.synthesis.marginals import Function
from closedform.synthesis.moments import node_masses, total
from closedform.synthesis.numbers import floats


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
