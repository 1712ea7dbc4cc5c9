"""What happens inside a worker process."""

import fcntl
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import threading
from dataclasses import replace
from importlib import import_module
from multiprocessing.connection import wait

from experiments.jobs import Job, Limits, Measure, Row, Setup, Solve
from experiments.judging import Verdict, judge
from experiments.running.memory import peak_mb, reset_peak
from models.face import optimal_face_width

_TIMES = ("build_s", "handover_s", "solve_s", "readback_s", "total_s")
_FOLDER = re.compile(r"(?<![\w.])/(?:[^\s/'\"]+/)+")


def start(scratch: str) -> None:
    """Set a worker up so that it, and any solver program that it starts, can be ended at once."""
    os.setpgid(0, 0)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)  # A Python handler would wait for the solver.
    _die_with_parent()
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    import_module("experiments.running.silence")  # In case the server could not.


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":
        # The kernel kills the group when the parent's end of this pipe closes, which works even
        # while a solver holds the interpreter lock.
        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        wait([parent.sentinel])
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def warm_up(setup: Setup) -> None:
    """Pay for imports and first calls before any timer runs."""
    replace(setup, options=()).solve([0.5, 0.3, 0.2], [0.1, 0.3, 0.6], time_limit=1)


def execute(job: Job, limits: Limits) -> Row:
    """The cells that a job's result fills in."""
    before = reset_peak()
    if isinstance(job, Measure):
        cells: Row = {"rows": job.function(*job.arguments)}
        peak = peak_mb()
    else:
        cells, peak = _solve(job, limits)
    return cells | {"peak_mb": round(peak, 1), "added_mb": round(max(peak - before, 0), 1)}


def _solve(job: Solve, limits: Limits) -> tuple[Row, float]:
    p, q = job.instance.weights()
    setup = job.setup
    answer = setup.solve(p, q, limits.seconds)
    peak = peak_mb()
    cells = judge(answer, setup.problem, setup.formulation, p, q)
    cells |= {name: round(getattr(answer, name), 7) for name in _TIMES}
    cells |= {"status": answer.status, "iterations": answer.iterations}
    cells["message"] = without_paths(answer.message)
    if answer.total_s > limits.seconds:
        cells["verdict"] = Verdict.TIME_LIMIT
    elif limits.memory_mb is not None and peak > limits.memory_mb:
        cells["verdict"] = Verdict.MEMORY_LIMIT
    elif job.probe_face and answer.objective is not None:
        cells["face_width"] = optimal_face_width(p, q, answer.objective, time_limit=limits.seconds)
    return cells, peak


def without_paths(message: str) -> str:
    return _FOLDER.sub("", message)[:500]
