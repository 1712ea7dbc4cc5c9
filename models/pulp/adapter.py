"""Solving a PuLP problem and reading it back.

PuLP's own status is never used: it calls a solve that a limit has stopped optimal.
"""

import math
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from models.answer import Array, Outcome, Shape, Status
from models.pulp.compat import dual_sign
from models.request import Request
from models.solvers import highs, scip
from models.stopwatch import Stopwatch

# How the status line of CBC's or GLPK's solution file may begin. The first match counts.
_STATUS_LINES = {
    "optimal (within gap": Status.STOPPED,
    "optimal": Status.OPTIMAL,
    "integer optimal": Status.OPTIMAL,
    "infeasible (intermediate)": Status.STOPPED,
    "infeasible": Status.INFEASIBLE,
    "integer infeasible": Status.INFEASIBLE,
    "integer empty": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "stopped on time": Status.TIME_LIMIT,
    "stopped": Status.STOPPED,
    "feasible": Status.STOPPED,
    "integer non-optimal": Status.STOPPED,
}


class _Cbc(pulp.COIN_CMD):
    status_line = ""

    def get_status(self, filename: str) -> Any:
        with Path(filename).open() as file:
            self.status_line = file.readline().partition(" - ")[0].strip()
        return super().get_status(filename)


class _Glpk(pulp.GLPK_CMD):
    status_line = ""

    def readsol(self, report: str, solution: str) -> Any:
        with Path(report).open() as file:
            line = next(line for line in file if line.startswith("Status:"))
        self.status_line = line.removeprefix("Status:").strip()
        return super().readsol(report, solution)


class Run:
    """One solve of a PuLP problem."""

    def __init__(self, problem: pulp.LpProblem, request: Request, clock: Stopwatch) -> None:
        self._problem, self._options, self._clock = problem, request.options, clock
        # PuLP 3 searches all the constraints for variables at each call, several times a solve.
        problem.variables = cache(problem.variables)
        routes = {"highs": self._highs, "scip": self._scip, "cbc": self._cbc, "glpk": self._glpk}
        self.outcome: Outcome = routes[request.engine]()

    def values(self, name: str, shape: Shape) -> Array:
        # A variable with only zero coefficients never reaches the solver, and has no value.
        found = [self._values.get(entry) or 0.0 for entry in _names(name, shape)]
        return np.reshape(found, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        rows = map(self._problem.get_constraint_by_name, _names(name, shape))
        found = [0.0 if row is None else row.pi for row in rows]
        return dual_sign(self._problem) * np.reshape(found, shape)

    @cached_property
    def _values(self) -> dict[str, float | None]:
        return {variable.name: variable.varValue for variable in self._problem.variables()}

    def _highs(self) -> Outcome:
        solver, clock = pulp.HiGHS(msg=False), self._clock
        solver.optionsDict.update(highs.settings(self._options))
        solver.callSolver = lambda problem: highs.run(problem.solverModel, clock)
        try:
            self._problem.solve(solver)
        except pulp.PulpSolverError as error:
            return Outcome(Status.ERROR, str(error))
        except KeyError:  # PuLP 3 does not know every status, such as the solution limit.
            if highs.outcome(self._problem.solverModel).status == Status.OPTIMAL:
                raise
        return highs.outcome(self._problem.solverModel)

    def _scip(self) -> Outcome:
        solver, options, clock = pulp.SCIP_PY(msg=False), self._options, self._clock

        def call(problem: pulp.LpProblem) -> None:
            if (remaining := clock.remaining()) is not None:
                problem.solverModel.setParam("limits/time", remaining)
            problem.solverModel.setParams(dict(options))
            clock.switch("solve_s")
            problem.solverModel.optimize()
            clock.switch("readback_s")

        solver.callSolver = call
        try:
            self._problem.solve(solver)
        except Exception as error:
            return scip.failure(error)
        return scip.outcome(self._problem.solverModel)

    def _cbc(self) -> Outcome:
        options = [f"{key} {value}" for key, value in self._options.items()]
        solver = _Cbc(msg=False, timeLimit=self._clock.remaining(), options=options)
        return self._through_files(solver, write="writeMPS", read="readsol_MPS")

    def _glpk(self) -> Outcome:
        remaining = self._clock.remaining()
        solver = _Glpk(
            msg=False,
            timeLimit=remaining and math.ceil(remaining),
            options=[f"--{key}" for key in self._options],
        )
        return self._through_files(solver, write="writeLP", read="readsol")

    def _through_files(self, solver: Any, write: str, read: str) -> Outcome:
        self._clock.watch(self._problem, write, "handover_s", then="solve_s")
        self._clock.watch(solver, read, "readback_s", then="readback_s")
        try:
            self._problem.solve(solver)
        except (pulp.PulpSolverError, AssertionError, KeyError) as error:
            # PuLP's reader trips over several of the ways in which GLPK can give up.
            if not solver.status_line or _status(solver.status_line) == Status.OPTIMAL:
                return Outcome(Status.ERROR, str(error))
        return Outcome(_status(solver.status_line), solver.status_line)


def _status(line: str) -> Status:
    matches = (status for start, status in _STATUS_LINES.items() if line.lower().startswith(start))
    return next(matches, Status.UNKNOWN)


def _names(block: str, shape: Shape) -> Iterator[str]:
    return map("_".join, product([block], *(map(str, range(size)) for size in shape)))
