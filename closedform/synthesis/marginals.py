"""One interface to the distributions that a user may give as the marginal."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from closedform.arithmetic import Array
from closedform.missing import missing_entries
from closedform.synthesis.errors import SynthesisError
from closedform.synthesis.lattice import ListedDistribution, at_step, at_value, plus, unshifted
from closedform.synthesis.numbers import finite_values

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
        from scipy.special import logsumexp  # Slow to load.

        first = np.floor(unshifted(x, self.loc)) + (side > 0)
        terms = self.log_density(first[:, None] + side * np.arange(_TAIL_TERMS) + self.loc)
        # The last term is replaced by the sum of the geometric series that starts with it.
        decay = terms[:, -1] - terms[:, -2]
        terms[:, -1] -= np.where(decay < 0, np.log(-np.expm1(decay)), 0)
        return logsumexp(terms, axis=1)

    def _integrated(self, x: Array, side: int) -> Array:
        from scipy.integrate import tanhsinh  # Slow to load.

        ends = (x, self.support[1]) if side > 0 else (self.support[0], x)
        found = tanhsinh(self.log_density, *ends, log=True).integral.real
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
        cdf=partial(at_step, law.cdf, loc),
        sf=partial(at_step, law.sf, loc),
        ppf=partial(plus, law.ppf, loc),
        isf=partial(plus, law.isf, loc),
        density=partial(at_value, law.density, loc),
        mean=partial(plus, law.mean, loc),
        support=(law.support[0] + loc, law.support[1] + loc),
        discrete=True,
        loc=loc,
        own_log_density=law.own_log_density and partial(at_value, law.own_log_density, loc),
    )


def _listed(values: Array, weights: Array, loc: float = 0) -> Marginal:
    law = ListedDistribution(values, weights, loc)
    functions = law.cdf, law.sf, law.ppf, law.isf, law.pmf, law.mean
    return Marginal(*functions, (law.atoms[0], law.atoms[-1]), True, law.atoms, loc)


def _unit(z: Array) -> Array:
    return np.clip(z, 0, 1)


def _complement(z: Array) -> Array:
    return 1 - _unit(z)


UNIFORM = Marginal(_unit, _complement, _unit, _complement, np.ones_like, lambda: 0.5, (0, 1))
"""The marginal under which the conditionals are the transforms themselves."""
