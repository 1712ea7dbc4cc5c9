"""Pairing vectors that carry labels, such as pandas Series, without importing pandas."""

import inspect
import warnings
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from closedform.arithmetic import Indices

if TYPE_CHECKING:
    import pandas as pd

Labels: TypeAlias = "pd.Index | None"


class LabelWarning(UserWarning):
    """Two labelled vectors do not have the same labels in the same order."""


def labels_of(values: Any, axis: int = 0, beside: Any = None) -> Labels:
    """The pandas index along one axis of a Series, DataFrame or DataArray, or None.

    A DataArray can have several along one axis. Those that ``beside`` has too are then used.
    """
    if hasattr(values, "indexes") and hasattr(values, "dims"):
        return (
            _xarray_labels(values, values.dims[axis], beside) if axis < len(values.dims) else None
        )
    index = getattr(values, ("index", "columns")[axis], None)
    return index if hasattr(index, "get_indexer") else None


def _xarray_labels(values: Any, dimension: Any, beside: Any) -> Labels:
    indexes = values.indexes
    along = [name for name in indexes if values[name].dims == (dimension,)]
    shared = [name for name in along if name in getattr(beside, "indexes", ())]
    names = shared or ([dimension] if dimension in along else along)
    if len(names) < 2 or indexes[names[0]].nlevels > 1:  # A MultiIndex is listed with its levels.
        return indexes[names[0]] if names else None
    return indexes[names[0]].to_frame().set_index([indexes[name] for name in names]).index


def has_named_axes(values: Any, ndim: int) -> bool:
    """Whether ``values``, which has ``ndim`` axes, is a table or holds anything with labels."""
    if not isinstance(values, list | tuple):
        return (
            hasattr(values, "columns") or hasattr(values, "dims") or labels_of(values) is not None
        )
    return ndim > 1 and any(has_named_axes(item, ndim - 1) for item in values)


def pairing(wanted: Labels, wanted_name: str, labels: Labels, name: str) -> Indices | slice:
    """The positions that put the entries with ``labels`` in the order of the labels ``wanted``.

    The levels of a MultiIndex are matched by name. Labels that cannot be matched one to one leave
    the entries where they are. Either way a ``LabelWarning`` says so, unless the two line up.
    """
    if wanted is None or labels is None or len(wanted) != len(labels):
        return slice(None)
    labels = _with_levels_as(wanted, labels)
    if _levels_cross(wanted, labels):
        trouble = f"different levels ({list(wanted.names)} and {list(labels.names)})"
    elif wanted.equals(labels):
        return slice(None)
    elif not (wanted.is_unique and labels.is_unique):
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


def axis_labels(p: Labels, q: Labels) -> tuple[Labels, Labels]:
    """From the labels of p and q, those of a matrix's columns and rows once the two are paired."""
    if p is None or q is None:
        return (q, q) if p is None else (p, p)
    q = _with_levels_as(p, q)
    comparable = p.is_unique and q.is_unique and not _levels_cross(p, q)
    return p, p if comparable and _positions(p, q).min(initial=0) >= 0 else q


def _with_levels_as(wanted: "pd.Index", labels: "pd.Index") -> "pd.Index":
    """``labels`` with its levels in the order of ``wanted``, if both have the same names."""
    if len(set(wanted.names)) == labels.nlevels > 1 and set(wanted.names) == set(labels.names):
        return labels.reorder_levels([labels.names.index(name) for name in wanted.names])
    return labels


def _levels_cross(wanted: "pd.Index", labels: "pd.Index") -> bool:
    """Whether some name stands for one level here and another there."""
    levels = zip(wanted.names, labels.names, strict=False)
    return any(a != b and a is not None and a in labels.names for a, b in levels)


def _positions(wanted: "pd.Index", labels: "pd.Index") -> Indices:
    # As objects, labels match only when equal: a number does not find the interval that holds it.
    flat = [index.to_flat_index().astype(object) for index in (wanted, labels)]
    return np.asarray(flat[1].get_indexer(flat[0]))


def _warn(message: str) -> None:
    """Attribute the warning to the line that called into this package."""
    frame, depth, level = inspect.currentframe(), 1, 1
    while frame is not None:
        depth += 1
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        # NumPy's frame is the wrapper that np.errstate puts round our functions.
        if package == "closedform" or (package == "numpy" and level == depth - 1):
            level = depth
        frame = frame.f_back
    warnings.warn(message, LabelWarning, stacklevel=level)
