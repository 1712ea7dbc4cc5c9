"""A linear program as arrays, assembled from named blocks."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.answer import Array

if TYPE_CHECKING:
    from scipy import sparse

_ABSENT = -1


@dataclass(eq=False)
class Program:
    """Optimise ``cost @ x`` subject to ``lower <= matrix @ x <= upper`` and bounds on x.

    The bounds are ``x_lower`` and ``x_upper``, and ``binary`` marks the variables that are 0 or 1.
    ``variables`` and ``constraints`` give each block's positions, with -1 for an entry left out.
    """

    maximize: bool
    variables: dict[str, NDArray[np.intp]] = field(default_factory=dict)
    constraints: dict[str, NDArray[np.intp]] = field(default_factory=dict)
    cost: Array = field(default_factory=lambda: np.empty(0))
    x_lower: Array = field(default_factory=lambda: np.empty(0))
    binary: NDArray[np.bool_] = field(default_factory=lambda: np.empty(0, dtype=bool))
    lower: Array = field(default_factory=lambda: np.empty(0))
    upper: Array = field(default_factory=lambda: np.empty(0))
    _entries: list[tuple[Any, Any, Any]] = field(default_factory=list)
    x_upper: Array = field(default_factory=lambda: np.empty(0))

    def add_variables(
        self, name: str, cost: Array, *, free: bool = False, binary: bool = False, where: Any = True
    ) -> NDArray[np.intp]:
        """Add a block shaped like ``cost``, non-negative unless ``free``; return its positions."""
        positions = self.variables[name] = _positions(len(self.cost), cost.shape, where)
        added = cost[positions != _ABSENT]
        self.cost = np.append(self.cost, added)
        self.x_upper = np.append(self.x_upper, np.full(len(added), 1 if binary else np.inf))
        self.x_lower = np.append(self.x_lower, np.full(len(added), -np.inf if free else 0))
        self.binary = np.append(self.binary, np.full(len(added), binary))
        vars(self).pop("matrix", None)
        return positions

    def add_constraints(
        self, name: str, sense: str, bound: Array, *, where: Any = True
    ) -> NDArray[np.intp]:
        """Add a block of empty rows ``==``, ``<=`` or ``>=`` the bound; return its positions."""
        positions = self.constraints[name] = _positions(len(self.lower), bound.shape, where)
        added = bound[positions != _ABSENT]
        self.lower = np.append(self.lower, added - np.inf if sense == "<=" else added)
        self.upper = np.append(self.upper, added + np.inf if sense == ">=" else added)
        vars(self).pop("matrix", None)
        return positions

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Set coefficients. The arguments are broadcast against each other."""
        row, column, value = np.broadcast_arrays(rows, columns, values)
        present = (row != _ABSENT) & (column != _ABSENT) & (value != 0)
        self._entries.append((row[present], column[present], value[present]))
        vars(self).pop("matrix", None)

    @cached_property
    def matrix(self) -> "sparse.csc_array":
        """The coefficients, by column. It is assembled once, and again after each addition."""
        from scipy import sparse

        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        shape = len(self.lower), len(self.cost)
        return sparse.csc_array((values, (rows, columns)), shape=shape, dtype=float)


def _positions(start: int, shape: tuple[int, ...], where: Any) -> NDArray[np.intp]:
    present = np.broadcast_to(where, shape)
    return np.where(present, start + present.cumsum().reshape(shape) - 1, _ABSENT)


def gather(values: ArrayLike, positions: NDArray[np.intp]) -> Array:
    """One block of a solution vector, with 0 for the entries left out."""
    return np.append(values, 0.0)[positions]
