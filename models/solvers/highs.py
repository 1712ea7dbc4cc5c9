"""Setting up HiGHS and reading how it ended: the same for every layer."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from models.answer import Outcome, Status
from models.catalog import OptionValue
from models.stopwatch import Stopwatch

_DEFAULTS: Mapping[str, OptionValue] = {
    "output_flag": False,
    "threads": 1,
    # HiGHS would stop a MIP at a relative gap of 1e-4 and call the result optimal.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kTimeLimit": Status.TIME_LIMIT,
    "kMemoryLimit": Status.MEMORY_LIMIT,
    "kIterationLimit": Status.STOPPED,
    "kSolutionLimit": Status.STOPPED,
    "kObjectiveBound": Status.STOPPED,
    "kObjectiveTarget": Status.STOPPED,
    "kInterrupt": Status.STOPPED,
    "kUnknown": Status.UNKNOWN,
}
_COUNTERS = {"simplex": "simplex", "ipm": "ipm", "ipx": "ipm", "hipo": "ipm", "pdlp": "pdlp"}


def settings(options: Mapping[str, OptionValue]) -> dict[str, OptionValue]:
    return {**_DEFAULTS, **options}


def configure(highs: Any, options: Mapping[str, OptionValue]) -> Any:
    for key, value in settings(options).items():
        highs.setOptionValue(key, value)
    return highs


def configured(options: Mapping[str, OptionValue]) -> Any:
    """A fresh solver. A reused one warm-starts, keeps its options and adds up its run times."""
    return configure(highspy.Highs(), options)


def run(highs: Any, clock: Stopwatch) -> Any:
    """Solve the model that ``highs`` holds, in what is left of the time."""
    if (remaining := clock.remaining()) is not None:
        highs.setOptionValue("time_limit", min(remaining, highs.getOptionValue("time_limit")[1]))
    # Pyomo and linopy watch for Ctrl-C by calling into Python at every iteration, and Pyomo then
    # hides the interrupt.
    highs.HandleKeyboardInterrupt = False
    # The first solve in a process fixes the number of threads, and one that asks for another
    # number fails. The resets keep our solves and the caller's own out of each other's way.
    highspy.Highs.resetGlobalScheduler(True)
    clock.switch("solve_s")
    try:
        return highspy.Highs.run(highs)
    finally:
        clock.switch("readback_s")
        highspy.Highs.resetGlobalScheduler(True)


def outcome(highs: Any) -> Outcome:
    """The status from HiGHS itself: PuLP 3 calls a stopped solve optimal."""
    status, counts = highs.getModelStatus(), _iterations(highs)
    work = ", ".join(f"{name} {count}" for name, count in counts.items())
    return Outcome(
        _STATUSES.get(status.name, Status.ERROR),
        f"{highs.modelStatusToString(status)} ({work or 'no iterations'})",
        sum(counts.values()),
        has_duals=highs.getInfo().dual_solution_status != 0 and highs.getInfo().mip_node_count < 0,
    )


def runs_algorithm(name: str) -> bool:
    """Whether ``solver=name`` runs that algorithm. A build without it silently uses simplex."""
    if name not in _COUNTERS:
        return True
    highs = configured({"solver": name, "presolve": "off"})
    highs.addVars(2, np.zeros(2), np.full(2, np.inf))
    highs.changeColsCost(2, np.arange(2), np.array([1.0, 2.0]))
    highs.addRow(1, np.inf, 2, np.arange(2), np.ones(2))
    run(highs, Stopwatch(limit=10))
    return _COUNTERS[name] in _iterations(highs)


def _iterations(highs: Any) -> dict[str, int]:
    info = highs.getInfo()
    names = ("simplex", "ipm", "crossover", "pdlp")
    return {
        name: count for name in names if (count := getattr(info, f"{name}_iteration_count")) > 0
    }
