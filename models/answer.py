"""What a solve returns, whatever the layer and the solver."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple, Protocol, TypeAlias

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


class Outcome(NamedTuple):
    """How a solver ended on a layer's model, and how to read its values."""

    status: Status
    message: str
    iterations: int | None = None
    has_duals: bool = False
    values: Reader | None = None
    """Reads any list of the layer's variables. If None, the values are in the variables."""
    duals: Reader | None = None
    """The same for constraints."""
    rounds: int | None = None
    engine_s: float | None = None
    warning: str = ""
    rounding: float = 0.0

    @classmethod
    def of(cls, result: Result, values: Reader | None, duals: Reader | None) -> "Outcome":
        """A program's result, with these readers in place of its vectors."""
        ended = Status(result.status), result.message, result.iterations, duals is not None
        return cls(*ended, values, duals, None, result.engine_s, result.warning, result.rounding)

    def keyed_by(self, key: Callable[[Any], object], dual_sign: int = 1) -> "Outcome":
        """This outcome, with readers that look up ``key(entry)``, such as its name in a file."""

        def keyed(read: Reader | None, sign: int) -> Reader | None:
            if read is None:
                return None
            return lambda entries: [sign * number for number in read(list(map(key, entries)))]

        return self._replace(values=keyed(self.values, 1), duals=keyed(self.duals, dual_sign))

    def result(self, x: ArrayLike | None, duals: ArrayLike | None) -> Result:
        """This outcome with a program's values and duals."""
        said = self.message, self.engine_s, self.warning, self.rounding
        return Result(self.status, x, duals, self.iterations, *said)


class SolvedModel(Protocol):
    """A solved model, as each layer's ``adapter.Run`` presents it.

    Blocks of variables and constraints have the same names in every layer. An entry that the
    model leaves out reads as 0.
    """

    outcome: Outcome

    def values(self, name: str, shape: Shape) -> Array: ...

    def duals(self, name: str, shape: Shape) -> Array:
        """The derivatives of the optimum with respect to the right-hand sides."""
        ...
