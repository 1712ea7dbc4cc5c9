"""Pairing two vectors that carry labels, such as pandas Series, without importing pandas."""

import inspect
import traceback
import warnings
from typing import Any


def labels_of(weights: Any) -> Any:
    """The pandas index of a Series or a one-dimensional DataArray, or None."""
    if len(getattr(weights, "dims", ())) == 1:
        return getattr(weights, "indexes", {}).get(weights.dims[0])
    index = getattr(weights, "index", None)
    return index if hasattr(index, "get_indexer") else None


def pairing(of_p: Any, of_q: Any) -> Any:
    """The index that puts q in the order of p: by label if both have the same, each once."""
    if of_p is None or of_q is None or of_p.equals(of_q):
        return slice(None)
    if of_p.is_unique and of_q.is_unique:
        # As objects, a number does not match an interval that holds it.
        wanted, held = (index.to_flat_index().astype(object) for index in (of_p, of_q))
        if (order := held.get_indexer(wanted)).min() >= 0:
            _warn(
                "p and q have the same labels in another order, so they are paired by label, in "
                "the order of p; to pair by position, pass .to_numpy()"
            )
            return order
    _warn(
        "the labels of p and q differ or repeat, so they are paired by position; to pair by label, "
        "give both the same labels, each once; to keep positions in silence, pass .to_numpy()"
    )
    return slice(None)


def _warn(message: str) -> None:
    """Lay the warning on the first caller outside this package."""
    here = inspect.currentframe()
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(here))
    outside = (k for k, name in enumerate(modules, 1) if not name.startswith("models."))
    warnings.warn(message, stacklevel=next(outside, 1))
