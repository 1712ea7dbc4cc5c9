"""Timing the phases of a solve, including those that run inside a layer's own ``solve``."""

import gc
import locale
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock
from time import perf_counter
from typing import Literal, TypeAlias, get_args

from models.errors import ModelError

Phase: TypeAlias = Literal["build_s", "handover_s", "solve_s", "readback_s"]

# Some interfaces count a limit in 32-bit milliseconds, so a longer one is no limit.
_LONGEST = 2e6
NO_TIME_LEFT = 1e-6
"""What is left of a time limit that has passed. Some interfaces would read 0 as no limit."""
# The clock of the solve in progress is the last. A layer may run the engine in a thread of its own.
_running: list["Stopwatch | None"] = [None]

ONE_AT_A_TIME = RLock()
"""Held during a solve, which changes the process's output, garbage collector and thread pools."""


@contextmanager
def engine_at_work() -> Iterator[None]:
    """Hold the lock, and have C's library read and write numbers with a decimal point.

    Under a locale that a user's file has set, HiGHS would read 0.5 in a model file as 0.
    """
    with ONE_AT_A_TIME:
        before = locale.setlocale(locale.LC_NUMERIC)
        locale.setlocale(locale.LC_NUMERIC, "C")
        try:
            yield
        finally:
            locale.setlocale(locale.LC_NUMERIC, before)


class Stopwatch:
    """Charges every moment to exactly one phase."""

    def __init__(self, limit: float | None = None) -> None:
        if limit is not None and not limit > 0:
            raise ModelError(f"time_limit is {limit}; it must be positive")
        self.seconds: dict[str, float] = dict.fromkeys(get_args(Phase), 0.0)
        self._limit = None if limit is None or limit > _LONGEST else limit
        self._phase: Phase = "build_s"
        self._start = self._last = perf_counter()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Make this the clock that ``solving`` switches, while an engine has the process."""
        with engine_at_work():
            _running.append(self)
            try:
                yield
            finally:
                _running.pop()

    def switch(self, phase: Phase) -> None:
        """End the present phase and begin this one."""
        now = perf_counter()
        self.seconds[self._phase] += now - self._last
        self._phase, self._last = phase, now

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Charge this time to no phase, and do not count it against the limit."""
        start = perf_counter()
        try:
            yield
        finally:
            pause = perf_counter() - start
            self._start, self._last = self._start + pause, self._last + pause

    def start_solve(self) -> None:
        """Switch to ``solve_s``. If a solver file marks its run itself, the rest is handover."""
        if self._phase == "solve_s":
            self._phase = "handover_s"
        self.switch("solve_s")

    def remaining(self) -> float | None:
        """What is left of the time limit. It is never less than ``NO_TIME_LEFT``."""
        if self._limit is None:
            return None
        return max(self._limit - (perf_counter() - self._start), NO_TIME_LEFT)


def time_left() -> float | None:
    """The seconds that the solve in progress has left, or None if there is no limit."""
    return None if (clock := _running[-1]) is None else clock.remaining()


@contextmanager
def solving(time_limit: float | None = None) -> Iterator[float | None]:
    """Mark an engine's own run: what comes before is handover, and what follows is readback.

    It yields the seconds that are left now that the handover is done, or None if there is no limit.
    Outside ``models.solve``, where no clock is running, it yields ``time_limit``.
    """
    if (clock := _running[-1]) is None:
        yield time_limit
        return
    clock.start_solve()
    try:
        yield clock.remaining()
    finally:
        clock.switch("readback_s")


def engine_took(seconds: float) -> None:
    """Leave only these seconds in ``solve_s``, and charge the rest of it to the handover.

    This divides a library's own ``solve``, in which the engine's run cannot be marked.
    """
    if (clock := _running[-1]) is not None and seconds < clock.seconds["solve_s"]:
        clock.seconds["handover_s"] += clock.seconds["solve_s"] - seconds
        clock.seconds["solve_s"] = seconds


@dataclass
class EngineRun:
    """The seconds that an engine may take and, once it has ended, the seconds that it took."""

    limit: float
    """Infinite if there is none."""
    seconds: float = 0.0


@contextmanager
def engine_run(time_limit: float | None) -> Iterator[EngineRun]:
    """``solving`` for an engine in this process, whose time is also its ``engine_s``."""
    with solving(time_limit) as left:
        timed, start = EngineRun(math.inf if left is None else left), perf_counter()
        try:
            yield timed
        finally:
            timed.seconds = perf_counter() - start


@contextmanager
def collector_paused() -> Iterator[None]:
    """Collect garbage once, at the end.

    A model is many small objects that all live until the solve is over, so the collector's
    repeated passes over them find nothing.
    """
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        gc.enable()
