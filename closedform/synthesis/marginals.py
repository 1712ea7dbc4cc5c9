"""One interface to the distributions that a user may give as the marginal.

The steps of a discrete one lie exactly at its values, whatever its ``loc``. SciPy subtracts ``loc``
from x and rounds down, and so misses values that it gives itself: 4.1 − 0.1 is less than 4.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import scipy  # It loads each of its subpackages on first use.

from closedform.arithmetic import Array
from closedform.missing import missing_entries
from closedform.synthesis.numbers import SynthesisError, finite_values

Function: TypeAlias = Callable[[Any], Any]

_TAIL_TERMS = 256
_LOG_TINY = np.log(np.finfo(float).tiny)


@dataclass(frozen=True)
class Marginal:
    """A distribution's functions, under the names that frozen SciPy distributions use."""

    cdf: Function
    sf: Function
    ppf: Function
    isf: Function
    density: Function
    """The probability density, or for a discrete distribution the probability mass."""
    mean: Callable[[], float]
    support: tuple[float, float]
    discrete: bool = False
    atoms: Array | None = None
    """Every possible value, when they are listed. Other discrete values are integers plus loc."""
    loc: float = 0
    own_log_density: Function | None = None
    """The logarithm of ``density``, where the distribution can give it without underflow."""

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        return self.own_log_density(x) if self.own_log_density else np.log(self.density(x))

    @np.errstate(all="ignore")
    def log_tail(self, x: Array, side: int) -> Array:
        """The logarithm of ``cdf`` (side −1) or ``sf`` (side 1), even where these underflow."""
        logs = np.array(np.log((self.sf if side > 0 else self.cdf)(x)))
        lost = (logs < _LOG_TINY) & (x >= self.support[0]) & (x < self.support[1])
        if lost.any() and self.own_log_density:
            logs[lost] = (self._summed if self.discrete else self._integrated)(x[lost], side)
        return logs

    def _summed(self, x: Array, side: int) -> Array:
        first = np.floor(_unshifted(x, self.loc)) + (side > 0)
        terms = self.log_density(first[:, None] + side * np.arange(_TAIL_TERMS) + self.loc)
        # The last term is replaced by the sum of the geometric series that starts with it.
        decay = terms[:, -1] - terms[:, -2]
        terms[:, -1] -= np.where(decay < 0, np.log(-np.expm1(decay)), 0)
        return scipy.special.logsumexp(terms, axis=1)

    def _integrated(self, x: Array, side: int) -> Array:
        ends = (x, self.support[1]) if side > 0 else (self.support[0], x)
        found = scipy.integrate.tanhsinh(self.log_density, *ends, log=True).integral.real
        return np.where(np.isnan(found), -np.inf, found)


def as_marginal(source: Any) -> Marginal:
    """Wrap a SciPy distribution, frozen or new-style, or an array of samples."""
    if not hasattr(source, "cdf"):
        data = finite_values(source, "samples")
        if data.ndim != 1 or not data.size:
            raise SynthesisError(f"samples must be a non-empty vector, not of shape {data.shape}")
        return _listed(*np.unique(data, return_counts=True))
    try:
        return _from_scipy(source)
    except (AttributeError, TypeError) as error:
        raise SynthesisError(
            f"the marginal must be a univariate distribution with all its parameters: {error}"
        ) from error


def _from_scipy(law: Any) -> Marginal:
    for parameter in (*getattr(law, "args", ()), *getattr(law, "kwds", {}).values()):
        missing, word = missing_entries(parameter)
        if missing.any():
            raise SynthesisError(f"a parameter of the marginal is {word}; it must be a number")
    with np.errstate(all="ignore"):
        median = (law.icdf if hasattr(law, "icdf") else law.ppf)(0.5)
    if np.ndim(median):
        raise SynthesisError("the marginal's parameters are arrays; give one distribution")
    if not np.isfinite(median):
        raise SynthesisError("the marginal's parameters are outside their domain")

    law, loc = _without_loc(law)
    if hasattr(table := getattr(law, "dist", law), "xk"):
        return _listed(finite_values(table.xk, "the marginal's values"), table.pk, loc)
    new_style = hasattr(law, "icdf")
    sf, ppf, isf = (law.ccdf, law.icdf, law.iccdf) if new_style else (law.sf, law.ppf, law.isf)
    low, high = law.support()
    discrete = _has_mass_at(law, ppf(0.5))
    density, log = (law.pmf, "logpmf") if discrete else (law.pdf, "logpdf")
    found = Marginal(law.cdf, sf, ppf, isf, density, law.mean, (float(low), float(high)))
    found = replace(found, own_log_density=getattr(law, log, None))
    return _on_lattice(found, loc) if discrete else found


