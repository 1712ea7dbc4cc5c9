"""One worker process under hard limits of time and memory, and whose fault it is when it fails.

Each sandbox is a pebble pool of one. Workers of a larger pool share a lock, and one that is killed
while it holds the lock stalls the others.
"""

import math
import multiprocessing
import os
import re
import signal
import threading
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, time
from typing import TypeVar

import psutil
from pebble import ProcessExpired, ProcessPool

from experiments.errors import InputError
from experiments.jobs import Limits, Row, Setup, Solve
from experiments.judging import Verdict
from experiments.running import worker
from experiments.running.tasks import GRACE_S, Call, FollowUp, SelfCheck, Task, Work, isolation_key
from experiments.running.worker import SUSPENDED, DisturbedError
from models import MachineError, ModelError

T = TypeVar("T")
FRESH_FROM_N = 200
"""From this size a new process costs little beside the solve, so memory is always measured."""
_START_LIMIT_S = 300
_SELF_CHECK_LIMITS = Limits(60)
_ATTEMPTS = 5
# A worker that a job left this much larger is replaced, or it would count against later jobs.
_MAX_GROWTH_MB = 50
_POLL_S = 0.05
_RECOUNT_S = 0.25
_FROZEN_S = 1.0
_REPORT_S = 2.0

# For each isolation key, the sandboxes that no thread is using.
_idle: defaultdict[object, list["Sandbox"]] = defaultdict(list)
_lock = threading.Lock()


class NoAnswerError(Exception):
    """The worker crashed or passed a limit, so the job ends without an answer."""

    def __init__(self, verdict: Verdict, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict


class Sandbox:
    """Runs one task at a time.

    A crash or a limit is the task's result. A fault of the machine raises ``MachineError``.
    """

    def __init__(self, scratch: str) -> None:
        self._scratch = scratch
        self._resources = ExitStack()
        self._process: psutil.Process | None = None
        self._builds: dict[tuple[str, ...], str] = {}
        """The engine's version for each setup that has passed its self-check in this process."""

    def run(self, task: Task, limits: Limits) -> Row:
        if isinstance(task, Solve) and task.instance.n >= FRESH_FROM_N:
            task = replace(task, fresh=True)
        for _ in range(_ATTEMPTS):
            try:
                return self._attempt(task, limits)
            except Exception as error:
                self._close()
                if not isinstance(error, DisturbedError):
                    raise
                reason = str(error)
        raise MachineError(f"{reason}, in each of {_ATTEMPTS} attempts")

    def _attempt(self, task: Task, limits: Limits) -> Row:
        if isinstance(task, SelfCheck):
            return {"build": self._self_check(task.setup)}
        if task.fresh:
            self._close()
        is_reused = self._process is not None
        self._start()
        hard = Limits(math.inf)
        if isinstance(task, Solve | Call):
            self._self_check(task.setup)
            grace_s = task.grace_s if isinstance(task, Call) else GRACE_S
            hard = replace(limits, seconds=limits.seconds + grace_s)
        cells = self._execute(task, limits, hard)
        if is_reused and cells.get("verdict") == Verdict.MEMORY_LIMIT:
            raise DisturbedError("earlier jobs may have left memory in use")
        if isinstance(task, Solve) and FollowUp.is_due(task, cells):
            more = self._execute(FollowUp(task), limits, hard)
            # The solve keeps its verdict, whatever becomes of the work that follows it.
            cells["follow_up"] = more.get("follow_up", {"follow_up_failure": more.get("message")})
        if task.fresh or self._has_grown():
            self._close()
        return cells

    def _start(self) -> None:
        if self._process is not None:
            return
        context = multiprocessing.get_context("forkserver")
        try:
            context.Lock()
        except (OSError, ImportError) as error:
            raise MachineError(
                f"worker processes need POSIX semaphores, which cannot be made here ({error}); "
                "mount a writable /dev/shm"
            ) from None
        try:
            folder = TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True)
            arguments = [self._resources.enter_context(folder)]
            self._pool = ProcessPool(1, 0, worker.start, arguments, context)
            self._resources.callback(self._kill)
            self._process = psutil.Process(self._pool.schedule(os.getpid).result(_START_LIMIT_S))
            self._size_mb = _resident_mb(self._process)
        except Exception as error:
            raise DisturbedError(f"a worker could not start: {_describe(error)}") from None

    def _self_check(self, setup: Setup) -> str:
        """Run the self-check once per process. It also keeps imports out of the timed solves."""
        self._start()
        assert self._process is not None
        route = setup.layer, setup.solver, setup.problem, setup.formulation
        if route not in self._builds:
            failure = f"{setup.solver} through {setup.layer} fails on a small known instance"
            try:
                self._builds[route] = self._call(partial(worker.warm_up, setup), _SELF_CHECK_LIMITS)
                self._size_mb = _resident_mb(self._process)
            except (ModelError, MachineError, DisturbedError):
                raise
            except (ProcessExpired, psutil.Error) as error:
                raise DisturbedError(f"{failure}: {_describe(error)}") from None
            except Exception as error:
                raise MachineError(f"{failure}: {_describe(error)}") from None
        return self._builds[route]

    def _execute(self, task: Work | FollowUp, limits: Limits, hard: Limits) -> Row:
        """The task is told of ``limits``, and its worker is killed at the ``hard`` ones."""
        started, kills = monotonic(), _out_of_memory_kills()
        try:
            cells = self._call(partial(worker.execute, task, limits), hard, isinstance(task, Call))
        except (ModelError, InputError, DisturbedError):
            raise
        except BaseException as error:  # The worker raised it, as no signal reaches this thread.
            if isinstance(error, OSError) and not isinstance(error, ProcessExpired):
                raise MachineError(str(error)) from None
            cells = _cells_without_answer(error) | {"total_s": round(monotonic() - started, 3)}
            self._close()
        if cells.get("verdict") == Verdict.CRASHED and _out_of_memory_kills() != kills:
            raise DisturbedError("the machine ran out of memory, which fewer --jobs may prevent")
        return cells

    def _call(self, call: Callable[[], T], limits: Limits, patient: bool = False) -> T:
        assert self._process is not None
        # A worker that died before it took the job says nothing about the job.
        idle_death = DisturbedError("an idle worker ended")
        if not self._pool.active or not self._process.is_running():
            raise idle_death
        try:
            return _watch(self._pool.schedule(call), self._process, limits, patient)
        except BrokenExecutor:
            raise idle_death from None

    def _has_grown(self) -> bool:
        with suppress(psutil.Error):
            if self._process is not None:
                return _resident_mb(self._process) > self._size_mb + _MAX_GROWTH_MB
        return True

    def _kill(self) -> None:
        self._pool.stop()  # First, or pebble would replace the worker.
        if self._process is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._pool.join()

    def _close(self) -> None:
        self._resources.close()
        self._process = None
        self._builds.clear()


