"""Checking and normalising weight vectors, and stacks of them."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any, TypeAlias

import numpy as np

from closedform.arithmetic import Array, anywhere, is_exact, per_instance
from closedform.labels import has_named_axes, labels_of, pairing
from closedform.limits import check_exact
from closedform.missing import missing_entries
from closedform.rescaling import divided, rescaled, tie_tolerance

Weights: TypeAlias = Any
"""Anything that NumPy reads as a vector of numbers: a list, an array, a pandas Series."""

SUM_TOLERANCE = 1e-6
# Dividing by a sum that is 1 up to rounding would break the ties p_i = q_i that the user typed.
_ROUNDING = 16 * float(np.finfo(float).eps)


class WeightsError(ValueError):
    """A weight vector is not a probability vector."""


class WeightSumError(WeightsError):
    """The weights are valid one by one, but do not sum to 1."""

    def __str__(self) -> str:
        return f"{self.args[0]}; pass normalize=True to rescale it"


def check_weights(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """Return ``p`` and ``q`` as probability vectors of one length and one arithmetic.

    The result is exact when some weight is a ``Fraction`` and all the others are rational, and
    float64 otherwise. Checking a checked pair changes nothing. Weights of p and q that are equal
    but for the rounding of their type stay equal when the vectors are divided by their sums.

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
    return _checked(p, q, normalize, _as_vector)


