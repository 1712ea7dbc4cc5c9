"""Passing a ``Program`` to an engine, and checking the form of what it returns."""

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

import numpy as np
import scipy.sparse  # noqa: F401  A Program needs it, and no solve should be charged for the import.

from models import catalog
from models.answer import Array, Outcome, Result, Shape, Status
from models.errors import ModelError
from models.lp import Program, gather
from models.request import Request, SolvedModel, make_request
from models.stopwatch import ONE_AT_A_TIME, Stopwatch


def solve_program(
    program: Program,
    solver: catalog.AnySolver = "highs",
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
) -> Outcome:
    """Solve any program with any kind of solver, as ``models.solve`` does for (P).

    A solver that fails, or returns something malformed, gives the status ``error``. The outcome
    has ``x`` if and only if its status is optimal.
    """
    if not len(program.cost):
        raise ModelError("the program has no variables; add at least one")
    with ONE_AT_A_TIME:
        request = make_request(None, None, "matrix", solver, options)
        if (integer := program.integer).any():
            general = bool((integer & ~program.binary).any())
            request = replace(request, formulation="the program").with_integers(general)
        return request.run(program, Stopwatch(time_limit)).outcome


class Run(SolvedModel):
    """One solve of a program. Its variables and constraints are their positions."""

    def solve(self, request: Request) -> Outcome:
        _ = self.model.matrix  # Assembling it is handover.
        try:
            return _checked(request.call_engine(self.model), self.model)
        except _MalformedError as error:
            return Outcome(Status.ERROR, message=f"{request.engine} returned {error}")

    def values(self, name: str, shape: Shape) -> Array:
        assert self.outcome.x is not None
        return gather(self.outcome.x, self.model.variables[name])

    def duals(self, name: str, shape: Shape) -> Array:
        assert self.outcome.duals is not None
        return gather(self.outcome.duals, self.model.constraints[name])


class _MalformedError(Exception):
    """What a solver returned, in place of a well-formed result."""


def _checked(result: object, program: Program) -> Outcome:
    if not isinstance(result, Result):
        raise _MalformedError(f"{type(result).__name__}, not a models.Result")
    if not (isinstance(result.status, str) and result.status in list(Status)):
        raise _MalformedError(f"the status {result.status!r}; choose from {', '.join(Status)}")
    x = duals = None
    if result.status == Status.OPTIMAL:
        x = _vector(result.x, "x", len(program.cost))
        if result.duals is not None and not program.integer.any():
            duals = _vector(result.duals, "duals", len(program.lower))
    return Outcome(
        Status(result.status),
        x,
        duals,
        _count(result.iterations),
        str(result.message or ""),
        None if result.engine_s is None else _non_negative(result.engine_s, "engine_s"),
        str(result.warning or ""),
        _non_negative(result.rounding, "rounding"),
        has_duals=duals is not None,
        crashed=isinstance(result, Outcome) and result.crashed,
    )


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
