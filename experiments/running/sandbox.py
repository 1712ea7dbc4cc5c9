"""One worker process under hard limits of time and memory, and whose fault it is when it fails.

Each sandbox is a pebble pool of one. Workers of a larger pool share a lock, and one that is killed
while it holds the lock stalls the others.
"""

import errno
import math
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from tempfile import TemporaryDirectory
from time import monotonic, time
from typing import TypeVar

import psutil
from pebble import ProcessExpired, ProcessPool

from experiments.errors import InputError
from experiments.jobs import Limits, Measure, Row, Setup, Solve
from experiments.judging import Verdict
from experiments.running import system, worker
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
# A Measure has no memory limit and shares no worker with a solve, so only a large leak matters.
_MAX_MEASURE_GROWTH_MB = 500
_POLL_S = 0.05
_RECOUNT_S = 0.25
_FROZEN_S = 1.0
_REPORT_S = 2.0
# A process that is only waiting for a core gets a fiftieth of one, and some of it every 2 seconds.
_LEAST_SHARE = 0.02
_LONGEST_WAIT_S = 2.0


class NoAnswerError(Exception):
    """The worker crashed or passed a limit, so the job ends without an answer."""

    def __init__(self, verdict: Verdict, message: str) -> None:
        super().__init__(message)
        self.verdict = verdict


class Sandbox:
    """Runs one task at a time.

    A crash or a limit is the task's result. A fault of the machine raises ``MachineError``.
    """

    def __init__(self, scratch: str, preload: Sequence[str]) -> None:
        self._scratch, self._preload = scratch, preload
        self._resources = ExitStack()
        self._process: psutil.Process | None = None
        self._size_mb, self._has_followed_up = 0.0, False
        self._builds: dict[tuple[str, ...], str] = {}
        """The engine's version for each setup that has passed its self-check in this process."""

    def run(self, task: Task, limits: Limits) -> Row:
        if isinstance(task, Solve) and task.instance.n >= FRESH_FROM_N:
            task = replace(task, fresh=True)
        for _ in range(_ATTEMPTS):
            try:
                return self._attempt(task, limits)
            except Exception as error:
                self.close()
                if not isinstance(error, DisturbedError):
                    raise
                reason = str(error)
        raise MachineError(f"{reason}, in each of {_ATTEMPTS} attempts")

    def _attempt(self, task: Task, limits: Limits) -> Row:
        if isinstance(task, SelfCheck):
            return {"build": self._self_check(task.setup)}
        if task.fresh:
            self.close()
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
            more = self._follow_up(task, limits, hard)
            # The solve keeps its verdict, whatever becomes of the work that follows it.
            cells["follow_up"] = more.get("follow_up", {"follow_up_failure": more.get("message")})
        allowed_mb = _MAX_MEASURE_GROWTH_MB if isinstance(task, Measure) else _MAX_GROWTH_MB
        if task.fresh or self._growth_mb() > allowed_mb:
            self.close()
        return cells

    def _follow_up(self, solve: Solve, limits: Limits, hard: Limits) -> Row:
        """The first in a process loads a study and its libraries, which is no leak."""
        if self._has_followed_up:
            return self._execute(FollowUp(solve), limits, hard)
        before_mb = self._growth_mb()
        cells = self._execute(FollowUp(solve), limits, hard)
        if math.isfinite(added_mb := self._growth_mb() - before_mb):
            self._size_mb, self._has_followed_up = self._size_mb + added_mb, True
        return cells

    def _start(self) -> None:
        if self._process is not None:
            return
        try:
            system.CONTEXT.Lock()
        except (OSError, ImportError) as error:
            if isinstance(error, OSError) and error.errno == errno.EMFILE:
                raise MachineError(f"a worker could not start: {error}") from None
            raise MachineError(
                f"worker processes need POSIX semaphores, which cannot be made here ({error}); "
                "mount a writable /dev/shm"
            ) from None
        try:
            folder = TemporaryDirectory(dir=self._scratch, ignore_cleanup_errors=True)
            arguments = [self._resources.enter_context(folder), self._preload]
            self._pool = ProcessPool(1, 0, worker.start, arguments, system.CONTEXT)
            self._resources.callback(self._kill)
            self._process = psutil.Process(self._pool.schedule(os.getpid).result(_START_LIMIT_S))
            self._size_mb, self._has_followed_up = _resident_mb(self._process), False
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
        started, kills = monotonic(), system.out_of_memory_kills()
        try:
            cells = self._call(partial(worker.execute, task, limits), hard, isinstance(task, Call))
        except (ModelError, InputError, DisturbedError):
            raise
        except BaseException as error:  # The worker raised it, as no signal reaches this thread.
            if isinstance(error, OSError) and not isinstance(error, ProcessExpired):
                raise MachineError(str(error)) from None
            cells = _cells_without_answer(error) | {"total_s": round(monotonic() - started, 3)}
            self.close()
        if cells.get("verdict") == Verdict.CRASHED and system.out_of_memory_kills() != kills:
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

    def _growth_mb(self) -> float:
        """How much larger the worker is than when it was ready. Infinite if it has ended."""
        with suppress(psutil.Error):
            if self._process is not None:
                return _resident_mb(self._process) - self._size_mb
        return math.inf

    def _kill(self) -> None:
        self._pool.stop()  # First, or pebble would replace the worker.
        if self._process is not None:
            system.kill_group(self._process)
        self._pool.join()

    def close(self) -> None:
        self._resources.close()
        self._process = None
        self._builds.clear()


