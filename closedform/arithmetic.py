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


def log_product(values: Array) -> float:
    """The logarithm of a product of non-negative numbers, without forming the product."""
    if not values.all():
        return -math.inf
    if is_exact(values):
        return math.fsum(math.log(v.numerator) - math.log(v.denominator) for v in values)
    return float(np.log(values).sum())


def read_only(values: Array) -> Array:
    values.flags.writeable = False
    return values
