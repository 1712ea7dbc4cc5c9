"""The few operations that differ between floats and fractions.

An exact array has dtype ``object`` and holds only ``Fraction``s. Everything else in the package is
written once, in NumPy operations that serve both kinds.
"""

import math
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.intp]
Number: TypeAlias = float | Fraction


def is_exact(values: Array) -> bool:
    return bool(values.dtype == object)


def constant(value: int, like: Array) -> Any:
    """``value`` in the arithmetic of ``like``."""
    return Fraction(value) if is_exact(like) else float(value)


def scalar(value: Number | np.number) -> Number:
    """A NumPy or Python number as a plain ``float``, or as a ``Fraction`` when it is exact."""
    return Fraction(value) if isinstance(value, Fraction | int) else float(value)


def per_instance(values: Any) -> Any:
    """The result of a reduction over the weights: an array for a stack, else a plain number."""
    if isinstance(values, np.ndarray):
        return values
    return values.item() if isinstance(values, np.generic) else values


def anywhere(marks: Any) -> bool:
    """Whether any instance is marked. For a single instance it is much faster than ``any``."""
    return bool(marks.any() if isinstance(marks, np.ndarray) else marks)


def log_product(values: Array) -> Any:
    """The logarithm of the product along the last axis, without forming the product."""
    if is_exact(values):
        rows = values.reshape(-1, values.shape[-1])
        return np.reshape([_exact_log_product(row) for row in rows], values.shape[:-1])[()]
    with np.errstate(divide="ignore"):
        return np.log(values).sum(axis=-1)


def _exact_log_product(values: Array) -> float:
    if not values.all():
        return -math.inf
    return math.fsum(math.log(v.numerator) - math.log(v.denominator) for v in values)


def read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values
