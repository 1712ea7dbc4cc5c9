"""The O(n) representation of the optimal matrices and their inverses."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from closedform.arithmetic import Array, Indices, Number, read_only, scalar
from closedform.limits import check_dense


class SingularMatrixError(np.linalg.LinAlgError):
    """The matrix has no inverse, or none that floats can hold."""


@dataclass(frozen=True, eq=False)
class StructuredMatrix:
    """A scaled permutation plus a matrix of rank one, stored and applied in O(n).

    Entry (i, j) is ``pivots[i] * (j == columns[i]) + left[i] * right[j]``. No entry gets a
    part from both terms: ``left[i] * right[columns[i]]`` is 0 for every i.

    It supports ``@`` on both sides, ``.T`` and ``numpy.asarray``, and
    ``scipy.sparse.linalg.aslinearoperator`` accepts it.

    The factors of a stack of instances have the shape (..., n). Its matrices are used one at a
    time, as ``solution[k].matrix``.
    """

    pivots: Array
    columns: Indices
    left: Array
    right: Array

    # Makes ``array @ self`` call __rmatmul__ instead of converting self to a dense array.
    __array_priority__: ClassVar[float] = 10_000.0

    def __post_init__(self) -> None:
        for factor in (self.pivots, self.columns, self.left, self.right):
            read_only(factor)

    @property
    def shape(self) -> tuple[int, ...]:
        return *self.pivots.shape, self.pivots.shape[-1]

    def _side(self) -> int:
        """n, for the operations that need a single matrix."""
        if self.pivots.ndim > 1:
            raise ValueError(
                f"this is a stack of matrices, of shape {self.shape}; take one instance first, "
                "as in solution[k].matrix or solution[k].inverse"
            )
        return len(self.pivots)

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return self.pivots.dtype

    @property
    def T(self) -> StructuredMatrix:
        rows = np.empty_like(self.columns)
        rows[self.columns] = np.arange(self._side())
        return StructuredMatrix(self.pivots[rows], rows, self.right, self.left)

    @np.errstate(under="ignore")
    def toarray(self) -> Array:
        """The dense matrix, for n up to 20,000."""
        n = self._side()
        check_dense(n)
        dense = np.outer(self.left, self.right)
        dense += 0  # Turns -0.0 into 0.0.
        dense[np.arange(n), self.columns] = self.pivots
        return dense

    def diagonal(self) -> Array:
        on_diagonal = self.columns == np.arange(self._side())
        return np.where(on_diagonal, self.pivots, self.left * self.right)

    def min(self) -> Number:
        """The smallest entry."""
        if self._side() == 1:
            return scalar(self.pivots[0])
        return scalar(min(self.pivots.min(), *self._rank_one_extremes()))

    def inverse(self) -> StructuredMatrix:
        """The inverse, which has the same structure.

        Raises
        ------
        SingularMatrixError
            If a pivot is 0, or so small that its reciprocal is not a float.
        """
        self._side()
        i = self.pivots.argmin()
        if self.pivots[i] == 0:
            raise SingularMatrixError(
                f"the matrix is singular and has no inverse: eigenvalue {i} is 0, "
                f"because p[{self.columns[i]}] is 0 and q[{i}] is not"
            )
        if self.dtype != object and self.pivots[i] < np.finfo(float).tiny:
            raise SingularMatrixError(
                f"the inverse overflows: eigenvalue {i} is {self.pivots[i]}; use Fraction weights"
            )
        # Sherman-Morrison, whose denominator is 1 because no entry is in both terms.
        scale = 1 / self.pivots
        right = np.empty_like(scale)
        right[self.columns] = -self.left * scale
        return StructuredMatrix(scale, self.columns, self.right[self.columns] * scale, right).T

    def is_m_matrix(self) -> bool:
        """Whether no off-diagonal entry is positive and the inverse exists and is non-negative.

        With positive pivots on the diagonal the first condition implies the second, as the
        formula in :meth:`inverse` shows.
        """
        in_place = (self.columns == np.arange(self._side())).all()
        return bool(in_place and self.pivots.min() > 0 and max(self._rank_one_extremes()) <= 0)

    @np.errstate(under="ignore")
    def __matmul__(self, other: ArrayLike) -> Array:
        x = np.asarray(other)
        if x.shape[:1] != (self._side(),) or x.ndim > 2:
            raise ValueError(f"cannot multiply shape {self.shape} by shape {x.shape}")
        return (self.pivots * x[self.columns].T).T + np.multiply.outer(self.left, self.right @ x)

    def __rmatmul__(self, other: ArrayLike) -> Array:
        return (self.T @ np.asarray(other).T).T

    def matvec(self, x: ArrayLike) -> Array:
        return self @ x

    def rmatvec(self, x: ArrayLike) -> Array:
        return self.T @ x

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.asarray(self.toarray(), dtype=dtype)

    @np.errstate(under="ignore")
    def _rank_one_extremes(self) -> list[Number]:
        """Candidates for the least and the greatest entry outside the pivots."""
        ends = [(factor.min(), factor.max()) for factor in (self.left, self.right)]
        return [a * b for a in ends[0] for b in ends[1]]
