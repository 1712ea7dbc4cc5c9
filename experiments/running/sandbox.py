"""One worker process under hard limits of time and memory.

Each sandbox is a pebble pool of one. Workers of a larger pool share a lock, and one that is killed
while it holds the lock stalls the others.
"""

import errno
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, wait
from contextlib import suppress
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any

import psutil
from pebble import ProcessExpired, ProcessPool

from experiments.jobs import Job, Limits, Row, Solve
from experiments.judging import Verdict
from experiments.running import server, worker
from experiments.running.memory import resident_mb
from models import ModelError

GRACE_S = 2.0
_WARM_UP_LIMIT_S = 120
_POLL_S = 0.05
_START_ATTEMPTS = 3
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A worker that a job left this much larger is replaced, or it would count against later jobs.
_MAX_GROWTH_MB = 50


class Sandbox:
    """Runs one job at a time. Whatever happens to the process, ``run`` returns cells for a row."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._preload = preload
        self._pool: ProcessPool | None = None
        self._process: psutil.Process | None = None
        self._warm: set[object] = set()
        self._aborted = threading.Event()

    def run(self, job: Job, limits: Limits) -> Row:
        if job.fresh:
            self.close()
        for attempts_left in reversed(range(_START_ATTEMPTS)):
            started = None
            try:
                self._prepare(job)
                started = monotonic()
                return self._execute(job, limits)
            except (ModelError, CancelledError):
                self.close()
                raise
            except Exception as error:
                elapsed = None if started is None else round(monotonic() - started, 3)
                self.close()
                if isinstance(error, OSError) and error.errno in _DISK_FULL:
                    raise  # The machine's fault must not go on record as the solver's.
                # A worker that died before it took the job says nothing about the job.
                innocent = started is None or isinstance(error, BrokenExecutor)
                if not (innocent and attempts_left):
                    return _casualty(error) | {"total_s": elapsed}
        raise AssertionError("the last attempt returns")

    def abort(self) -> None:
        """Kill the worker, from any thread. A ``run`` in progress raises ``CancelledError``."""
        self._aborted.set()
        self._kill()

    def close(self) -> None:
        self._kill()
        if self._pool is not None:
            self._pool.stop()
            self._pool.join()
            self._scratch.cleanup()
        self._pool = self._process = None
        self._warm.clear()

    def _kill(self) -> None:
        pool, process = self._pool, self._process
        if pool is not None and process is not None:
            pool.stop()  # First, or pebble would replace the worker.
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)

    def _prepare(self, job: Job) -> None:
        if self._aborted.is_set():
            raise CancelledError
        if self._pool is None:
            server.start(self._preload)
            self._scratch = TemporaryDirectory(prefix="barysimplex-", ignore_cleanup_errors=True)
            self._pool = ProcessPool(1, 0, worker.start, [self._scratch.name], server.CONTEXT)
            self._process = psutil.Process(self._call(os.getpid, (), _WARM_UP_LIMIT_S))
            self._size_mb = resident_mb(self._process)
        route = (job.setup.layer, job.setup.solver) if isinstance(job, Solve) else None
        if isinstance(job, Solve) and route not in self._warm:
            self._call(worker.warm_up, (job.setup,), _WARM_UP_LIMIT_S)
            self._warm.add(route)
            self._size_mb = resident_mb(self._process)

    def _execute(self, job: Job, limits: Limits) -> Row:
        hard = (limits.seconds + GRACE_S, limits.memory_mb) if isinstance(job, Solve) else ()
        cells: Row = self._call(worker.execute, (job, limits), *hard)
        allowed = self._size_mb + _MAX_GROWTH_MB
        if job.fresh or (cells["peak_mb"] > allowed and self._memory_mb() > allowed):
            self.close()
        return cells

    def _call(
        self,
        function: Callable[..., Any],
        arguments: tuple[Any, ...],
        seconds: float | None = None,
        memory_mb: float | None = None,
    ) -> Any:
        assert self._pool is not None
        try:
            future = self._pool.schedule(function, arguments, timeout=seconds)
        except RuntimeError as error:
            raise BrokenExecutor(error) from None
        while not wait([future], _POLL_S).done:
            if self._aborted.is_set():
                raise CancelledError
            if memory_mb is not None and (used := self._memory_mb()) > memory_mb:
                raise MemoryError(f"killed at {used:.0f} MB")
        return future.result()

    def _memory_mb(self) -> float:
        """That of the worker and any solver program that it has started."""
        assert self._process is not None
        try:
            return sum(map(resident_mb, [self._process, *self._process.children()]))
        except psutil.Error:
            return 0


def _casualty(error: Exception) -> Row:
    if isinstance(error, TimeoutError):
        verdict, message = Verdict.TIME_LIMIT, f"killed {GRACE_S:g} s after the time limit"
    elif isinstance(error, MemoryError):
        verdict, message = Verdict.MEMORY_LIMIT, str(error) or "out of memory"
    elif isinstance(error, ProcessExpired):
        code = error.exitcode
        ending = signal.strsignal(-code) if code < 0 else f"status {code}"
        verdict, message = Verdict.CRASHED, f"the worker ended: {ending}"
    else:
        verdict, message = Verdict.CRASHED, f"{type(error).__name__}: {error}"
    return {"status": verdict, "verdict": verdict, "message": worker.without_paths(message)}


class Sandboxes:
    """As many sandboxes as there are threads that call ``run`` at one time."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._preload = preload
        self._lock = threading.Lock()
        self._idle: list[Sandbox] = []
        self._busy: set[Sandbox] = set()
        self._closed = False

    def run(self, job: Job, limits: Limits) -> Row:
        with self._lock:
            if self._closed:
                raise CancelledError
            sandbox = self._idle.pop() if self._idle else Sandbox(self._preload)
            self._busy.add(sandbox)
        try:
            return sandbox.run(job, limits)
        finally:
            with self._lock:
                self._busy.remove(sandbox)
                self._idle.append(sandbox)
            if self._closed:
                self.close_idle()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for sandbox in (*self._busy, *self._idle):
                sandbox.abort()
        self.close_idle()

    def close_idle(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for sandbox in idle:
            sandbox.close()
