"""One interface to the distributions that a user may give as the marginal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from closedform.arithmetic import Array
from closedform.synthesis.errors import SynthesisError

Function: TypeAlias = Callable[[Any], Any]


@dataclass(frozen=True)
class Marginal:
    """A distribution's functions, under the names that frozen SciPy distributions use."""

    cdf: Function
    sf: Function
    ppf: Function
    isf: Function
    density: Function
    """The probability density, or for a discrete distribution the probability mass."""
    mean: Callable[[], Any]
    support: tuple[float, float]
    discrete: bool
    atoms: Array | None = None
    """Every possible value, when they are listed. Other discrete values are 1 apart."""


def as_marginal(source: Any) -> Marginal:
    """Wrap a SciPy distribution, frozen or new-style, or an array of samples."""
    if not hasattr(source, "cdf"):
        return _empirical(source)
    try:
        return _from_scipy(source)
    except (AttributeError, TypeError) as error:
        raise SynthesisError(
            f"the marginal must be a univariate distribution with all its parameters: {error}"
        ) from error


def _from_scipy(law: Any) -> Marginal:
    new_style = hasattr(law, "icdf")
    sf, ppf, isf = (law.ccdf, law.icdf, law.iccdf) if new_style else (law.sf, law.ppf, law.isf)
    with np.errstate(all="ignore"):
        median = ppf(0.5)
    if np.ndim(median):
        raise SynthesisError("the marginal's parameters are arrays; give one distribution")
    if not np.isfinite(median):
        raise SynthesisError("the marginal's parameters are outside their domain")
    low, high = law.support()
    support = float(low), float(high)
    if not (hasattr(law, "pmf") and law.pmf(median) > 0):
        return Marginal(law.cdf, sf, ppf, isf, law.pdf, law.mean, support, discrete=False)

    def stepped(function: Function) -> Function:
        # New-style distributions interpolate between the integers.
        return (lambda x: function(np.floor(x))) if new_style else function

    listed = getattr(getattr(law, "dist", law), "xk", None)
    atoms = None if listed is None else listed - listed[0] + support[0]
    return Marginal(
        stepped(law.cdf), stepped(sf), ppf, isf, law.pmf, law.mean, support, True, atoms
    )


def _empirical(samples: Any) -> Marginal:
    data = finite_values(samples, "samples")
    if data.ndim != 1 or not data.size:
        raise SynthesisError(f"samples must be a non-empty vector, not of shape {data.shape}")
    data, size = np.sort(data), len(data)
    levels = np.arange(1, size + 1) / size

    def count(x: Any, side: Any) -> Any:
        return np.where(np.isnan(x), np.nan, np.searchsorted(data, x, side=side))

    def ppf(z: Any) -> Any:
        return data[np.searchsorted(levels[:-1], z)]

    def isf(w: Any) -> Any:
        return data[::-1][np.searchsorted(levels[:-1], w, side="right")]

    return Marginal(
        cdf=lambda x: count(x, "right") / size,
        sf=lambda x: (size - count(x, "right")) / size,
        ppf=ppf,
        isf=isf,
        density=lambda x: (count(x, "right") - count(x, "left")) / size,
        mean=data.mean,
        support=(data[0], data[-1]),
        discrete=True,
        atoms=np.unique(data),
    )


def finite_values(values: Any, name: str) -> Array:
    """``values`` as floats, or an error that names the first that is not a finite number."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise SynthesisError(f"{name} must be numbers: {error}") from error
    if (bad := np.flatnonzero(~np.isfinite(array))).size:
        raise SynthesisError(f"{name}[{bad[0]}] is {array.flat[bad[0]]}; it must be finite")
    return array


def _unit(z: Any) -> Any:
    return np.clip(z, 0, 1)


def _complement(z: Any) -> Any:
    return 1 - _unit(z)


UNIFORM = Marginal(_unit, _complement, _unit, _complement, np.ones_like, lambda: 0.5, (0, 1), False)
"""The marginal under which the conditionals are the transforms themselves."""
