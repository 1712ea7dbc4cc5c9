"""A linear or mixed-integer program as arrays, assembled from named blocks, and its other forms."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.answer import Array
from models.errors import ModelError, check_choice

if TYPE_CHECKING:
    from scipy import sparse

Positions: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

_ABSENT = -1


@dataclass(eq=False)
class Program:
    """Optimise ``cost @ x`` subject to ``lower <= matrix @ x <= upper`` and bounds on x.

    Attributes
    ----------
    maximize : bool
        The sense of the objective.
    cost, x_lower, x_upper : ndarray
        Each variable's cost and bounds. A missing bound is infinite.
    lower, upper : ndarray
        Each row's bounds. A row may have two different ones, or none.
    integer : ndarray of bool
        Marks every integer variable.
    binary : ndarray of bool
        Marks those of them that are 0 or 1.
    variables, constraints : dict of ndarray
        The positions of each named block's entries, with -1 for an entry that is left out.
    """

    maximize: bool
    variables: dict[str, Positions] = field(default_factory=dict)
    constraints: dict[str, Positions] = field(default_factory=dict)
    cost: Array = field(default_factory=lambda: np.empty(0))
    x_lower: Array = field(default_factory=lambda: np.empty(0))
    binary: Mask = field(default_factory=lambda: np.empty(0, dtype=bool))
    lower: Array = field(default_factory=lambda: np.empty(0))
    upper: Array = field(default_factory=lambda: np.empty(0))
    _entries: list[tuple[Positions, Positions, Array]] = field(default_factory=list)
    x_upper: Array = field(default_factory=lambda: np.empty(0))
    # The integers that are not binary, as positions, so that code which sets only ``binary``,
    # or appends to it, stays right.
    _general: Positions = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    @classmethod
    def from_arrays(
        cls,
        cost: ArrayLike,
        matrix: "ArrayLike | sparse.sparray",
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        x_lower: ArrayLike = 0.0,
        x_upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
        *,
        maximize: bool = False,
    ) -> Self:
        """Make a program from copies of its arrays, as the blocks ``x`` and ``r``.

        Parameters
        ----------
        cost : array_like of shape (n,)
        matrix : array_like or sparse array of shape (m, n)
            An empty list stands for a matrix with no rows.
        lower, upper : array_like
            The bounds of the m rows, or one bound for them all.
        x_lower, x_upper, integer : array_like
            The same for the n variables. An integer between 0 and 1 is also marked ``binary``.
        maximize : bool

        Returns
        -------
        Program

        Raises
        ------
        ModelError
            If the shapes do not agree.
        """
        from scipy import sparse

        costs = np.array(cost, dtype=float)
        if not sparse.issparse(matrix):
            dense = np.asarray(matrix, dtype=float)
            matrix = dense.reshape(0, costs.size) if dense.shape == (0,) else dense
        shape = np.shape(matrix)
        if costs.ndim != 1 or shape[1:] != costs.shape:
            raise ModelError(
                f"the matrix has shape {shape} and the cost {costs.shape}; "
                "give one cost for each column of the matrix"
            )
        m, n = shape
        program = cls(maximize, {"x": np.arange(n)}, {"r": np.arange(m)}, costs)
        program.lower, program.upper = _spread("lower", lower, m), _spread("upper", upper, m)
        program.x_lower = _spread("x_lower", x_lower, n)
        program.x_upper = _spread("x_upper", x_upper, n)
        program.integer = _spread("integer", integer, n) != 0
        entries = sparse.coo_array(matrix)
        program.add_entries(entries.row, entries.col, entries.data)
        return program

    @property
    def integer(self) -> Mask:
        """Marks every integer variable. To change it, assign a whole array."""
        marks = np.zeros(len(self.cost), dtype=bool)
        marks[np.flatnonzero(self.binary)] = marks[self._general] = True
        marks.flags.writeable = False
        return marks

    @integer.setter
    def integer(self, marks: Mask) -> None:
        marks = np.asarray(marks, dtype=bool)
        self.binary = marks & (self.x_lower == 0) & (self.x_upper == 1)
        self._general = np.flatnonzero(marks & ~self.binary)

    def add_variables(
        self,
        name: str,
        cost: Array,
        *,
        free: bool = False,
        binary: bool = False,
        where: ArrayLike = True,
    ) -> Positions:
        """Add a block of variables.

        Parameters
        ----------
        name : str
            The block's key in ``variables``.
        cost : ndarray
            The costs, which also give the block its shape.
        free, binary : bool
            The variables are non-negative and continuous unless one of these is set.
        where : array_like of bool
            Entries where this is false are left out.

        Returns
        -------
        ndarray
            The position of each entry, for ``add_entries``.
        """
        positions = self.variables[name] = _positions(len(self.cost), cost.shape, where)
        added = cost[positions != _ABSENT]
        self.cost = np.append(self.cost, added)
        self.x_upper = np.append(self.x_upper, np.full(len(added), 1 if binary else np.inf))
        self.x_lower = np.append(self.x_lower, np.full(len(added), -np.inf if free else 0))
        self.binary = np.append(self.binary, np.full(len(added), binary))
        vars(self).pop("matrix", None)
        return positions

    def add_constraints(
        self, name: str, sense: str, bound: Array, *, where: ArrayLike = True
    ) -> Positions:
        """Add a block of rows, which have no coefficients yet.

        Parameters
        ----------
        name : str
            The block's key in ``constraints``.
        sense : {"==", "<=", ">="}
        bound : ndarray
            The right-hand sides, which also give the block its shape.
        where : array_like of bool
            Entries where this is false are left out.

        Returns
        -------
        ndarray
            The position of each entry, for ``add_entries``.

        Raises
        ------
        ModelError
            If the sense is unknown.
        """
        check_choice("sense", sense, ("==", "<=", ">="))
        positions = self.constraints[name] = _positions(len(self.lower), bound.shape, where)
        added = bound[positions != _ABSENT]
        infinite = np.full(len(added), np.inf)
        self.lower = np.append(self.lower, -infinite if sense == "<=" else added)
        self.upper = np.append(self.upper, infinite if sense == ">=" else added)
        vars(self).pop("matrix", None)
        return positions

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add coefficients to the matrix.

        Parameters
        ----------
        rows, columns, values : array_like
            Broadcast against each other. Zeros, and entries at position -1, are skipped.
        """
        row, column, value = np.broadcast_arrays(rows, columns, values)
        present = (row != _ABSENT) & (column != _ABSENT) & (value != 0)
        self._entries.append((row[present], column[present], value[present]))
        vars(self).pop("matrix", None)

    @cached_property
    def matrix(self) -> "sparse.csc_array":
        """The coefficients, by column. It is assembled once, and again after each addition."""
        from scipy import sparse

        shape = len(self.lower), len(self.cost)
        if not self._entries:
            return sparse.csc_array(shape, dtype=float)
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        return sparse.csc_array((values, (rows, columns)), shape=shape, dtype=float)


