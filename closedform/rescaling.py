"""Dividing p and q by their sums without parting the weights that are equal.

Uniqueness turns on exact ties. But two columns that both add up to 100 may have sums in floats
that differ in the last digit, and dividing by those would make 10.7 differ from 10.7.
"""

from typing import Any

import numpy as np

from closedform.arithmetic import Array, anywhere, is_exact

_NARROW_EPS = {kind: float(np.finfo(kind).eps) for kind in (np.float16, np.float32)}
# What a weight and its sum lose in float64, on both sides together.
_TOLERANCE = 8 * float(np.finfo(float).eps)
# The weights beside a tie may have been found by subtraction, which magnifies their rounding.
_REST_MARGIN = 100


def tie_tolerance(p: Array, q: Array) -> float:
    """By what share the rounding of their types can part two equal weights of p and q."""
    return _TOLERANCE + (_NARROW_EPS.get(p.dtype.type, 0) + _NARROW_EPS.get(q.dtype.type, 0))


def divided(weights: Array, divisor: Any) -> Array:
    """Divide a vector by a number, or each row of a stack by its own."""
    return weights / (divisor if weights.ndim == 1 else divisor[..., None])


def rescaled(
    p: Array, q: Array, p_divisor: Any, q_divisor: Any, tolerance: float
) -> tuple[Array, Array]:
    """Divide p and q, which have one shape. Only where that parts a tie is q then corrected."""
    is_divided = (p_divisor != 1) | (q_divisor != 1)
    if not anywhere(is_divided):
        return p, q
    new_p, new_q = divided(p, p_divisor), divided(q, q_divisor)
    if is_exact(p) or p.shape[-1] == 1:  # Nothing turns on a tie when there is only one weight.
        return new_p, new_q

    # Indexing with a mask of the instances gives rows, from a single vector too.
    rows = (p_divisor != q_divisor) & (abs(p_divisor - q_divisor) <= _TOLERANCE * p_divisor)
    if anywhere(rows):
        alike = divided(q, p_divisor)
        new_q[rows] = _with_one_divisor(p[rows], q[rows], new_q[rows], alike[rows])
    gap = new_p - new_q
    gap /= tolerance  # In place, since for a large n fresh memory costs more than the arithmetic.
    is_tied = np.abs(gap, out=gap) < new_p
    if np.count_nonzero(is_tied) and np.count_nonzero(parted := is_tied & (new_p != new_q)):
        rows = is_divided & parted.any(axis=-1)
        new_q[rows] = _with_ties(new_p[rows], new_q[rows], is_tied[rows], tolerance)
    return new_p, new_q


def _with_one_divisor(p: Array, q: Array, new_q: Array, alike: Array) -> Array:
    """For sums that differ only by rounding, take ``alike``, which is q over the sum of p.

    That is done only where ``new_q`` parts a weight that p and q both have. They may have it in
    different places, which is a tie once p is reordered.
    """
    row = np.arange(len(p))[:, None]  # As a real part, it keeps the rows' weights apart.
    is_parted = np.isin(row + 1j * q, row + 1j * p) & (alike != new_q)
    return np.where(is_parted.any(axis=-1, keepdims=True), alike, new_q)


def _with_ties(p: Array, q: Array, is_tied: Array, tolerance: float) -> Array:
    """Give q the tied weights of p, and scale its other weights to keep the sum.

    A tie is believed only if the other weights add up alike too. Those of (1 − 1e-16, 1e-16) and
    (1, 1e-30) do not, so the first two are close without being equal.
    """
    p_rest, q_rest = (np.where(is_tied, 0, v).sum(axis=-1, keepdims=True) for v in (p, q))
    is_believed = abs(p_rest - q_rest) <= _REST_MARGIN * tolerance * q_rest
    scale = np.divide(p_rest, q_rest, out=np.ones_like(q_rest), where=is_believed & (q_rest > 0))
    return np.where(is_tied & is_believed, p, q * scale)
