"""The layer ``pulp-stock``: our PuLP problems, solved by ``LpProblem.solve``."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pulp

from models.answer import Outcome, Status
from models.executables.process import scratch
from models.pulp import adapter
from models.pulp.compat import negates_duals, reported_status
from models.request import Request
from models.statuses import read_status
from models.stock import call_library


class Run(adapter.Run):
    """One solve of a PuLP problem, whose values and duals PuLP itself assigns."""

    def solve(self, request: Request) -> Outcome:
        self._all_variables = self.model.variables
        has_duals = request.gives_duals
        return replace(request.call_engine(self.model), has_duals=has_duals)


def solve(
    problem: pulp.LpProblem,
    solver: pulp.LpSolver,
    engine_seconds: Callable[[Any], float] | None = None,
) -> Outcome:
    """Solve with one of PuLP's solvers. ``engine_seconds`` asks an engine in memory its time."""

    def call() -> Outcome:
        with scratch() as folder:
            solver.tmpDir = str(folder)  # PuLP leaves its files behind if it raises.
            said, remark = reported_status(problem, problem.solve(solver))
        sign = -1 if negates_duals(problem, solver) else 1
        return Outcome(
            read_status(said) or Status.UNKNOWN,
            message=f"PuLP reports {said}{remark}",
            engine_s=engine_seconds(problem.solverModel) if engine_seconds else None,
            read_duals=lambda rows: [sign * (row.pi or 0.0) for row in rows],
        )

    return call_library("PuLP", call)