class OneSidedRows:
    """Rows in their order, with a ranged row split in two and a free row left out.

    An engine's own ranges are a bound and a width, whose sum may not be the other bound exactly.
    """

    def __init__(self, lower: Array, upper: Array) -> None:
        equal = lower == upper
        kinds = np.column_stack([equal, ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)])
        self._count = len(lower)
        self.origins, kind = np.nonzero(kinds)
        self.senses = np.array(["=", "<", ">"])[kind]
        self.bounds = np.where(self.senses == ">", lower[self.origins], upper[self.origins])

    def of(self, matrix: "sparse.csc_array") -> "sparse.csc_array":
        """The coefficients of these rows."""
        unchanged = np.array_equal(self.origins, np.arange(self._count))
        return matrix if unchanged else matrix[self.origins]

    def original_duals(self, duals: ArrayLike) -> Array:
        """The duals of the original rows, from those of these rows."""
        summed = np.zeros(self._count)
        np.add.at(summed, self.origins, duals)
        return summed


def variable_types(program: Program) -> NDArray[np.str_]:
    """B for each binary variable, I for each other integer and C for the rest."""
    return np.where(program.binary, "B", np.where(program.integer, "I", "C"))


def _positions(start: int, shape: tuple[int, ...], where: ArrayLike) -> Positions:
    present = np.broadcast_to(where, shape)
    return np.where(present, start + present.cumsum().reshape(shape) - 1, _ABSENT)


def _spread(name: str, given: ArrayLike, length: int) -> Array:
    values = np.asarray(given, dtype=float)
    if values.shape not in ((), (length,)):
        raise ModelError(f"{name} has shape {values.shape}; give one number or {length} of them")
    return np.full(length, values)


def gather(values: ArrayLike, positions: Positions) -> Array:
    """One block of a solution vector, with 0 for the entries left out."""
    return np.append(values, 0.0)[positions]
