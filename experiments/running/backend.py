"""Where jobs run: the interface, and the implementation for this machine."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol, TypeAlias

from experiments.jobs import Limits, Row
from experiments.running.supervisor_client import Workers
from experiments.running.tasks import Task
from experiments.store.environment import available_cores, environment

Result: TypeAlias = tuple[Row, Row]
"""A job's cells, and the environment that produced them."""


class LostJobError(Exception):
    """The machine that had the job is gone, so the job must be sent again."""


class Backend(Protocol):
    def set_width(self, jobs: int | None) -> None:
        """Run at most so many jobs at once from now on. None means as many as fit."""

    def window(self) -> int:
        """How many jobs to keep submitted."""

    def submit(self, task: Task, limits: Limits) -> Future[Result]: ...

    def result(self, future: Future[Result]) -> Result: ...

    def close(self) -> None: ...


class LocalBackend:
    """A thread per job in progress, each waiting on its own worker."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._workers = Workers(preload)
        self._width, self._threads = 1, ThreadPoolExecutor(1)

    def set_width(self, jobs: int | None) -> None:
        self._threads.shutdown()
        self._width = jobs or available_cores()
        self._threads = ThreadPoolExecutor(self._width)

    def window(self) -> int:
        return 2 * self._width  # So that no worker waits while a row is written.

    def submit(self, task: Task, limits: Limits) -> Future[Result]:
        made_in = environment()
        return self._threads.submit(lambda: (self._workers.run(task, limits), made_in))

    def result(self, future: Future[Result]) -> Result:
        return future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._workers.close()
        self._threads.shutdown()
