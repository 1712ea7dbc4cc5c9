"""Solving a PuLP problem and reading it back.

PuLP's own status is never used: it calls a solve optimal when a limit has stopped it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import product
from typing import Any

import numpy as np
import pulp

from models.answer import Array, Outcome, Reader, Shape, Status
from models.errors import NoOptimumError
from models.executables.process import scratch
from models.pulp.compat import write_renamed_mps
from models.request import Request, SolvedModel


class Run(SolvedModel):
    """One solve of a PuLP problem."""

    def solve(self, request: Request) -> Outcome:
        # PuLP 3 searches all the constraints for variables at each call, several times a solve.
        self.model.variables = self._all_variables = cache(self.model.variables)
        try:
            if request.route.file:
                return _through_file(self.model, request)
            return super().solve(request)
        finally:
            del self.model.variables

    def read(self, variables: list[pulp.LpVariable]) -> Iterable[float]:
        """The values of any of the problem's variables. One that never reached the solver is 0."""
        if self.outcome.read_values is None:
            return [variable.varValue or 0.0 for variable in variables]
        return self.outcome.read_values(variables)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(map(self._variables.get, _names(name, shape)), self.read, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        read = self.outcome.read_duals or (lambda rows: [row.pi for row in rows])
        return _array(map(self.model.get_constraint_by_name, _names(name, shape)), read, shape)

    @cached_property
    def _variables(self) -> dict[str, pulp.LpVariable]:
        return {variable.name: variable for variable in self._all_variables()}


def persistent_solves(
    problem: pulp.LpProblem, solver: pulp.LpSolver, run: Callable[[Any], Outcome]
) -> Iterator[Outcome]:
    """At each step, hand over what is new and ``run`` the engine's model.

    Steps after the first need ``compat.CAN_RESOLVE``.
    """
    endings = []

    def call(problem: pulp.LpProblem, **_: object) -> None:
        endings.append(run(problem.solverModel))
        if endings[-1].status != Status.OPTIMAL:
            raise NoOptimumError

    solver.callSolver = call
    while True:
        with suppress(NoOptimumError):
            (problem.resolve if endings else problem.solve)(solver)
        yield endings[-1]


def _through_file(problem: pulp.LpProblem, request: Request) -> Outcome:
    # A user's names may read as numbers or keywords in a file. PuLP can replace them only in MPS.
    rename = request.file is not None
    kind = "mps" if rename else request.route.file
    # Readers of MPS do not agree on how to be told to maximise, nor PuLP 3 and 4 on how to say it.
    negated = kind == "mps" and problem.sense == pulp.LpMaximize
    with scratch() as folder:
        path = folder / f"model.{kind}"
        if negated:
            problem.objective, problem.sense = -problem.objective, pulp.LpMinimize
        if kind == "lp":
            problem.writeLP(str(path))
        elif rename:
            new_names = write_renamed_mps(problem, path)
        else:
            problem.writeMPS(str(path))
        if negated:
            problem.objective, problem.sense = -problem.objective, pulp.LpMaximize
        ended = request.call_engine(path)
    if rename:
        ended = replace(ended.keyed_by(new_names.get), has_duals=False, read_duals=None)
    return ended.keyed_by(lambda entry: entry.name, -1 if negated else 1)


def _array(entries: Iterable[object], read: Reader, shape: Shape) -> Array:
    """A block's numbers, with 0 where the entry is None."""
    present = {k: entry for k, entry in enumerate(entries) if entry is not None}
    array = np.zeros(shape)
    array.flat[list(present)] = list(read(list(present.values())))
    return array


def _names(block: str, shape: Shape) -> Iterator[str]:
    return map("_".join, product([block], *(map(str, range(size)) for size in shape)))
