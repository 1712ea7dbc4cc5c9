"""When the optimum of (P) is unique, and what else is optimal when it is not."""

import math
import operator

import numpy as np

from closedform.arithmetic import Array
from closedform.solution import max_trace
from closedform.weights import Weights, check_weights

_UNDERFLOW_N = 600


def is_unique(p: Weights, q: Weights, *, normalize: bool = False) -> bool:
    """Whether (P) has one optimum: p exceeds q at most once, or falls short of it at most once.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    bool
        True if no other matrix reaches the optimum.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> is_unique([0.4, 0.4, 0.1, 0.1], [0.25, 0.25, 0.25, 0.25])
    False
    """
    p, q = check_weights(p, q, normalize=normalize)
    return bool(np.count_nonzero(p > q) <= 1 or np.count_nonzero(p < q) <= 1)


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


def uniqueness_probability(n: int) -> float:
    """How often (P) has one optimum, for independent flat-Dirichlet p and q of length ``n``.

    It is 2n / C(2n − 2, n − 1) from n = 3 on, and 1 below.

    Parameters
    ----------
    n
        The length of p and q.

    Returns
    -------
    float
        The probability.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.

    Examples
    --------
    >>> uniqueness_probability(4)
    0.4
    """
    n = operator.index(n)
    if n < 1:
        raise ValueError(f"n is {n}; it must be at least 1")
    if n < 3:
        return 1.0
    return 2 * n / math.comb(2 * n - 2, n - 1) if n < _UNDERFLOW_N else 0.0
