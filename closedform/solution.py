"""The optimal matrices: of (P), of (P-Perm) and of the volume problem."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from closedform.arithmetic import Array, Indices, Number, constant, log_product, scalar
from closedform.matching import trace_matching, volume_matching
from closedform.matrix import StructuredMatrix
from closedform.weights import Weights, check_weights


@dataclass(frozen=True, eq=False)
class Solution:
    """A stochastic matrix U with Uᵀq = p.

    Its rows are the vertices of a simplex, and row i lies as near as it can to the unit vector
    ``matching[i]``, a corner of the standard simplex.
    """

    matrix: StructuredMatrix

    @property
    def matching(self) -> Indices:
        return self.matrix.columns

    @property
    def eigenvalues(self) -> Array:
        """The entries U[i, matching[i]]: the spectrum of U with its columns aligned."""
        return self.matrix.pivots

    @property
    def trace(self) -> Number:
        """The sum of U[i, matching[i]]."""
        return scalar(self.eigenvalues.sum())

    @property
    def abs_det(self) -> Number:
        """|det U|. In floats it underflows to 0 for large n; ``log_abs_det`` does not."""
        with np.errstate(under="ignore"):
            return scalar(self.eigenvalues.prod())

    @property
    def log_abs_det(self) -> float:
        """The natural logarithm of |det U|, or ``-inf`` when U is singular."""
        return log_product(self.eigenvalues)

    @cached_property
    def inverse(self) -> StructuredMatrix:
        """The inverse of U. Raises ``SingularMatrixError`` when an eigenvalue is 0."""
        return self.matrix.inverse()


def max_trace(p: Weights, q: Weights, *, normalize: bool = False) -> Solution:
    """Solve (P): the stochastic matrix of largest trace with Uᵀq = p, in O(n).

    The optimum is ``diag(d) + (1 - d) wᵀ``, where ``d = min(p / q, 1)`` and ``w`` is the positive
    part of ``p - q``, scaled to sum to 1.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    Solution
        The matrix, in O(n) memory, with its trace, eigenvalues, determinant and inverse.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> solution = max_trace([0.5, 0.5], [0.2, 0.8])
    >>> solution.trace
    1.625
    >>> solution.matrix.toarray()
    array([[1.   , 0.   ],
           [0.375, 0.625]])
    """
    p, q = check_weights(p, q, normalize=normalize)
    d, spill, w = _factors(p, q)
    return Solution(StructuredMatrix(d, np.arange(len(p)), spill, w))


def max_permuted_trace(p: Weights, q: Weights, *, normalize: bool = False) -> Solution:
    """Solve (P-Perm): the largest trace over all orders of the corners, in O(n log n).

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    Solution
        The matrix. Its trace is the sum of the entries ``U[i, matching[i]]``.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> solution = max_permuted_trace([0.1, 0.3, 0.6], [0.3, 0.6, 0.1])
    >>> solution.trace, solution.matching.tolist()
    (3.0, [1, 2, 0])
    """
    p, q = check_weights(p, q, normalize=normalize)
    return _solution_for(trace_matching(p, q), p, q)


def max_volume(p: Weights, q: Weights, *, normalize: bool = False) -> Solution:
    """The stochastic matrix of largest |det| with Uᵀq = p, in O(n log n).

    It matches p and q in sorted order, so |det| is the product of ``min(p_(k) / q_(k), 1)``.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    Solution
        The matrix, with the volume as ``abs_det`` and ``log_abs_det``.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> max_volume([0.75, 0.25], [0.5, 0.5]).abs_det
    0.5
    """
    p, q = check_weights(p, q, normalize=normalize)
    return _solution_for(volume_matching(p, q), p, q)


def _solution_for(matching: Indices, p: Array, q: Array) -> Solution:
    d, spill, aligned = _factors(p[matching], q)
    w = np.empty_like(aligned)
    w[matching] = aligned
    return Solution(StructuredMatrix(d, matching, spill, w))


@np.errstate(under="ignore")
def _factors(p: Array, q: Array) -> tuple[Array, Array, Array]:
    """d, 1 - d and w of the closed form."""
    one = constant(1, p)
    # For a large n, fresh memory costs more than the arithmetic: one block, filled in place.
    larger, spill, w = np.empty((3, len(p)), dtype=p.dtype)
    # Dividing by the larger weight caps the ratio at 1 and cannot overflow.
    np.maximum(p, q, out=larger)
    np.subtract(larger, q, out=w)
    np.subtract(larger, p, out=spill)  # Not 1 - d, which cancels when p is close to q.
    both_zero = np.flatnonzero(larger == 0)
    larger[both_zero] = one
    spill /= larger
    d = np.divide(p, larger, out=larger)
    d[both_zero] = one

    if surplus := w.sum():
        w /= surplus
    elif spill.any():
        # Rounding has hidden the surplus, but rows must still sum to 1. The largest weight is the
        # one that an error of that size changes least.
        k = p.argmax()
        d[k], spill[k], w[k] = 1, 0, 1
    return d, spill, w
