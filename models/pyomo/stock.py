"""The layer ``pyomo-stock``: our Pyomo models, solved by ``SolverFactory(NAME).solve``."""

from collections.abc import Mapping
from dataclasses import replace
from io import StringIO

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt import SolverResults

from models.answer import Outcome, Status
from models.executables.process import scratch
from models.pyomo import adapter
from models.request import Request
from models.statuses import read_status
from models.stock import call_library


class Run(adapter.Run):
    """One solve of a Pyomo model, whose values Pyomo itself loads."""

    def solve(self, request: Request) -> Outcome:
        if not request.gives_duals:
            return request.call_engine(self.model)
        duals = self.model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        ended = request.call_engine(self.model)
        return replace(
            ended,
            has_duals=len(duals) > 0,
            read_duals=lambda rows: [duals.get(row, 0.0) for row in rows],
        )


def solve(
    model: pyo.ConcreteModel,
    name: str,
    options: Mapping[str, object],
    time_limit: float | None,
) -> Outcome:
    """Solve with the solver that Pyomo knows by this name, and load the values of an optimum."""

    def call() -> Outcome:
        # Pyomo logs to the terminal, and leaves its files behind if it raises. If the disk is
        # full, ``scratch`` turns that exception into a MachineError.
        with scratch(), LoggingIntercept(StringIO(), "pyomo"), TempfileManager:
            results = pyo.SolverFactory(name).solve(
                model, options=dict(options), timelimit=time_limit, load_solutions=False
            )
            said = str(results.solver.termination_condition)
            if (status := read_status(said) or Status.UNKNOWN) == Status.OPTIMAL:
                model.solutions.load_from(results)
        return Outcome(status, message=f"Pyomo reports {said}", engine_s=_engine_seconds(results))

    return call_library("Pyomo", call)


def _engine_seconds(results: SolverResults) -> float | None:
    """The time that an engine in memory reports. An executable's is rounded to 0.01 s or worse."""
    times = getattr(results, "timing_info", {})
    return times.get("highs_time") or times.get("scip_time")
