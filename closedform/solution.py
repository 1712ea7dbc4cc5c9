"""The optimal matrices: of (P), of (P-Perm) and of the volume problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from closedform.arithmetic import Array, Indices, constant, log_product, per_instance
from closedform.matching import row_starts, trace_matching, volume_matching
from closedform.matrix import StructuredMatrix
from closedform.weights import Weights, check_instances


@dataclass(frozen=True, eq=False)
class Solution:
    """A stochastic matrix U with Uᵀq = p.

    Its rows are the vertices of a simplex, and row i lies as near as it can to the unit vector
    ``matching[i]``, a corner of the standard simplex.

    For a stack of instances, ``matching``, ``eigenvalues``, ``trace``, ``abs_det`` and
    ``log_abs_det`` are arrays with the stack's leading axes, and ``solution[k]`` is the solution of
    instance k. For one instance the last three are floats, or fractions where those are exact.
    """

    matrix: StructuredMatrix

    def __getitem__(self, instances: Any) -> "Solution":
        """The solution of the instances that a NumPy index picks from the leading axes."""
        matrix = self.matrix
        if matrix.pivots.ndim == 1:
            raise TypeError("this is the solution of one instance, so it cannot be indexed")
        index = (*np.index_exp[instances], slice(None))
        factors = matrix.pivots, matrix.columns, matrix.left, matrix.right
        return Solution(StructuredMatrix(*(factor[index] for factor in factors)))

    @property
    def matching(self) -> Indices:
        return self.matrix.columns

    @property
    def eigenvalues(self) -> Array:
        """The entries U[i, matching[i]]: the spectrum of U with its columns aligned."""
        return self.matrix.pivots

    @property
    def trace(self) -> Any:
        """The sum of U[i, matching[i]]."""
        return per_instance(self.eigenvalues.sum(axis=-1))

    @property
    def abs_det(self) -> Any:
        """|det U|. In floats it underflows to 0 for large n; ``log_abs_det`` does not."""
        with np.errstate(under="ignore"):
            return per_instance(self.eigenvalues.prod(axis=-1))

    @property
    def log_abs_det(self) -> Any:
        """The natural logarithm of |det U|, or ``-inf`` when U is singular."""
        return per_instance(log_product(self.eigenvalues))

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
        Probability vectors of one length n, or stacks of them with shapes (..., n) that broadcast.
        ``Fraction`` weights give exact results.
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
    >>> max_trace([0.5, 0.5], [[0.2, 0.8], [0.5, 0.5]]).trace
    array([1.625, 2.   ])
    """
    p, q = check_instances(p, q, normalize=normalize)
    d, spill, w = _factors(p, q)
    in_place = np.arange(p.shape[-1])
    columns = in_place if p.ndim == 1 else np.broadcast_to(in_place, p.shape)
    return Solution(StructuredMatrix(d, columns, spill, w))


def max_permuted_trace(p: Weights, q: Weights, *, normalize: bool = False) -> Solution:
    """Solve (P-Perm): the largest trace over all orders of the corners, in O(n log n).

    Parameters
    ----------
    p, q
        Probability vectors of one length n, or stacks of them with shapes (..., n) that broadcast.
        ``Fraction`` weights give exact results.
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
    p, q = check_instances(p, q, normalize=normalize)
    return _solution_for(trace_matching(p, q), p, q)


def max_volume(p: Weights, q: Weights, *, normalize: bool = False) -> Solution:
    """The stochastic matrix of largest |det| with Uᵀq = p, in O(n log n).

    It matches p and q in sorted order, so |det| is the product of ``min(p_(k) / q_(k), 1)``.

    Parameters
    ----------
    p, q
        Probability vectors of one length n, or stacks of them with shapes (..., n) that broadcast.
        ``Fraction`` weights give exact results.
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
    p, q = check_instances(p, q, normalize=normalize)
    return _solution_for(volume_matching(p, q), p, q)


def _solution_for(places: Indices, p: Array, q: Array) -> Solution:
    """The closed form when each q is matched with the p at that place of ``p.flat``."""
    d, spill, aligned = _factors(p.take(places), q)
    w = np.empty_like(aligned)
    w.ravel()[places] = aligned
    matching = places if p.ndim == 1 else places - row_starts(p)
    return Solution(StructuredMatrix(d, matching, spill, w))


@np.errstate(under="ignore")
def _factors(p: Array, q: Array) -> tuple[Array, Array, Array]:
    """d, 1 - d and w of the closed form."""
    one = constant(1, p)
    # For a large n, fresh memory costs more than the arithmetic: one block, filled in place.
    larger, spill, w = np.empty((3, *p.shape), dtype=p.dtype)
    # Dividing by the larger weight caps the ratio at 1 and cannot overflow.
    np.maximum(p, q, out=larger)
    np.subtract(larger, q, out=w)
    np.subtract(larger, p, out=spill)  # Not 1 - d, which cancels when p is close to q.
    if np.count_nonzero(both_zero := larger == 0):
        larger[both_zero] = one
    spill /= larger
    d = np.divide(p, larger, out=larger)
    d[both_zero] = one

    surplus = w.sum(axis=-1, keepdims=True)
    if np.count_nonzero(surplus) < surplus.size:
        # Where rounding has hidden the surplus, rows must still sum to 1. The largest weight is the
        # one that an error of that size changes least.
        is_hidden = (surplus == 0) & (spill != 0).any(axis=-1, keepdims=True)
        largest = is_hidden & (np.arange(p.shape[-1]) == p.argmax(axis=-1, keepdims=True))
        d[largest], spill[largest], w[largest] = 1, 0, 1
        surplus[surplus == 0] = one
    w /= surplus
    return d, spill, w
