"""Solving a PuLP problem and reading it back.

A route's ``via`` is a function of the problem, the options and the clock that returns an
``Outcome``. Unless that has readers, the values are in ``varValue`` and the duals in ``pi``. PuLP's
own status is never used: it calls a solve that a limit has stopped optimal.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import pulp

from models.answer import Array, Outcome, Shape
from models.request import Request
from models.solvers._executables.process import by_name, scratch
from models.stopwatch import Stopwatch


class Run:
    """One solve of a PuLP problem."""

    def __init__(self, problem: pulp.LpProblem, request: Request, clock: Stopwatch) -> None:
        self._problem = problem
        # PuLP 3 searches all the constraints for variables at each call, several times a solve.
        problem.variables = variables = cache(problem.variables)
        try:
            if request.route.file:
                self.outcome = _through_file(problem, request, clock)
            else:
                self.outcome = request.route.via(problem, request.options, clock)
        finally:
            del problem.variables
        self._all_variables = variables

    def values(self, name: str, shape: Shape) -> Array:
        # A variable with only zero coefficients never reaches the solver, and has no value.
        read = self.outcome.values or (lambda found: [entry.varValue or 0.0 for entry in found])
        return _array(map(self._variables.get, _names(name, shape)), read, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        read = self.outcome.duals or (lambda rows: [row.pi for row in rows])
        return _array(map(self._problem.get_constraint_by_name, _names(name, shape)), read, shape)

    @cached_property
    def _variables(self) -> dict[str, pulp.LpVariable]:
        return {variable.name: variable for variable in self._all_variables()}


def _through_file(problem: pulp.LpProblem, request: Request, clock: Stopwatch) -> Outcome:
    # Readers of MPS do not agree on how to be told to maximise, nor PuLP 3 and 4 on how to say it.
    negated = request.route.file == "mps" and problem.sense == pulp.LpMaximize
    with scratch() as folder:
        path = folder / f"model.{request.route.file}"
        if request.route.file == "lp":
            problem.writeLP(str(path))
        elif negated:
            problem.objective, problem.sense = -problem.objective, pulp.LpMinimize
            problem.writeMPS(str(path))
            problem.objective, problem.sense = -problem.objective, pulp.LpMaximize
        else:
            problem.writeMPS(str(path))
        result, rows, columns = request.route.via(path, request.options, clock.remaining())
    return by_name(result, rows, columns, lambda entry: entry.name, -1 if negated else 1)


def _array(
    entries: Iterable[Any], read: Callable[[list[Any]], Iterable[float]], shape: Shape
) -> Array:
    """A block's numbers, with 0 where the entry is None."""
    present = {k: entry for k, entry in enumerate(entries) if entry is not None}
    array = np.zeros(shape)
    array.flat[list(present)] = list(read(list(present.values())))
    return array


def _names(block: str, shape: Shape) -> Iterator[str]:
    return map("_".join, product([block], *(map(str, range(size)) for size in shape)))
