"""The matrix U that mixes base transforms of weights p into groups of weights q."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array
from closedform.limits import check_dense
from closedform.solution import max_permuted_trace, max_trace, max_volume
from closedform.synthesis.numbers import SynthesisError, finite_values

FEASIBILITY_TOLERANCE = 1e-9
_SLIVER = 4 * np.finfo(float).eps


def monotone_matrix(p: Array, q: Array) -> Array:
    """The north-west-corner coupling: q_i u_ij is the overlap of piece i of q and piece j of p."""
    p_ends, q_ends = _edges(p), _edges(q)
    overlap = np.minimum.outer(q_ends[1:], p_ends[1:])
    overlap -= np.maximum.outer(q_ends[:-1], p_ends[:-1])
    overlap[overlap < _SLIVER] = 0  # Ends that differ only by rounding coincide.
    # A group too small to overlap anything takes the transform that covers its place.
    empty = np.flatnonzero(~overlap.any(axis=1))
    overlap[empty, np.searchsorted(p_ends[1:-1], q_ends[empty])] = 1
    return overlap / overlap.sum(axis=1, keepdims=True)


def _edges(weights: Array) -> Array:
    """The running sums, corrected by the rounding error of each addition lest they drift."""
    sums = np.cumsum(np.append(0, weights))
    added = np.diff(sums)
    errors = (sums[:-1] - (sums[1:] - added)) + (weights - added)
    ends = sums + np.cumsum(np.append(0, errors))
    return np.asarray(ends / ends[-1], dtype=float)


METHODS: dict[str, Callable[[Array, Array], Array]] = {
    "trace": lambda p, q: max_trace(p, q).matrix.toarray(),
    "permuted": lambda p, q: max_permuted_trace(p, q).matrix.toarray(),
    "volume": lambda p, q: max_volume(p, q).matrix.toarray(),
    "monotone": monotone_matrix,
}


def mixing_matrix(method: str | ArrayLike, p: Array, q: Array) -> Array:
    """The matrix that a method's name stands for, or the user's own matrix once it is checked."""
    check_dense(max(len(p), len(q)))
    if not isinstance(method, str):
        return _checked(finite_values(method, "matrix"), p, q)
    if method not in METHODS:
        raise SynthesisError(f"unknown method {method!r}; choose from {', '.join(METHODS)}")
    if method != "monotone" and len(p) != len(q):
        raise SynthesisError(
            f"method {method!r} needs one base transform per group, but there are {len(p)} "
            f"components for {len(q)} groups; only 'monotone' takes another number"
        )
    return METHODS[method](p, q)


def _checked(u: Array, p: Array, q: Array) -> Array:
    if u.shape != (len(q), len(p)):
        raise SynthesisError(
            f"the matrix has shape {u.shape}; {len(q)} groups and {len(p)} base transforms "
            f"need {(len(q), len(p))}"
        )
    i, j = np.unravel_index(u.argmin(), u.shape)
    if u[i, j] < -FEASIBILITY_TOLERANCE:
        raise SynthesisError(f"matrix[{i}, {j}] is {u[i, j]:g}; entries must not be negative")
    sums, barycenter = u.sum(axis=1), q @ u
    i, j = np.abs(sums - 1).argmax(), np.abs(barycenter - p).argmax()
    if abs(sums[i] - 1) > FEASIBILITY_TOLERANCE:
        raise SynthesisError(f"row {i} of the matrix sums to {sums[i]:.12g}, not 1")
    if abs(barycenter[j] - p[j]) > FEASIBILITY_TOLERANCE:
        raise SynthesisError(
            f"the matrix is not feasible: column {j}, weighted by the groups, sums to "
            f"{barycenter[j]:.12g}, not to its base weight {p[j]:.12g}"
        )
    u = u.clip(0)
    return u / u.sum(axis=1, keepdims=True)
