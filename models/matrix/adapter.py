"""Passing a program to an engine's ``solve``, which is the route's ``via``, and reading it back."""

import operator
from typing import Any

import numpy as np
import scipy.sparse  # noqa: F401  A Program needs it, and no solve should be charged for the import.

from models.answer import Array, Outcome, Result, Shape, Status
from models.lp import Program, gather
from models.request import Request
from models.stopwatch import Stopwatch


class Run:
    """One solve of a program."""

    def __init__(self, program: Program, request: Request, clock: Stopwatch) -> None:
        self._program = program
        _ = program.matrix  # Assembling it is handover.
        clock.switch("handover_s")
        before = dict(clock.seconds)
        result = request.route.via(program, request.options, clock.remaining())
        clock.switch("readback_s")
        if clock.seconds["solve_s"] == before["solve_s"]:
            # An engine that does not mark its own run is charged with the whole call.
            clock.seconds["solve_s"] += clock.seconds["handover_s"] - before["handover_s"]
            clock.seconds["handover_s"] = before["handover_s"]
        try:
            self.outcome = self._read(result)
        except _MalformedError as error:
            self.outcome = Outcome(Status.ERROR, f"{request.engine} returned {error}")

    def values(self, name: str, shape: Shape) -> Array:
        return gather(self._x, self._program.variables[name])

    def duals(self, name: str, shape: Shape) -> Array:
        return gather(self._duals, self._program.constraints[name])

    def _read(self, result: Any) -> Outcome:
        if not isinstance(result, Result):
            raise _MalformedError(f"{type(result).__name__}, not a models.Result")
        if not (isinstance(result.status, str) and result.status in list(Status)):
            raise _MalformedError(f"the status {result.status!r}; choose from {', '.join(Status)}")
        status, has_duals = Status(result.status), False
        if status == Status.OPTIMAL:
            self._x = _vector(result.x, "x", len(self._program.cost))
            if has_duals := result.duals is not None and not self._program.binary.any():
                self._duals = _vector(result.duals, "duals", len(self._program.lower))
        return Outcome(status, str(result.message or ""), _count(result.iterations), has_duals)


class _MalformedError(Exception):
    """What a solver returned, in place of a well-formed result."""


def _vector(given: Any, name: str, length: int) -> Array:
    if given is None:
        raise _MalformedError(f"the status optimal with no {name}")
    try:
        if np.iscomplexobj(given):
            raise TypeError
        vector = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(f"{name} that is not a vector of real numbers") from None
    if vector.shape != (length,):
        found = f"length {len(vector)}" if vector.ndim == 1 else f"shape {vector.shape}"
        raise _MalformedError(f"{name} of {found}, where the program needs length {length}")
    return vector


def _count(given: Any) -> int | None:
    """Some interfaces count in floats."""
    if given is None:
        return None
    try:
        return int(given) if isinstance(given, float) else operator.index(given)
    except (TypeError, ValueError, OverflowError):
        raise _MalformedError(f"iterations={given!r}, which is not a count") from None
