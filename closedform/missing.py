"""The missing values that a conversion to floats would turn into numbers."""

from typing import Any

import numpy as np

from closedform.arithmetic import Array


def missing_entries(values: Any) -> tuple[Array, str]:
    """Mark the entries that are masked or NaT, and return which of those two words applies."""
    if _holds_masks(values):
        return _mask(values), "masked"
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


def _holds_masks(values: Any) -> bool:
    """Whether ``values`` is a list with a masked array in it, at any depth."""
    if not isinstance(values, list | tuple):
        return False
    kinds = set(map(type, values))
    if any(issubclass(kind, np.ma.MaskedArray) for kind in kinds):
        return True
    return not kinds.isdisjoint((list, tuple)) and any(map(_holds_masks, values))


def _mask(values: Any) -> Array:
    if isinstance(values, list | tuple):
        return np.array([_mask(item) for item in values])
    return np.ma.getmaskarray(values)


def _is_nat(item: object) -> bool:
    if isinstance(item, np.datetime64 | np.timedelta64):
        return bool(np.isnat(item))
    return type(item).__name__ == "NaTType"  # pandas.NaT, recognised without importing pandas.