def _has_mass_at(law: Any, x: float) -> bool:
    """Every new-style distribution has ``pmf``, but in a transformed one it recurses for ever."""
    if not hasattr(law, "pmf") or (hasattr(law, "pdf") and np.isfinite(law.pdf(x))):
        return False
    try:
        return bool(law.pmf(x) > 0)
    except RecursionError:
        return False


def _without_loc(law: Any) -> tuple[Any, float]:
    """A frozen discrete distribution with its ``loc`` taken out, and that ``loc``."""
    if not (hasattr(law, "dist") and hasattr(law.dist, "pmf")):
        return law, 0
    shapes, keywords = law.args[: law.dist.numargs], dict(law.kwds)
    loc = keywords.pop("loc", law.args[-1] if len(law.args) > len(shapes) else 0)
    return (law.dist(*shapes, **keywords), float(loc)) if loc else (law, 0)


def _on_lattice(law: Marginal, loc: float) -> Marginal:
    """A distribution on the integers, moved by ``loc``."""
    return Marginal(
        cdf=partial(_at_step, law.cdf, loc),
        sf=partial(_at_step, law.sf, loc),
        ppf=partial(_plus, law.ppf, loc),
        isf=partial(_plus, law.isf, loc),
        density=partial(_at_value, law.density, loc),
        mean=partial(_plus, law.mean, loc),
        support=(law.support[0] + loc, law.support[1] + loc),
        discrete=True,
        loc=loc,
        own_log_density=law.own_log_density and partial(_at_value, law.own_log_density, loc),
    )


def _listed(values: Array, weights: Array, loc: float = 0) -> Marginal:
    law = _ListedDistribution(values, weights, loc)
    functions = law.cdf, law.sf, law.ppf, law.isf, law.pmf, law.mean
    return Marginal(*functions, (law.atoms[0], law.atoms[-1]), True, law.atoms, loc)


def _unit(z: Array) -> Array:
    return np.clip(z, 0, 1)


def _complement(z: Array) -> Array:
    return 1 - _unit(z)


UNIFORM = Marginal(_unit, _complement, _unit, _complement, np.ones_like, lambda: 0.5, (0, 1))
"""The marginal under which the conditionals are the transforms themselves."""


def slack_of(x: Array, loc: float) -> Array | float:
    """How far a sum with ``loc`` can lie from the same number typed in decimals."""
    return 2 * np.finfo(float).eps * (np.abs(x) + abs(loc)) if loc else 0


@np.errstate(invalid="ignore")
def _unshifted(x: Array, loc: float) -> Array:
    """x − loc, as a whole number wherever only rounding keeps it from being one."""
    whole = np.round(x - loc)
    return np.where(np.abs(whole + loc - x) <= slack_of(x, loc), whole, x - loc)


def _at_value(function: Callable[[Array], Array], loc: float, x: Array) -> Array:
    return function(_unshifted(x, loc))


def _at_step(function: Callable[[Array], Array], loc: float, x: Array) -> Array:
    # Some distributions interpolate between the integers.
    return function(np.floor(_unshifted(x, loc)))


def _plus(function: Callable[..., Any], loc: float, *arguments: Array) -> Any:
    """Shift a function's result. Unlike a lambda, a partial of this can be pickled."""
    return function(*arguments) + loc


class _ListedDistribution:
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