def _describe(error: BaseException) -> str:
    if isinstance(error, ProcessExpired):
        code = error.exitcode
        status = f"status {code}" if code < 256 else f"status 0x{code:X}"  # As Windows lists them.
        return f"the worker ended: {signal.strsignal(-code) if code < 0 else status}"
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
    clock = _PatientClock()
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
            if any(map(system.is_suspended, members)):
                raise DisturbedError(SUSPENDED)
            if limits.memory_mb and (used := sum(map(_resident_mb, members))) > limits.memory_mb:
                raise NoAnswerError(Verdict.MEMORY_LIMIT, f"killed at {used:.0f} MB")
            if patient:
                step = clock.counted(step, members)
        if (elapsed := elapsed + step) > limits.seconds:
            raise NoAnswerError(Verdict.TIME_LIMIT, f"killed after {limits.seconds:g} s")
        polled = now
    return future.result()


class _PatientClock:
    """Counts the time in which processes compute or sleep, but not that spent waiting for a core.

    On macOS and Windows psutil calls a sleeping process "running". So that word is believed only
    of processes that have lately had some processor time.
    """

    def __init__(self) -> None:
        self._cpu_s: dict[int, float] = {}
        self._may_wait_s = _LONGEST_WAIT_S

    def counted(self, step: float, members: list[psutil.Process]) -> float:
        """How much of the last ``step`` seconds counts."""
        totals = {member.pid: sum(member.cpu_times()[:2]) for member in members}
        used = sum(total - self._cpu_s.get(pid, total) for pid, total in totals.items())
        self._cpu_s |= totals
        earned_s = used / _LEAST_SHARE - step
        self._may_wait_s = min(max(self._may_wait_s + earned_s, 0), _LONGEST_WAIT_S)
        states = {member.status() for member in members}
        is_running = psutil.STATUS_RUNNING in states and self._may_wait_s > 0
        return min(used, step) if is_running or psutil.STATUS_DISK_SLEEP in states else step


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


class Sandboxes:
    """All those of a supervisor. An idle one is kept until the system has no room for a new one."""

    def __init__(self, scratch: str, preload: Sequence[str]) -> None:
        self._new = partial(Sandbox, scratch, preload)
        self._room = system.most_workers()
        """How many more may be made."""
        self._idle: list[tuple[object, Sandbox]] = []
        """Each with the isolation key of its tasks. The one that has waited longest is first."""
        self._changed = threading.Condition()

    def serve(self, connection: Connection) -> None:
        """Receive a task with its limits, and send back its cells or the error that it raised."""
        with connection:
            answer: Row | Exception
            try:
                task, limits = connection.recv()
                with self._borrowed(isolation_key(task)) as sandbox:
                    answer = sandbox.run(task, limits)
            except Exception as error:
                answer = error
            connection.send(answer)

    @contextmanager
    def _borrowed(self, key: object) -> Iterator[Sandbox]:
        with self._changed:
            self._changed.wait_for(lambda: self._room or self._idle)
            fitting = [k for k, (its_key, _) in enumerate(self._idle) if its_key == key]
            if fitting or not self._room:
                former_key, sandbox = self._idle.pop(fitting[-1] if fitting else 0)
            else:
                former_key, sandbox = key, self._new()
                self._room -= 1
        try:
            if former_key != key:
                sandbox.close()
            yield sandbox
        finally:
            with self._changed:
                self._idle.append((key, sandbox))
                self._changed.notify()
