"""What happens inside a worker process."""

import gc
import multiprocessing
import os
import re
import signal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module

from experiments.jobs import Limits, Row, Setup, Solve
from experiments.judging import Verdict
from experiments.running import system
from experiments.running.cells import answer_cells, follow_up_cells, measured_cells
from experiments.running.tasks import Call, FollowUp, Work
from models import Status, UnsupportedError, catalog
from models.answer import Answer, Array
from models.selfcheck import check_route

_WINDOWS_FOLDER = r"(?:[A-Za-z]:[\\/]|\\\\)\\*(?:[^\\/:*?\"<>|\n]+[\\/]+)*"
_POSIX_FOLDER = r"/(?:[^\s/'\"]+/)+"
_FOLDER = re.compile(rf"(?<![\w.])(?:{_WINDOWS_FOLDER}|{_POSIX_FOLDER})")
SUSPENDED = "the worker was suspended"
_awaiting_follow_up: list[tuple[Array, Array, Answer]] = []
"""The weights and the answer of the last solve, until its ``FollowUp`` takes them."""


class DisturbedError(Exception):
    """The machine got in the way, so the attempt says nothing about the job."""


def start(scratch: str, preload: Sequence[str]) -> None:
    """Set a worker up so that it, and any executable that it starts, can be ended at once."""
    system.prepare_worker()
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A Python handler would wait for the solver.
    # A solver file may start processes of its own, just as it can in a plain script.
    multiprocessing.current_process().daemon = False
    multiprocessing.set_start_method(None, force=True)
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    null = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(null, stream)
    for module in preload:  # A forked worker has them already.
        with suppress(ImportError):  # The self-check will say what is missing.
            import_module(module)
    gc.freeze()  # No solve must pay for collecting the libraries of all the other layers.


def warm_up(setup: Setup) -> str:
    """Run a setup's self-check, and return its engine's version. A user's file is only loaded."""
    with _undisturbed():
        _self_check(setup)
        if setup.formulation_file is not None:
            setup.formulation_file.load()
    return catalog.engine_version(setup.layer, setup.target)


def _self_check(setup: Setup) -> None:
    """A user's formulation is under test itself, so our own models check the route for it."""
    model = (setup.problem, setup.formulation) if setup.formulation in catalog.FORMULATIONS else ()
    check_route(setup.layer, setup.target, *model)


def execute(job: Work | FollowUp, limits: Limits) -> Row:
    """Carry out a task, and return the cells that its result fills in."""
    if isinstance(job, Call):
        with _undisturbed():
            return job.function(*job.arguments)
    if isinstance(job, FollowUp):
        with _undisturbed():
            return {"follow_up": follow_up_cells(job.solve, *_awaiting_follow_up.pop())}
    before, children = system.reset_peak(), system.activity_of_children()
    if isinstance(job, Solve):
        try:
            with _undisturbed():
                cells, peak = _solve(job, limits)
        except UnsupportedError as error:  # Such as a model past the size that a licence allows.
            return {"skipped": str(error)}
    else:
        cells, peak = measured_cells(job), system.peak_mb()
    # Memory is measured only where the figure is true. A reused process still holds memory from
    # earlier jobs, and what a child process uses does not show in ours.
    if job.fresh and system.activity_of_children() == children:
        cells |= {"peak_mb": round(peak, 1), "added_mb": round(max(peak - before, 0), 1)}
    return cells


@contextmanager
def _undisturbed() -> Iterator[None]:
    """Void the attempt if a batch scheduler suspends or terminates this process meanwhile.

    Its signals must not be recorded as the solver's crash or as its time.
    """
    system.was_continued()
    received: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if system.was_continued():
            raise DisturbedError(SUSPENDED)
        if received:
            raise DisturbedError("the worker was told to terminate")


def _solve(job: Solve, limits: Limits) -> tuple[Row, float]:
    p, q = job.instance.weights()
    answer = job.setup.solve(p, q, limits.seconds)
    peak = system.peak_mb()
    if answer.status == Status.ERROR:
        _self_check(job.setup)  # This raises if the installation is at fault.
    said = {"message": without_paths(answer.message), "warning": without_paths(answer.warning)}
    cells = answer_cells(replace(answer, **said), job.setup, p, q)  # type: ignore[arg-type]
    if answer.crashed:
        cells["status"] = cells["verdict"] = Verdict.CRASHED
    elif answer.total_s > limits.seconds:
        cells["verdict"] = Verdict.TIME_LIMIT
    elif limits.memory_mb is not None and peak > limits.memory_mb:
        cells["verdict"] = Verdict.MEMORY_LIMIT
    elif FollowUp.is_due(job, cells):
        _awaiting_follow_up[:] = [(p, q, answer)]
    return cells, peak


def without_paths(message: str) -> str:
    """Shorten a message, and remove its folders, which would identify a machine or a user."""
    return _FOLDER.sub("", message)[:500]
