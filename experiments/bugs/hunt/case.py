"""A small maximisation problem, stored as seen from its optimum.

A case holds the optimal point x*, the distance from it to each bound and each side of a row, and
the dual values. The costs and the sides are computed from these. So after any change to the matrix
or to x*, the point is still optimal, as long as whatever has a dual value stays tight.
"""

from dataclasses import dataclass, field
from math import inf

import numpy as np

from models.answer import Array
from models.catalog import Abilities

GRID = 8
"""Every number is a small multiple of 1/8, so that doubles hold sums of products exactly."""


@dataclass(eq=False, kw_only=True)
class Interval:
    """The room that a variable or a row has below and above its value at x*."""

    below: float = inf
    above: float = inf
    price: float = 0
    """A row's dual value or a column's reduced cost. It is positive if the upper side binds."""

    @property
    def slack(self) -> float:
        """The room on the side that has a price."""
        return self.above if self.price > 0 else self.below if self.price < 0 else 0

    def tighten(self) -> None:
        if self.price > 0:
            self.above = 0
        elif self.price < 0:
            self.below = 0

    def scale(self, factor: float) -> None:
        self.below, self.above = self.below * abs(factor), self.above * abs(factor)
        if factor < 0:
            self.below, self.above, self.price = self.above, self.below, -self.price


@dataclass(eq=False)
class Column(Interval):
    value: float = 0
    integer: bool = False
    branched: bool = False
    """Whether the proof branches on this integer, which may then have a price and slack."""


@dataclass(eq=False)
class Constraint(Interval):
    entries: dict[Column, float] = field(default_factory=dict)

    @property
    def value(self) -> float:
        return sum(entry * column.value for column, entry in self.entries.items())


@dataclass(eq=False)
class Case:
    rows: list[Constraint]
    columns: list[Column]

    @property
    def optimum(self) -> float:
        of_rows = sum(row.price * row.value for row in self.rows)
        return float(of_rows + sum(column.price * column.value for column in self.columns))

    def entries(self, column: Column) -> dict[Constraint, float]:
        return {row: row.entries[column] for row in self.rows if column in row.entries}

    def remove(self, column: Column) -> None:
        """Fix a variable at its optimal value, which moves it into the sides of its rows."""
        self.columns.remove(column)
        for row in self.rows:
            row.entries.pop(column, None)

    def drop_idle_rows(self) -> None:
        self.rows = [row for row in self.rows if row.entries and min(row.below, row.above) < inf]

    def tighten(self) -> None:
        """Make the optimum that of the LP relaxation too. The costs and x* do not change."""
        for interval in (*self.rows, *self.columns):
            interval.tighten()
        for column in self.columns:
            column.branched = False

    def adapt(self, solver: Abilities) -> None:
        """Make continuous the integers that a solver cannot take, and keep the optimum."""
        if not solver.general_integers:
            self.tighten()
            for c in self.columns:
                c.integer &= solver.integers and (c.value - c.below, c.value + c.above) == (0, 1)

    def arrays(self) -> dict[str, Array]:
        """The arguments of ``Program.from_arrays``, but for the sense."""
        rows, columns = self.rows, self.columns
        matrix = np.array([[row.entries.get(c, 0.0) for c in columns] for row in rows])
        values = matrix @ [c.value for c in columns]
        return {
            "cost": [row.price for row in rows] @ matrix + [c.price for c in columns],
            "matrix": matrix,
            "lower": values - [row.below for row in rows],
            "upper": values + [row.above for row in rows],
            "x_lower": np.array([c.value - c.below for c in columns], dtype=float),
            "x_upper": np.array([c.value + c.above for c in columns], dtype=float),
            "integer": np.array([c.integer for c in columns]),
        }
