"""The missing values that a conversion to floats would turn into numbers."""

from typing import Any

import numpy as np

from closedform.arithmetic import Array


def missing_entries(values: Any) -> tuple[Array, str]:
    """Mark the entries that are masked or NaT, and return which of those two words applies."""
    holds_masks = isinstance(values, list | tuple) and any(
        issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, values))
    )
    if holds_masks:
        return np.array([np.ma.getmaskarray(item) for item in values]), "masked"
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        return np.ma.getmaskarray(values), "masked"
    array = np.asarray(values)
    if array.dtype.kind in "mM":
        return np.isnat(array), "NaT"
    if array.dtype == object:
        return np.array([_is_nat(item) for item in array.flat], bool).reshape(array.shape), "NaT"
    return np.zeros((), dtype=bool), ""


def missing_as_nan(values: Any) -> Array:
    """Convert ``values`` to an array. If any is missing, it is one of floats with NaN there."""
    missing, _ = missing_entries(values)
    if not missing.any():
        return np.asarray(values)
    array = np.full(missing.shape, np.nan)
    array[~missing] = np.ma.getdata(values)[~missing]
    return array


def _is_nat(item: object) -> bool:
    if isinstance(item, np.datetime64 | np.timedelta64):
        return bool(np.isnat(item))
    return type(item).__name__ == "NaTType"  # pandas.NaT, recognised without importing pandas.
