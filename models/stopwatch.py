"""Timing the phases of a solve, including those that run inside a layer's own ``solve``."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any, Literal, TypeAlias, get_args

Phase: TypeAlias = Literal["build_s", "handover_s", "solve_s", "readback_s"]


class Stopwatch:
    """Charges every moment to exactly one phase."""

    def __init__(self, limit: float | None = None) -> None:
        self.seconds: dict[str, Any] = dict.fromkeys(get_args(Phase), 0.0)
        self._limit = limit
        self._phase: Phase = "build_s"
        self._start = self._last = perf_counter()

    def switch(self, phase: Phase) -> None:
        now = perf_counter()
        self.seconds[self._phase] += now - self._last
        self._phase, self._last = phase, now

    def remaining(self) -> float | None:
        """What is left of the time limit. Never 0, which some interfaces read as no limit."""
        if self._limit is None:
            return None
        return max(self._limit - (perf_counter() - self._start), 1e-6)

    def watch(self, owner: Any, method: str, phase: Phase, then: Phase) -> None:
        """Charge the next call of ``owner.method`` to ``phase``, and what follows to ``then``."""
        original = getattr(owner, method)

        def timed(*args: Any, **kwargs: Any) -> Any:
            delattr(owner, method)
            self.switch(phase)
            try:
                return original(*args, **kwargs)
            finally:
                self.switch(then)

        setattr(owner, method, timed)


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
