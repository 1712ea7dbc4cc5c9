"""Watching a busy worker from outside, to enforce its limits and to notice a suspension."""

import re
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from time import monotonic, time
from typing import TypeVar

import psutil

from experiments.judging import Verdict

T = TypeVar("T")
_POLL_S = 0.05
_RECOUNT_S = 0.25
_FROZEN_S = 1.0
_REPORT_S = 2.0
SUSPENDED = "the worker was suspended"


class DisturbedError(Exception):
    """The machine got in the way, so the attempt says nothing about the job."""


class NoAnswerError(Exception):
    """The worker crashed or passed a limit, so the job ends without an answer."""

    def __init__(self, verdict: Verdict, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict


def watch(
    future: Future[T],
    worker: psutil.Process,
    seconds: float,
    memory_mb: float | None,
    patient: bool = False,
) -> T:
    """The future's result, unless a limit is passed or the worker is disturbed first.

    If ``patient``, time that the worker spends waiting for a core does not count.
    """
    polled = counted = monotonic()
    elapsed = 0.0
    cpu_s: dict[int, float] = {}
    children: list[psutil.Process] = []
    while not wait([future], _POLL_S).done:
        now = monotonic()
        if now - polled > _FROZEN_S:  # This process was suspended too, so the timing is void.
            raise DisturbedError(SUSPENDED)
        # pebble reports the death of a worker, unless it exited with status 0.
        if not worker.is_running():
            if wait([future], _REPORT_S).done:
                break
            raise NoAnswerError(Verdict.CRASHED, "the worker ended without an answer")
        step = now - polled
        with suppress(psutil.Error):
            if now - counted > _RECOUNT_S:
                children, counted = _children(worker), now
            if any(member.status() == psutil.STATUS_STOPPED for member in (worker, *children)):
                raise DisturbedError(SUSPENDED)
            if memory_mb and (used := sum(map(resident_mb, [worker, *children]))) > memory_mb:
                raise NoAnswerError(Verdict.MEMORY_LIMIT, f"killed at {used:.0f} MB")
            if patient:
                step = _without_waiting(step, [worker, *children], cpu_s)
        if (elapsed := elapsed + step) > seconds:
            raise NoAnswerError(Verdict.TIME_LIMIT, f"killed after {seconds:g} s")
        polled = now
    return future.result()


def _without_waiting(step: float, members: list[psutil.Process], cpu_s: dict[int, float]) -> float:
    """Of the last ``step`` seconds, the processor time used, or all if the processes sleep.

    ``cpu_s`` holds each process's total at the last call, and is updated.
    """
    totals = {member.pid: sum(member.cpu_times()[:2]) for member in members}
    used = sum(total - cpu_s.get(pid, total) for pid, total in totals.items())
    cpu_s.update(totals)
    is_busy = any(m.status() in (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP) for m in members)
    return min(used, step) if is_busy else step


def _children(worker: psutil.Process) -> list[psutil.Process]:
    """The processes that a worker has started.

    One that has yet to load its executable shows the worker's memory as its own, and is left out.
    """
    return [
        child
        for child in worker.children(recursive=True)
        if child.cmdline() != worker.cmdline() or time() - child.create_time() > 2
    ]


def resident_mb(process: psutil.Process) -> float:
    return float(process.memory_info().rss / 2**20)


def out_of_memory_kills() -> str:
    """How many processes Linux has killed for want of memory."""
    with suppress(OSError):
        return "".join(re.findall(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.M))
    return ""
