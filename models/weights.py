"""The numbers that go into a model.

This repeats a little of ``closedform`` on purpose: the two sides of the comparison share no code.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from models.answer import Array
from models.errors import ModelError
from models.labels import labels_of, pairing

Weights: TypeAlias = Any
"""Anything that NumPy reads as a vector of numbers."""

MAX_N = 2_000
_SUM_TOLERANCE = 1e-6
_ROUNDING = 16 * np.finfo(float).eps


def check_size(n: int) -> None:
    if n > MAX_N:
        raise ModelError(f"n = {n:,} is past the limit of {MAX_N:,} for a model")


def checked(p: Weights, q: Weights, *, normalize: bool = False) -> tuple[Array, Array]:
    """p and q in float64, each summing to 1. A NaN in a model makes HiGHS loop for ever."""
    labels = labels_of(p), labels_of(q)
    p, q = _vector(p, "p", normalize), _vector(q, "q", normalize)
    if len(p) != len(q):
        raise ModelError(f"p has {len(p)} entries and q has {len(q)}; the lengths must be equal")
    check_size(len(p))
    return p, q[pairing(*labels)]


def _vector(weights: Weights, name: str, normalize: bool) -> Array:
    try:
        gap = next(_gaps(weights), None)
        vector = np.array(weights if gap is None else [], dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ModelError(f"{name} must be a sequence of numbers: {error}") from error
    if gap is not None:
        raise ModelError(f"{name}[{gap[0]}] is {gap[1]}; weights must be finite and not negative")
    if vector.ndim != 1 or not vector.size:
        raise ModelError(f"{name} must be a non-empty vector, not of shape {vector.shape}")
    for i in np.flatnonzero(~np.isfinite(vector) | (vector < 0)):
        raise ModelError(f"{name}[{i}] is {vector[i]}; weights must be finite and not negative")
    total = vector.sum()
    if not 0 < total < np.inf:
        raise ModelError(f"{name} sums to {total:g}; the sum must be positive and finite")
    if abs(total - 1) > _SUM_TOLERANCE + _ROUNDING and not normalize:
        raise ModelError(f"{name} sums to {total:.12g}, not 1; pass normalize=True to rescale it")
    return vector if abs(total - 1) <= _ROUNDING else vector / total


def _gaps(weights: Weights) -> Iterator[tuple[int, str]]:
    """The missing entries that a conversion to floats would turn into numbers."""
    if type(weights) is np.ndarray and weights.dtype.kind == "f":
        return
    entries = weights if isinstance(weights, list | tuple) else np.ravel(np.asanyarray(weights))
    for i, entry in enumerate(entries):
        if np.ma.is_masked(entry):
            yield i, "masked"
        elif str(entry) == "NaT":
            yield i, "NaT"


def ratio(a: Array, b: Array) -> Array:
    """r(a, b) = min(a / b, 1), with r(a, 0) = 1."""
    return np.divide(a, b, out=np.ones(np.broadcast_shapes(a.shape, b.shape)), where=a < b)


def gains(p: Array, q: Array) -> Array:
    """Entry (i, j) is r(p_j, q_i), the largest value that u_ij can take."""
    return ratio(p[None, :], q[:, None])


@dataclass(frozen=True)
class Scaling:
    """The coefficients of the ``scaled`` formulations, in which u_ij = s_ij y_ij.

    Every coefficient is at most 1 and every y_ij has a large one, so it does no harm when a solver
    drops the tiny ones.
    """

    s: Array
    """r(p_j, q_i): the coefficient of y_ij in row i."""
    c: Array
    """r(q_i, p_j): its coefficient in column j, once that constraint is divided by p_j."""
    kept: NDArray[np.bool_]
    """The columns that get a constraint."""

    @classmethod
    def of(cls, p: Array, q: Array) -> "Scaling":
        kept = p > 0
        # The others imply the constraint of the largest p_j. Without it, the rounding error in
        # Σp = Σq lands where it is smallest in proportion.
        kept[p.argmax()] = False
        return cls(gains(p, q), ratio(q[:, None], p[None, :]), kept)

    @property
    def columns(self) -> list[int]:
        return np.flatnonzero(self.kept).tolist()
