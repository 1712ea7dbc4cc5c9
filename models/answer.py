"""What a solve returns, whatever the layer and the solver."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Shape: TypeAlias = tuple[int, ...]
Reader: TypeAlias = Callable[[list[Any]], Iterable[float]]
"""From a list of a layer's own variables or constraints to their numbers."""


class Status(StrEnum):
    """What the solver itself claimed, which a layer may have reported differently."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    """There is a feasible point, and no limit to the objective."""
    INFEASIBLE_OR_UNBOUNDED = "infeasible_or_unbounded"
    """There is no optimum. An infeasible dual or an unbounded relaxation proves no more."""
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    STOPPED = "stopped"
    """Ended early by another limit, such as one on iterations."""
    UNKNOWN = "unknown"
    ERROR = "error"


@dataclass(frozen=True, eq=False)
class Result:
    """What a solver returns for a ``Program``."""

    status: Status | str
    """A ``Status`` or its text, such as ``"optimal"``."""
    x: ArrayLike | None = None
    """The value of each variable. It is required if the status is optimal, and else ignored."""
    duals: ArrayLike | None = None
    """The derivatives of the optimum with respect to the rows' bounds."""
    iterations: int | None = None
    message: str = ""
    engine_s: float | None = None
    """The engine's own time, if the solver knows it."""
    warning: str = ""
    """What the engine said while it loaded the model, or of the answer that it returns."""
    rounding: float = 0.0
    """The largest relative error of a value or dual that was printed with too few digits."""


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's answer in the paper's variables. Unless it claims optimality they are all None.

    Duals have the signs of (D), so the duals of (P) are a solution of (D) and the other way
    round. Only an LP has duals, and not every solver gives them.
    """

    status: Status
    message: str
    iterations: int | None
    build_s: float
    """Writing the model in the layer."""
    handover_s: float
    """Passing it to the solver."""
    solve_s: float
    """The solver's run: for an executable, from its start to its end."""
    readback_s: float
    """Reading the values into arrays, and freeing the model."""
    objective: float | None = None
    """Computed from the variables below, not taken from the solver."""
    u: Array | None = None
    """The matrix: the variables of (P) and of ``joint``, the duals of (D)."""
    alpha: Array | None = None
    """The variables of (D); the duals of the column constraints of (P) and ``assignment``."""
    beta: Array | None = None
    """The same for the row constraints."""
    assignment: Array | None = None
    """(P-Perm): entry (i, j) is 1 when row i is drawn to corner j. An LP may give fractions."""
    rounds: int | None = None
    """How many restricted models ``columns`` solved."""
    crashed: bool = False
    """Whether the status is ``error`` because the solver's executable died on this model."""
    engine_s: float | None = None
    """The engine's own time: for an executable, without its start and its files."""
    warning: str = ""
    """What the engine said of the model or its answer, as that it ignored tiny coefficients."""
    rounding: float = 0.0
    """The largest relative error of a value or dual that was printed with too few digits."""

    @property
    def total_s(self) -> float:
        """The seconds of all four phases."""
        return self.build_s + self.handover_s + self.solve_s + self.readback_s

    @property
    def matching(self) -> NDArray[np.intp] | None:
        """The corner of each row, if ``assignment`` is a permutation matrix to within 1e-6."""
        if self.assignment is None:
            return None
        matching = self.assignment.argmax(axis=1)
        whole = np.abs(self.assignment - np.eye(len(matching))[matching]).max() <= 1e-6
        return matching if whole and len(set(matching)) == len(matching) else None


@dataclass(frozen=True, eq=False)
class Outcome(Result):
    """How one of our own routes ended: a result, and how to read it for a layer's model."""

    status: Status
    x: Array | None = None
    duals: Array | None = None
    has_duals: bool = False
    read_values: Reader | None = None
    """Reads any list of the layer's variables. If None, the values are in the variables."""
    read_duals: Reader | None = None
    """The same for constraints."""
    rounds: int | None = None
    crashed: bool = False
    """Whether the status is ``error`` because the solver's executable died on this model."""

    def keyed_by(self, key: Callable[[Any], object], dual_sign: int = 1) -> Self:
        """This outcome, with readers that look up ``key(entry)``, such as its name in a file."""

        def keyed(read: Reader | None, sign: int) -> Reader | None:
            if read is None:
                return None
            return lambda entries: [sign * number for number in read(list(map(key, entries)))]

        values, duals = keyed(self.read_values, 1), keyed(self.read_duals, dual_sign)
        return replace(self, read_values=values, read_duals=duals)
