"""Checking p and q, and the coefficients that the models derive from them.

The checks repeat those of ``closedform`` on purpose: the two sides of the comparison share no code.
``tests/test_weight_checks.py`` holds both to the same behaviour.
"""

import inspect
import traceback
import warnings
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from models.answer import Array
from models.errors import ModelError

if TYPE_CHECKING:
    import pandas as pd

Weights: TypeAlias = Any
"""Weights as the caller gave them, not yet checked: a list, an array or a pandas Series."""

MAX_N = 2_000
_SUM_TOLERANCE = 1e-6
# Dividing by a sum that is 1 up to rounding would break the ties p_i = q_i that the user typed.
_ROUNDING = 16 * np.finfo(float).eps
# The share by which float64 can part two equal weights, each divided by its own sum.
_TIE_TOLERANCE = 8 * float(np.finfo(float).eps)


def check_size(n: int) -> None:
    """Raise ``ModelError`` if a model with n weights would be too large to build."""
    if n > MAX_N:
        raise ModelError(f"n = {n:,} is past the limit of {MAX_N:,} for a model")


def checked(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """Return copies of p and q in float64 that each sum to 1.

    If both have the same labels in another order, q is put in the order of p, with a warning.
    """
    labels = _labels(p, beside=q), _labels(q, beside=p)
    given = p, q
    p, q = _floats(p, "p"), _floats(q, "q")
    if len(p) != len(q):
        raise ModelError(f"p has {len(p)} entries and q has {len(q)}; the lengths must be equal")
    check_size(len(p))
    p, p_divisor = _with_divisor(p, "p", normalize)
    q, q_divisor = _with_divisor(q, "q", normalize)
    q = q[_pairing(*labels)]
    if p_divisor == q_divisor == 1:
        return p, q
    with np.errstate(under="ignore"):
        # Sums that differ only by rounding must not part a weight that both vectors have.
        if abs(p_divisor - q_divisor) <= _TIE_TOLERANCE * p_divisor:
            shared = np.intersect1d(p, q)
            q_divisor = p_divisor if any(shared / p_divisor != shared / q_divisor) else q_divisor
        p, q = p / p_divisor, q / q_divisor
        return p, _tied_to(p, q, _TIE_TOLERANCE + sum(map(_extra_rounding, given)))


def _extra_rounding(weights: Weights) -> float:
    """The precision of a type that is narrower than float64, and 0 for any other."""
    kind = np.asarray(weights).dtype.type
    return float(np.finfo(kind).eps) if kind in (np.float16, np.float32) else 0.0


def _tied_to(p: Array, q: Array, tolerance: float) -> Array:
    """q, made equal to p where only rounding parts them, if the other weights add up alike too."""
    is_tied = np.abs(p - q) / tolerance < p
    p_rest, q_rest = (p * ~is_tied).sum(), (q * ~is_tied).sum()
    is_parted = len(p) > 1 and not np.array_equal(p[is_tied], q[is_tied])
    if not is_parted or abs(p_rest - q_rest) > 100 * tolerance * q_rest:
        return q
    return np.where(is_tied, p, q * (p_rest / q_rest if q_rest else 1))


def _floats(weights: Weights, name: str) -> Array:
    if isinstance(weights, list | tuple):
        # NumPy would convert a mixed list to one type, and so hide the entry that is wrong.
        entries = np.fromiter(weights, dtype=object)
    else:
        entries = np.asanyarray(weights)
    if entries.ndim != 1 or any(np.ndim(entry) for entry in entries[:1]):
        raise ModelError(f"{name} must be a flat, one-dimensional sequence of numbers")
    if not entries.size:
        raise ModelError(f"{name} is empty")
    if entries.dtype.kind in "biuf" and not np.ma.is_masked(entries):
        return np.array(entries, dtype=float)
    for i, entry in enumerate(entries):
        if np.ma.is_masked(entry) or str(entry) == "NaT":
            raise ModelError(f"{name}[{i}] is {'masked' if np.ma.is_masked(entry) else 'NaT'}")
    return np.array([_float(entry, f"{name}[{i}]") for i, entry in enumerate(entries)])


def _float(entry: object, name: str) -> float:
    if isinstance(entry, np.generic | np.ndarray) and not entry.ndim:
        entry = entry.item()
    if not isinstance(entry, Real | Decimal):
        raise ModelError(f"{name} is {entry!r}, which is not a real number")
    try:
        return float(entry)
    except OverflowError:
        raise ModelError(f"{name} is too large for a float") from None


@np.errstate(over="ignore", under="ignore")
def _with_divisor(vector: Array, name: str, normalize: bool) -> tuple[Array, float]:
    """Check the values, and return them with the number that they are to be divided by."""
    # A NaN that got past this check would make HiGHS loop for ever.
    if (bad := np.flatnonzero(~np.isfinite(vector) | (vector < 0))).size:
        i = bad[0]
        raise ModelError(f"{name}[{i}] is {vector[i]}; weights must be finite and not negative")
    total = vector.sum()
    if total == np.inf and normalize:
        return _with_divisor(vector / vector.max(), name, normalize)
    if total == 0:
        raise ModelError(f"{name} sums to 0; at least one weight must be positive")
    if abs(total - 1) > _SUM_TOLERANCE + _ROUNDING and not normalize:
        raise ModelError(f"{name} sums to {total:.12g}, not 1; pass normalize=True to rescale it")
    return vector, 1.0 if abs(total - 1) <= _ROUNDING else total


def _labels(weights: Weights, beside: Weights) -> "pd.Index | None":
    """The index of a pandas Series or an xarray DataArray, found without importing either."""
    if len(getattr(weights, "dims", ())) != 1:
        index = getattr(weights, "index", None)
        return index if hasattr(index, "get_indexer") else None
    # Of several indexes, take those that both vectors have, or else the dimension's own, or all.
    indexes = getattr(weights, "indexes", {})
    in_both = [name for name in indexes if name in getattr(beside, "indexes", ())]
    own = [name for name in indexes if name in weights.dims]
    first, *others = [indexes[name] for name in in_both or own or indexes] or [None]
    if first is None or first.nlevels > 1 or not others:
        return first
    return first.to_frame().set_index([first, *others]).index


def _pairing(of_p: "pd.Index | None", of_q: "pd.Index | None") -> NDArray[np.intp] | slice:
    """The positions that put q in the order of p: by label if both have the same, each once."""
    if of_p is None or of_q is None:
        return slice(None)
    if len(set(of_p.names)) == of_q.nlevels > 1 and set(of_p.names) == set(of_q.names):
        of_q = of_q.reorder_levels([of_q.names.index(name) for name in of_p.names])
    levels = zip(of_p.names, of_q.names, strict=False)
    crossed = any(a != b and a is not None and a in of_q.names for a, b in levels)
    if not crossed and of_p.equals(of_q):
        return slice(None)
    if not crossed and of_p.is_unique and of_q.is_unique:
        # As objects, labels match only when equal: a number does not find an interval around it.
        wanted, held = (index.to_flat_index().astype(object) for index in (of_p, of_q))
        if (order := held.get_indexer(wanted)).min() >= 0:
            _warn(
                "p and q have the same labels in another order, so they are paired by label, in "
                "the order of p; to pair by position, pass .to_numpy()"
            )
            return order
    _warn(
        "the labels of p and q differ or repeat, so they are paired by position; to pair by label, "
        "give both the same labels, each once; to keep positions without this warning, pass "
        ".to_numpy()"
    )
    return slice(None)


def _warn(message: str) -> None:
    """Attribute the warning to the first caller outside this package."""
    here = inspect.currentframe()
    modules = (frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_stack(here))
    outside = (k for k, name in enumerate(modules, 1) if not name.startswith("models."))
    warnings.warn(message, stacklevel=next(outside, 1))


def ratio(a: Array, b: Array) -> Array:
    """r(a, b) = min(a / b, 1), with r(a, 0) = 1."""
    return np.divide(a, b, out=np.ones(np.broadcast_shapes(a.shape, b.shape)), where=a < b)


def gains(p: Array, q: Array) -> Array:
    """Entry (i, j) is r(p_j, q_i), the largest value that u_ij can take."""
    return ratio(p[None, :], q[:, None])


@dataclass(frozen=True)
class Scaling:
    """The coefficients of the ``scaled`` formulations, in which u_ij = s_ij y_ij.

    No coefficient is over 1 and every y_ij has one that equals 1, so it does no harm when a solver
    drops the tiny ones.
    """

    s: Array
    """r(p_j, q_i): the coefficient of y_ij in row i."""
    c: Array
    """r(q_i, p_j): its coefficient in column j, once that constraint is divided by p_j."""
    constrained: NDArray[np.bool_]
    """Marks the columns that get a constraint."""

    @classmethod
    def of(cls, p: Array, q: Array) -> Self:
        constrained = p > 0
        # The others imply the constraint of the largest p_j. Without it, the rounding error in
        # Σp = Σq lands where it is smallest in proportion.
        constrained[p.argmax()] = False
        return cls(gains(p, q), ratio(q[:, None], p[None, :]), constrained)

    @property
    def columns(self) -> list[int]:
        """The numbers of the columns that get a constraint."""
        return np.flatnonzero(self.constrained).tolist()