def _describe(error: BaseException) -> str:
    if isinstance(error, ProcessExpired):
        code = error.exitcode
        return f"the worker ended: {signal.strsignal(-code) if code < 0 else f'status {code}'}"
    if isinstance(error, NoAnswerError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")


def _cells_without_answer(error: BaseException) -> Row:
    verdict = Verdict.MEMORY_LIMIT if isinstance(error, MemoryError) else Verdict.CRASHED
    verdict = error.verdict if isinstance(error, NoAnswerError) else verdict
    message = worker.without_paths(_describe(error))
    return {"status": verdict, "verdict": verdict, "message": message}


def _watch(future: Future[T], process: psutil.Process, limits: Limits, patient: bool) -> T:
    """The future's result, unless a limit is passed or the worker is disturbed first.

    If ``patient``, time that the worker spends waiting for a core does not count.
    """
    polled = counted = monotonic()
    elapsed = 0.0
    cpu_s: dict[int, float] = {}
    members = [process]
    while not wait([future], _POLL_S).done:
        now = monotonic()
        if now - polled > _FROZEN_S:  # This process was suspended too, so the timing is void.
            raise DisturbedError(SUSPENDED)
        # pebble reports the death of a worker, unless it exited with status 0.
        if not process.is_running():
            if wait([future], _REPORT_S).done:
                break
            raise NoAnswerError(Verdict.CRASHED, "the worker ended without an answer")
        step = now - polled
        with suppress(psutil.Error):
            if now - counted > _RECOUNT_S:
                members, counted = [process, *_children(process)], now
            if any(member.status() == psutil.STATUS_STOPPED for member in members):
                raise DisturbedError(SUSPENDED)
            if limits.memory_mb and (used := sum(map(_resident_mb, members))) > limits.memory_mb:
                raise NoAnswerError(Verdict.MEMORY_LIMIT, f"killed at {used:.0f} MB")
            if patient:
                step = _without_waiting(step, members, cpu_s)
        if (elapsed := elapsed + step) > limits.seconds:
            raise NoAnswerError(Verdict.TIME_LIMIT, f"killed after {limits.seconds:g} s")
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


def _children(process: psutil.Process) -> list[psutil.Process]:
    """The processes that a worker has started.

    One that has yet to load its executable shows the worker's memory as its own, and is left out.
    """
    return [
        child
        for child in process.children(recursive=True)
        if child.cmdline() != process.cmdline() or time() - child.create_time() > 2
    ]


def _resident_mb(process: psutil.Process) -> float:
    return float(process.memory_info().rss / 2**20)


def _out_of_memory_kills() -> str:
    """How many processes Linux has killed for want of memory."""
    with suppress(OSError):
        return "".join(re.findall(r"^oom_kill (\d+)", Path("/proc/vmstat").read_text(), re.M))
    return ""


def serve(connection: Connection, scratch: str) -> None:
    """Receive a task with its limits, and send back its cells or the error that it raised."""
    with connection:
        answer: Row | Exception
        try:
            task, limits = connection.recv()
            with _lock:
                idle = _idle[isolation_key(task)]
                sandbox = idle.pop() if idle else Sandbox(scratch)
            answer = sandbox.run(task, limits)
            idle.append(sandbox)
        except Exception as error:
            answer = error
        connection.send(answer)