def check_stacks(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """Check weights of shape (..., n), and broadcast them against each other.

    Each pair of rows is what :func:`check_weights` gives for it. The caller knows that the last
    axis holds the weights, so the shape (k, 1) means k instances with one weight each.
    """
    return _checked(p, q, normalize, _as_stack)


def check_instances(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """As :func:`check_stacks`, for a user's arguments, in which (n, 1) may well be one vector."""
    if _has_short_and_valid_rows(p) and _has_short_and_valid_rows(q) and p.shape == q.shape:
        return p, q
    return _checked(p, q, normalize, _as_stack_unless_column)


@np.errstate(over="ignore", under="ignore", invalid="ignore")
def check_float_weights(weights: Weights, name: str, *, normalize: bool = False) -> Array:
    """Return one vector, called ``name`` in errors, as a float64 probability vector."""
    vector, divisor = _with_divisor(_as_floats(_as_vector(weights, name), name), name, normalize)
    return vector if divisor == 1 else vector / divisor


def _checked(
    p: Weights, q: Weights, normalize: bool, as_array: Callable[[Weights, str], Array]
) -> tuple[Array, Array]:
    if _is_short_and_valid(p) and _is_short_and_valid(q) and len(p) == len(q):
        return p, q
    labels = labels_of(p, beside=q), labels_of(q, beside=p)
    p, q = as_array(p, "p"), as_array(q, "q")
    _check_shapes(p, q)
    tolerance = tie_tolerance(p, q)
    if _asks_for_exact(p, q):
        check_exact(p.shape[-1])
        p, q = _as_fractions(p), _as_fractions(q)
    else:
        p, q = _as_floats(p, "p"), _as_floats(q, "q")
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        p, p_divisor = _with_divisor(p, "p", normalize)
        q, q_divisor = _with_divisor(q, "q", normalize)
        q = q[..., pairing(labels[0], "p", labels[1], "q")]
        if p.shape != q.shape:
            p, q = (stack.copy() for stack in np.broadcast_arrays(p, q))
            p_divisor, q_divisor = np.broadcast_arrays(p_divisor, q_divisor)
        return rescaled(p, q, p_divisor, q_divisor, tolerance)


def _is_short_and_valid(weights: Weights) -> bool:
    """Whether the full checks, which cost more than a small instance's optimum, can be skipped.

    The tolerance leaves room for the rounding of NumPy's sum, so those checks would change nothing.
    """
    if not (_is_plain(weights) and weights.ndim == 1 and 0 < len(weights) <= 100):
        return False
    values = weights.tolist()
    in_range = min(values) >= 0 and max(values) <= 1
    return in_range and abs(math.fsum(values) - 1) <= _ROUNDING / 4


def _has_short_and_valid_rows(stack: Weights) -> bool:
    """The same for a stack, whose short rows ``einsum`` adds up four times as fast as ``sum``."""
    if not (_is_plain(stack) and stack.ndim > 1 and stack.size and 1 < stack.shape[-1] <= 32):
        return False
    totals = np.einsum("...i->...", stack)
    is_one = max(totals.max() - 1, 1 - totals.min()) <= _ROUNDING / 4
    return bool(is_one and stack.flags.c_contiguous and stack.min() >= 0)


def _is_plain(weights: Weights) -> bool:
    return type(weights) is np.ndarray and weights.dtype == np.float64


def _as_vector(weights: Weights, name: str) -> Array:
    array = _as_array(weights, name)
    if array.ndim != 1:
        raise _not_a_vector(weights, array, name)
    return _as_numbers(weights, array, name)


def _as_stack(weights: Weights, name: str) -> Array:
    array = _as_array(weights, name)
    if array.ndim == 0:
        raise _not_a_vector(weights, array, name)
    if array.ndim > 1 and has_named_axes(weights, array.ndim):
        advice = (
            "; a stack of instances cannot have labels, so pass one vector, or use .to_numpy() "
            "and put each instance's weights along the last axis"
        )
        raise _not_a_vector(weights, array, name, advice)
    return _as_numbers(weights, array, name)


def _as_stack_unless_column(weights: Weights, name: str) -> Array:
    array = _as_stack(weights, name)
    if array.shape[1:] == (1,):
        advice = (
            "; use .ravel() if this column is one vector, or the shape (k, 1, 1) for k instances "
            "with one weight each"
        )
        raise _not_a_vector(weights, array, name, advice)
    return array


def _not_a_vector(weights: Weights, array: Array, name: str, advice: str = "") -> WeightsError:
    found = f"an array of shape {array.shape}" if array.ndim else type(weights).__name__
    return WeightsError(
        f"{name} must be a one-dimensional sequence of numbers, not {found}{advice}"
    )


def _as_array(weights: Weights, name: str) -> Array:
    if _is_plain(weights):
        return np.asarray(weights)
    try:
        missing, word = missing_entries(weights)
        if not np.count_nonzero(missing):
            return np.asarray(weights)
    except ValueError as error:
        raise WeightsError(f"{name} must be a flat sequence of numbers") from error
    raise WeightsError(f"{_entry(name, np.atleast_1d(missing), missing.argmax())} is {word}")


def _as_numbers(weights: Weights, array: Array, name: str) -> Array:
    if array.shape[-1] == 0:
        raise WeightsError(f"{name} is empty")
    if array.dtype.kind not in "biuf":
        array = np.array(weights, dtype=object)
        for i, value in enumerate(array.flat):
            if not isinstance(value, Real | Decimal):
                entry = _entry(name, array, i)
                raise WeightsError(f"{entry} is {value!r}, which is not a real number")
    return array


def _row(name: str, array: Array, row: int | np.integer) -> str:
    """What an error calls the vector that has this place among the rows of ``array``."""
    index = tuple(map(int, np.unravel_index(row, array.shape[:-1])))
    return f"instance {index[0] if len(index) == 1 else index}: {name}" if index else name


def _entry(name: str, array: Array, place: int | np.integer) -> str:
    """What an error calls ``array.flat[place]``."""
    row, i = divmod(int(place), array.shape[-1])
    return f"{_row(name, array, row)}[{i}]"


def _check_shapes(p: Array, q: Array) -> None:
    if p.shape == q.shape:
        return
    if p.shape[-1] != q.shape[-1]:
        each = " in each instance" if max(p.ndim, q.ndim) > 1 else ""
        raise WeightsError(
            f"p has {p.shape[-1]} entries and q has {q.shape[-1]}{each}; the lengths must be equal"
        )
    try:
        np.broadcast_shapes(p.shape, q.shape)
    except ValueError:
        raise WeightsError(
            f"p has shape {p.shape} and q has shape {q.shape}; the axes before the last count "
            "the instances, and must be equal or broadcast"
        ) from None


def _asks_for_exact(*arrays: Array) -> bool:
    if any(array.dtype.kind == "f" for array in arrays):
        return False
    objects = [value for array in arrays if array.dtype == object for value in array.flat]
    return any(isinstance(value, Fraction) for value in objects) and all(
        isinstance(value, Rational) for value in objects
    )


def _as_fractions(array: Array) -> Array:
    # int() keeps NumPy's fixed-width integers, which overflow, out of the fractions.
    values = [Fraction(int(v.numerator), int(v.denominator)) for v in array.ravel().tolist()]
    return np.array(values, dtype=object).reshape(array.shape)


def _as_floats(array: Array, name: str) -> Array:
    try:
        # Only in this order does NumPy add up a row of a stack as it adds up a single vector.
        return array.astype(np.float64, order="C", copy=False)
    except OverflowError as error:
        entry = _entry(name, array, np.abs(array).argmax())
        raise WeightsError(f"{entry} is too large for a float") from error


def _with_divisor(array: Array, name: str, normalize: bool) -> tuple[Array, Any]:
    """Check the values, and return them with the number that each vector is to be divided by."""
    total = per_instance(array.sum(axis=-1))
    if not array.min(initial=0) >= 0 or anywhere(total == math.inf):
        bad = np.flatnonzero(~((array >= 0) & (array < math.inf)))
        if bad.size:
            raise WeightsError(
                f"{_entry(name, array, bad[0])} is {array.flat[bad[0]]}; "
                "weights must be finite and not negative"
            )
        if normalize:  # Only a sum overflowed.
            largest = np.where(total < math.inf, 1, array.max(axis=-1))
            return _with_divisor(divided(array, largest), name, normalize)
    if anywhere(total == 0):
        empty = _row(name, array, np.argmin(total))
        raise WeightsError(f"{empty} sums to 0; at least one weight must be positive")
    error = abs(total - 1)
    if not normalize and anywhere(is_off := error > SUM_TOLERANCE + _ROUNDING):
        row = np.argmax(is_off)
        found = np.ravel(total)[row]
        shown = Decimal(found.numerator) / found.denominator if is_exact(array) else found
        raise WeightSumError(f"{_row(name, array, row)} sums to {shown:.12g}, not 1")
    is_one = error <= (0 if is_exact(array) else _ROUNDING)
    return array, np.where(is_one, 1, total) if array.ndim > 1 else 1 if is_one else total
