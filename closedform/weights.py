"""Checking and normalising weight vectors."""

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np

from closedform.arithmetic import Array, is_exact
from closedform.labels import labels_of, pairing
from closedform.limits import check_exact
from closedform.missing import missing_entries

Weights: TypeAlias = Any
"""Anything that NumPy reads as a vector of numbers: a list, an array, a pandas Series."""

SUM_TOLERANCE = 1e-6
# Dividing by a sum that is 1 up to rounding would break the ties p_i = q_i that the user typed.
_ROUNDING = 16 * np.finfo(float).eps


class WeightsError(ValueError):
    """A weight vector is not a probability vector."""


class WeightSumError(WeightsError):
    """The weights are valid one by one, but do not sum to 1."""

    def __str__(self) -> str:
        return f"{self.args[0]}; pass normalize=True to rescale it"


def check_weights(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """Return ``p`` and ``q`` as probability vectors of one length and one arithmetic.

    The result is exact when some weight is a ``Fraction`` and all the others are rational, and
    float64 otherwise. Checking a checked pair changes nothing.

    If both carry the same labels in another order, as pandas Series can, ``q`` is put in the order
    of ``p``. If the labels differ, they pair by position. Both give a ``LabelWarning``.

    Raises
    ------
    WeightsError
        If an entry is negative or not a finite number, if the lengths differ, or if a sum is
        further than 1e-6 from 1 and ``normalize`` is false.

    Examples
    --------
    >>> check_weights([1, 3], [2, 2], normalize=True)
    (array([0.25, 0.75]), array([0.5, 0.5]))
    """
    if _is_short_and_valid(p) and _is_short_and_valid(q) and len(p) == len(q):
        return p, q
    labels = labels_of(p), labels_of(q)
    p, q = _as_vector(p, "p"), _as_vector(q, "q")
    if len(p) != len(q):
        raise WeightsError(f"p has {len(p)} entries and q has {len(q)}; the lengths must be equal")
    if _asks_for_exact(p, q):
        check_exact(len(p))
        p, q = _as_fractions(p), _as_fractions(q)
    else:
        p, q = _as_floats(p, "p"), _as_floats(q, "q")
    p, q = _normalized(p, "p", normalize), _normalized(q, "q", normalize)
    return p, q[pairing(labels[0], "p", labels[1], "q")]


def check_float_weights(weights: Weights, name: str, *, normalize: bool = False) -> Array:
    """Return one vector, called ``name`` in errors, as a float64 probability vector."""
    return _normalized(_as_floats(_as_vector(weights, name), name), name, normalize)


def _is_short_and_valid(weights: Weights) -> bool:
    """Whether the full checks, which cost more than a small instance's optimum, can be skipped.

    The tolerance leaves room for the rounding of NumPy's sum, so those checks would change nothing.
    """
    is_plain = type(weights) is np.ndarray and weights.dtype == np.float64 and weights.ndim == 1
    values = weights.tolist() if is_plain and len(weights) <= 100 else []
    in_range = all(0 <= value <= 1 for value in values)
    return in_range and abs(math.fsum(values) - 1) <= float(_ROUNDING) / 4


def _as_vector(weights: Weights, name: str) -> Array:
    try:
        missing, word = missing_entries(weights)
        vector = missing if missing.any() else np.asarray(weights)
    except ValueError as error:
        raise WeightsError(f"{name} must be a flat sequence of numbers") from error
    if missing.any():
        raise WeightsError(f"{name}[{missing.argmax()}] is {word}")
    if vector.ndim != 1:
        found = f"an array of shape {vector.shape}" if vector.ndim else type(weights).__name__
        raise WeightsError(f"{name} must be a one-dimensional sequence of numbers, not {found}")
    if vector.size == 0:
        raise WeightsError(f"{name} is empty")
    if vector.dtype.kind not in "biuf":
        vector = np.array(weights, dtype=object)
        for i, value in enumerate(vector):
            if not isinstance(value, Real | Decimal):
                raise WeightsError(f"{name}[{i}] is {value!r}, which is not a real number")
    return vector


def _asks_for_exact(*vectors: Array) -> bool:
    if any(vector.dtype.kind == "f" for vector in vectors):
        return False
    objects = [value for vector in vectors if vector.dtype == object for value in vector]
    return any(isinstance(value, Fraction) for value in objects) and all(
        isinstance(value, Rational) for value in objects
    )


def _as_fractions(vector: Array) -> Array:
    # int() keeps NumPy's fixed-width integers, which overflow, out of the fractions.
    return np.array([Fraction(int(v.numerator), int(v.denominator)) for v in vector.tolist()])


def _as_floats(vector: Array, name: str) -> Array:
    try:
        return vector.astype(np.float64, copy=False)
    except OverflowError as error:
        i = np.abs(vector).argmax()
        raise WeightsError(f"{name}[{i}] is too large for a float") from error


@np.errstate(over="ignore", under="ignore", invalid="ignore")
def _normalized(vector: Array, name: str, normalize: bool) -> Array:
    total = vector.sum()
    if not (vector.min() >= 0 and total < math.inf):
        bad = np.flatnonzero(~((vector >= 0) & (vector < math.inf)))
        if bad.size:
            raise WeightsError(
                f"{name}[{bad[0]}] is {vector[bad[0]]}; weights must be finite and not negative"
            )
        if normalize:  # Only the sum overflowed.
            return _normalized(vector / vector.max(), name, normalize)
    if total == 0:
        raise WeightsError(f"{name} sums to 0; at least one weight must be positive")
    error = abs(total - 1)
    if error > SUM_TOLERANCE + _ROUNDING and not normalize:
        shown = Decimal(total.numerator) / total.denominator if is_exact(vector) else total
        raise WeightSumError(f"{name} sums to {shown:.12g}, not 1")
    return vector if error <= (0 if is_exact(vector) else _ROUNDING) else vector / total
