"""A proof of a program's right answer, in the form that a report's ``certificate.py`` checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from models import Program, Status
from models.answer import Array

Numbers: TypeAlias = Sequence[float | Fraction] | Mapping[int, float | Fraction] | Array
"""A vector, or its entries that are not 0. Floats are read exactly."""

Entry: TypeAlias = tuple[int | None, int | None]
"""A row and a column. The row None is the objective, and the column None the right-hand side."""


@dataclass(frozen=True)
class Branch:
    """Two cases of an integer variable: ``down`` has it at most ``value``, and ``up`` above."""

    variable: int
    value: int
    down: "Numbers | Branch"
    up: "Numbers | Branch"


@dataclass(frozen=True)
class Cut:
    """A row ``coefficients @ x <= limit`` that holds at every feasible point.

    ``proof`` bounds the maximum of the left-hand side. Where that side can only be an integer,
    its bound is rounded down.
    """

    coefficients: Numbers
    limit: float | Fraction
    proof: Numbers | Branch


@dataclass(frozen=True)
class Proof:
    """A proof that a program has a certain optimum, is infeasible, or is unbounded.

    An optimum is proved by a feasible point ``x`` and row multipliers ``y`` which show that no
    other point is better. Without ``x``, the multipliers show that no point is feasible. With a
    ``ray``, the program is unbounded.
    """

    x: Numbers | None
    y: Numbers | Branch = ()
    """Duals with the signs of ``Result.duals``, or a tree with duals or a Farkas ray per leaf."""
    cuts: Sequence[Cut] = ()
    """Further rows, numbered after the program's own."""
    exact: Mapping[Entry, Fraction] | None = None
    """None if the proof is of the program's doubles. Otherwise it is of their shortest decimals,
    apart from these entries, which were rounded on their way into the program."""
    ray: Numbers | None = None
    """A direction that gains, and in which ``x`` can take any number of whole steps."""

    @property
    def status(self) -> Status:
        """What is proved."""
        if self.x is None:
            return Status.INFEASIBLE
        return Status.OPTIMAL if self.ray is None else Status.UNBOUNDED

    def optimum(self, program: Program) -> Fraction:
        """The objective of ``x``."""

        def cost(j: int) -> Fraction:
            value = float(program.cost[j])
            if self.exact is None:
                return Fraction(value)
            return self.exact.get((None, j), Fraction(repr(value)))

        return sum((cost(j) * value for j, value in nonzeros(self.x).items()), Fraction())


def nonzeros(numbers: Numbers | None) -> dict[int, Fraction]:
    if numbers is None:
        return {}
    pairs = numbers.items() if isinstance(numbers, Mapping) else enumerate(numbers)
    return {int(k): Fraction(value) for k, value in sorted(pairs) if value}
