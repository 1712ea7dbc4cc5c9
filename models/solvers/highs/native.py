"""Loading, running and reading a ``highspy.Highs``, the same way on every route."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from models.answer import Outcome, Status
from models.errors import NoOptimumError
from models.executables.highs import Highs as CommandLine
from models.lp import Program
from models.options import Options
from models.statuses import read_status
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import highspy

DEFAULTS: Options = {"output_flag": False, **CommandLine.DEFAULTS}


class Session:
    """One ``Highs`` object with our options, and the log that it writes while it loads a model.

    Each solve gets a new one. A reused one warm-starts, keeps its options and adds up its times.
    """

    def __init__(self, options: Options, highs: "highspy.Highs | None" = None) -> None:
        import highspy

        self.highs: Any = highspy.Highs() if highs is None else highs
        for key, value in {**DEFAULTS, **options}.items():
            self.highs.setOptionValue(key, value)
        self.log = log = list[str]()
        self.highs.cbLogging.subscribe(lambda event: log.append(event.message))
        self._listen()

    def load(self, program: Program) -> None:
        import highspy

        matrix, integer = program.matrix, program.integer.astype(np.int32)
        sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
        sizes = len(program.cost), len(program.lower), len(matrix.data)
        self.highs.passModel(
            *(*sizes, highspy.MatrixFormat.kColwise, sense, 0.0, program.cost),
            *(program.x_lower, program.x_upper, program.lower, program.upper),
            *(matrix.indptr, matrix.indices, matrix.data, integer),
        )

    @property
    def rejection(self) -> str:
        """Why HiGHS refused some of the model, or ``""`` if it took it all."""
        return self._said("ERROR:")

    def run(self, time_limit: float | None) -> Outcome:
        """Solve the loaded model in what is left of the time, and keep that as ``ended``."""
        # The layers carry on after HiGHS has refused some rows, and would solve what is left.
        if self.rejection:
            message = f"HiGHS rejected the model: {self.rejection}"
            self.ended = Outcome(Status.ERROR, message=message)
        else:
            warning, seconds = self._said("WARNING:"), self._run_silently(time_limit)
            self.ended = replace(outcome(self.highs), engine_s=seconds, warning=warning)
        self._listen()
        return self.ended

    def intercept_run(self, time_limit: float | None) -> None:
        """Make a layer's own call of ``highs.run()`` use ``run``, and stop it unless optimal."""

        def run() -> None:
            if self.run(time_limit).status != Status.OPTIMAL:
                raise NoOptimumError

        self.highs.run = run

    def _listen(self) -> None:
        self.highs.setOptionValue("log_to_console", False)
        self.highs.setOptionValue("output_flag", True)

    def _said(self, label: str) -> str:
        """The first line of the log with this label. A layer may load row by row, and get many."""
        lines = [line.removeprefix(label).split() for line in self.log if line.startswith(label)]
        more = f" (and {len(lines) - 1} more)" if len(lines) > 1 else ""
        return " ".join(lines[0]) + more if lines else ""

    def _run_silently(self, time_limit: float | None) -> float:
        import highspy

        highs = self.highs
        highs.setOptionValue("output_flag", False)
        # Pyomo and linopy watch for Ctrl-C by calling into Python at every iteration, and Pyomo
        # then hides the interrupt.
        highs.HandleKeyboardInterrupt = False
        with fresh_threads(), engine_run(time_limit) as timed:
            own = highs.getOptionValue("time_limit")[1]
            highs.setOptionValue("time_limit", min(own, highs.getRunTime() + timed.limit))
            highspy.Highs.run(highs)
        return timed.seconds


@contextmanager
def fresh_threads() -> Iterator[None]:
    """Keep our solves and the caller's own out of each other's way.

    The first solve in a process fixes the number of threads, and one that asks for another fails.
    """
    import highspy

    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def outcome(highs: Any) -> Outcome:
    """How HiGHS itself says that it ended. PuLP 3 calls a stopped solve optimal."""
    status = highs.getModelStatus()
    words = highs.modelStatusToString(status)
    return outcome_from(status.name, words, partial(getattr, highs.getInfo()))


def outcome_from(status: str, words: str, info: Callable[[str], int]) -> Outcome:
    """The outcome for a status's name and its words. ``info`` reads a field of ``HighsInfo``."""
    counts = iterations(info)
    work = ", ".join(f"{name} {count}" for name, count in counts.items())
    return Outcome(
        # A run that fails outright sets no status.
        Status.ERROR if status == "kNotset" else read_status(status) or Status.ERROR,
        message=f"{words} ({work or 'no iterations'})",
        iterations=sum(counts.values()),
        has_duals=info("dual_solution_status") != 0 and info("mip_node_count") < 0,
    )


def iterations(info: Callable[[str], int]) -> dict[str, int]:
    """The count of each algorithm that ran."""
    names = ("simplex", "ipm", "crossover", "pdlp")
    return {name: count for name in names if (count := info(f"{name}_iteration_count")) > 0}


def solve_growing(
    program: Program, options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    """Solve a program, and again each time that it has gained variables."""
    session = Session(options)
    session.load(program)
    while True:
        ended, solution = session.run(time_limit), session.highs.getSolution()
        duals = solution.row_dual if ended.has_duals else None
        yield replace(ended, x=solution.col_value, duals=duals)
        new = slice(session.highs.getNumCol(), None)
        added = program.matrix[:, new]
        session.highs.addCols(
            *(added.shape[1], program.cost[new], program.x_lower[new], program.x_upper[new]),
            *(added.nnz, added.indptr[:-1], added.indices, added.data),
        )


def version() -> str:
    return str(Session({}).highs.version())
