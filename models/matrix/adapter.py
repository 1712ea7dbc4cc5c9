"""Passing a ``Program`` to an engine, and checking the form of what it returns."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import scipy.sparse  # noqa: F401  A Program needs it, and no solve should be charged for the import.

from models import catalog
from models.answer import Array, Outcome, Result, Shape, Status
from models.errors import ExecutableError, MachineError, ModelError
from models.lp import Program, gather
from models.request import Request
from models.solvers._engine import Route
from models.solvers._options import Options
from models.stopwatch import ONE_AT_A_TIME, Stopwatch


@dataclass(frozen=True, eq=False)
class CheckedResult(Result):
    """A well-formed result. It has ``x`` if and only if its status is optimal."""

    status: Status
    x: Array | None = None
    duals: Array | None = None
    crashed: bool = False
    """Whether the status is ``error`` because the solver's executable died on this program."""


def solve_program(
    program: Program,
    solver: catalog.AnySolver = "highs",
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
) -> CheckedResult:
    """Solve any program with any kind of solver, as ``models.solve`` does for (P).

    A solver that fails, or returns something malformed, gives the status ``error``.
    """
    if time_limit is not None and not time_limit > 0:
        raise ModelError(f"time_limit is {time_limit}; it must be positive")
    if not len(program.cost):
        raise ModelError("the program has no variables; add at least one")
    with ONE_AT_A_TIME:
        solver = catalog.as_solver(solver)
        route, name = catalog.check_route("matrix", solver), catalog.engine_of(solver).name
        in_force = catalog.checked_options("matrix", solver, options)
        if (integer := program.integer).any():
            general = bool((integer & ~program.binary).any())
            catalog.check_integers(solver, in_force, "the program", general=general)
        try:
            return _solve_alone(program, route, name, in_force, time_limit)
        except ExecutableError as error:
            try:
                _solve_alone(Program.from_arrays([1], [[1]], lower=1), route, name, {}, 30)
            except ExecutableError as again:
                raise MachineError(f"{name} is broken: on the simplest model, {again}") from None
            return CheckedResult(Status.ERROR, message=str(error), crashed=error.crashed)


def _solve_alone(
    program: Program, route: Route, engine: str, options: Options, time_limit: float | None
) -> CheckedResult:
    clock = Stopwatch(time_limit)
    with clock.running():
        return _checked(route.via(program, options, clock.remaining()), program, engine)


class Run:
    """One solve of a program. Its variables and constraints are their positions."""

    def __init__(self, program: Program, request: Request, clock: Stopwatch) -> None:
        self._program = program
        clock.switch("handover_s")
        _ = program.matrix  # Assembling it is handover.
        returned = request.route.via(program, request.options, clock.remaining())
        clock.switch("readback_s")
        self.result = result = _checked(returned, program, request.engine)
        values = None if result.x is None else result.x.take
        self.outcome = Outcome.of(
            result, values, None if result.duals is None else result.duals.take
        )

    def values(self, name: str, shape: Shape) -> Array:
        assert self.result.x is not None
        return gather(self.result.x, self._program.variables[name])

    def duals(self, name: str, shape: Shape) -> Array:
        assert self.result.duals is not None
        return gather(self.result.duals, self._program.constraints[name])


class _MalformedError(Exception):
    """What a solver returned, in place of a well-formed result."""


def _checked(result: object, program: Program, engine: str) -> CheckedResult:
    try:
        if not isinstance(result, Result):
            raise _MalformedError(f"{type(result).__name__}, not a models.Result")
        if not (isinstance(result.status, str) and result.status in list(Status)):
            raise _MalformedError(f"the status {result.status!r}; choose from {', '.join(Status)}")
        x = duals = None
        if result.status == Status.OPTIMAL:
            x = _vector(result.x, "x", len(program.cost))
            if result.duals is not None and not program.integer.any():
                duals = _vector(result.duals, "duals", len(program.lower))
        return CheckedResult(
            Status(result.status),
            x,
            duals,
            _count(result.iterations),
            str(result.message or ""),
            None if result.engine_s is None else _non_negative(result.engine_s, "engine_s"),
            str(result.warning or ""),
            _non_negative(result.rounding, "rounding"),
        )
    except _MalformedError as error:
        return CheckedResult(Status.ERROR, message=f"{engine} returned {error}")


def _vector(given: object, name: str, length: int) -> Array:
    if given is None:
        raise _MalformedError(f"the status optimal with no {name}")
    try:
        if np.iscomplexobj(np.asarray(given)):
            raise TypeError
        vector = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(f"{name} that is not a vector of real numbers") from None
    if vector.shape != (length,):
        found = f"length {len(vector)}" if vector.ndim == 1 else f"shape {vector.shape}"
        raise _MalformedError(f"{name} of {found}, where the program needs length {length}")
    return vector


def _count(given: int | float | None) -> int | None:
    if given is None:
        return None
    try:
        # Some interfaces count in floats.
        return int(given) if isinstance(given, float) else operator.index(given)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(f"iterations={given!r}, which is not a count") from None


def _non_negative(given: object, name: str) -> float:
    if not (isinstance(given, Real) and 0 <= float(given) < math.inf):
        raise _MalformedError(f"{name}={given!r}, which is not a finite, non-negative number")
    return float(given)
