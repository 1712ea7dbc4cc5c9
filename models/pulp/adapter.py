"""Solving a PuLP problem and reading it back.

PuLP's own status is never used: it calls a solve optimal when a limit has stopped it.
"""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import product

import numpy as np
import pulp

from models.answer import Array, Outcome, Reader, Shape
from models.catalog import FORMULATIONS
from models.pulp.compat import write_renamed_mps
from models.request import Request
from models.solvers._executables.process import scratch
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
                self.outcome = request.route.solve_model(
                    problem, request.options, clock.remaining()
                )
        finally:
            del problem.variables
        self._all_variables = variables

    def read(self, variables: list[pulp.LpVariable]) -> Iterable[float]:
        """The values of any of the problem's variables. One that never reached the solver is 0."""
        if self.outcome.values is None:
            return [variable.varValue or 0.0 for variable in variables]
        return self.outcome.values(variables)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(map(self._variables.get, _names(name, shape)), self.read, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        read = self.outcome.duals or (lambda rows: [row.pi for row in rows])
        return _array(map(self._problem.get_constraint_by_name, _names(name, shape)), read, shape)

    @cached_property
    def _variables(self) -> dict[str, pulp.LpVariable]:
        return {variable.name: variable for variable in self._all_variables()}


def _through_file(problem: pulp.LpProblem, request: Request, clock: Stopwatch) -> Outcome:
    # A user's names may read as numbers or keywords in a file. PuLP can replace them only in MPS.
    rename = request.formulation not in FORMULATIONS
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
        ended = request.route.solve_model(path, request.options, clock.remaining())
    if rename:
        ended = ended.keyed_by(new_names.get)._replace(has_duals=False, duals=None)
    return ended.keyed_by(lambda entry: entry.name, -1 if negated else 1)


def _array(entries: Iterable[object], read: Reader, shape: Shape) -> Array:
    """A block's numbers, with 0 where the entry is None."""
    present = {k: entry for k, entry in enumerate(entries) if entry is not None}
    array = np.zeros(shape)
    array.flat[list(present)] = list(read(list(present.values())))
    return array


def _names(block: str, shape: Shape) -> Iterator[str]:
    return map("_".join, product([block], *(map(str, range(size)) for size in shape)))
