"""Pairing vectors that carry labels, such as pandas Series, without importing pandas."""

import inspect
import warnings
from typing import Any

import numpy as np

from closedform.arithmetic import Indices


class LabelWarning(UserWarning):
    """Two labelled vectors do not have the same labels in the same order."""


def labels_of(values: Any, axis: int = 0) -> Any:
    """The pandas index along one axis of a Series, DataFrame or DataArray, or None."""
    if hasattr(values, "indexes") and hasattr(values, "dims"):
        return values.indexes.get(values.dims[axis]) if axis < len(values.dims) else None
    index = getattr(values, ("index", "columns")[axis], None)
    return index if hasattr(index, "get_indexer") else None


def pairing(wanted: Any, wanted_name: str, labels: Any, name: str) -> Indices | slice:
    """The positions that put the entries with ``labels`` in the order ``wanted``, if any do."""
    if wanted is None or labels is None or len(wanted) != len(labels) or wanted.equals(labels):
        return slice(None)
    if not (wanted.is_unique and labels.is_unique):
        trouble = "repeated labels that do not line up"
    elif (order := _positions(wanted, labels)).min() < 0:
        trouble = f"different labels ({wanted[order.argmin()]} is only in {wanted_name})"
    else:
        _warn(
            f"{wanted_name} and {name} have the same labels in another order, so they are paired "
            f"by label, in the order of {wanted_name}; to pair by position, pass .to_numpy()"
        )
        return order
    _warn(
        f"{wanted_name} and {name} have {trouble}, so they are paired by position; to pair by "
        "label, give both the same labels, each once, with .rename() or .align(fill_value=0); "
        "to keep positions without this warning, pass .to_numpy()"
    )
    return slice(None)


def axis_labels(p: Any, q: Any) -> tuple[Any, Any]:
    """From the labels of p and q, those of a matrix's columns and rows once the two are paired."""
    if p is None or q is None:
        return (q, q) if p is None else (p, p)
    return p, p if p.is_unique and q.is_unique and _positions(p, q).min(initial=0) >= 0 else q


def _positions(wanted: Any, labels: Any) -> Indices:
    # As objects, labels match only when equal: a number does not find the interval that holds it.
    flat = [index.to_flat_index().astype(object) for index in (wanted, labels)]
    return np.asarray(flat[1].get_indexer(flat[0]))


def _warn(message: str) -> None:
    """Lay the warning on the line that called into this package, however deep we are in it."""
    frame, depth, level = inspect.currentframe(), 1, 1
    while frame is not None:
        depth += 1
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        # NumPy's frame is the wrapper that np.errstate puts round our functions.
        if package == "closedform" or (package == "numpy" and level == depth - 1):
            level = depth
        frame = frame.f_back
    warnings.warn(message, LabelWarning, stacklevel=level)
