"""When the optimum of (P) is unique, and what else is optimal when it is not."""

from typing import Any

import numpy as np

from closedform.arithmetic import Array
from closedform.solution import max_trace
from closedform.weights import Weights, check_instances, check_weights


def is_unique(p: Weights, q: Weights, *, normalize: bool = False) -> Any:
    """Whether (P) has one optimum: p exceeds q at most once, or falls short of it at most once.

    Parameters
    ----------
    p, q
        Probability vectors of one length n, or stacks of them with shapes (..., n) that broadcast.
        ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    bool or numpy.ndarray
        True if no other matrix reaches the optimum. A stack gives an array with its leading axes.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> is_unique([0.4, 0.4, 0.1, 0.1], [0.25, 0.25, 0.25, 0.25])
    False
    """
    return face_dimension(p, q, normalize=normalize) == 0


def face_dimension(p: Weights, q: Weights, *, normalize: bool = False) -> Any:
    """The dimension of the set of all optima of (P), which is 0 when the optimum is unique.

    If p exceeds q in g places and falls short of it in l places, it is (g − 1)(l − 1), or 0 when
    p = q.

    Parameters
    ----------
    p, q
        Probability vectors of one length n, or stacks of them with shapes (..., n) that broadcast.
        ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    int or numpy.ndarray
        The dimension. A stack gives an array with its leading axes.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> face_dimension([0.3, 0.3, 0.3, 0.05, 0.05], [0.2, 0.2, 0.2, 0.2, 0.2])
    2
    """
    p, q = check_instances(p, q, normalize=normalize)
    above, below = _count(p > q), _count(p < q)
    return (above - 1) * (below - 1) * ((above > 0) & (below > 0))


def _count(marks: Array) -> Any:
    """The number of marks along the last axis."""
    if marks.ndim == 1:
        return int(np.count_nonzero(marks))
    if marks.shape[-1] < 256:  # On short rows this is five times as fast, and a byte holds the sum.
        return np.einsum("...i->...", marks.view(np.uint8)).astype(int)
    return marks.sum(axis=-1)


@np.errstate(over="ignore", under="ignore")
def alternative_optimum(p: Weights, q: Weights, *, normalize: bool = False) -> Array | None:
    """A dense optimum of (P) other than that of :func:`max_trace`, or None if there is none.

    Two rows with p < q trade mass between two columns with p > q until an entry reaches 0. The
    largest differences are chosen, so that the change is large.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    numpy.ndarray or None
        The second optimum, of shape (n, n).

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.
    LimitError
        If n is too large for a dense matrix.

    Examples
    --------
    >>> alternative_optimum([0.5, 0.25, 0.125, 0.125], [0.125, 0.125, 0.25, 0.5])[2:]
    array([[0.  , 0.5 , 0.5 , 0.  ],
           [0.75, 0.  , 0.  , 0.25]])
    """
    p, q = check_weights(p, q, normalize=normalize)
    if is_unique(p, q):
        return None
    u = max_trace(p, q).matrix.toarray()
    order = np.argsort(p - q, kind="stable")
    (i, k), (other, j) = order[:2], order[-2:]
    step_i = min(u[i, other], u[k, j] * q[k] / q[i])
    step_k = min(u[k, j], u[i, other] * q[i] / q[k])
    u[i, [j, other]] += [step_i, -step_i]
    u[k, [j, other]] += [-step_k, step_k]
    return u
