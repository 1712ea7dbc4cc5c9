"""The interface of a place where tasks run, and its implementation for this machine."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple, Protocol

from experiments.jobs import Limits, Row
from experiments.running.supervisor_client import SupervisorClient
from experiments.running.tasks import Task
from experiments.store.environment import available_cores, environment


class Finished(NamedTuple):
    cells: Row
    environment: Row
    """The software and hardware of the machine that ran the task."""


class LostJobError(Exception):
    """The machine that had the job is gone, so the job must be sent again."""


class Backend(Protocol):
    """What a ``Pool`` needs of the place where its tasks run."""

    def set_width(self, jobs: int | None) -> None:
        """Run at most so many jobs at once from now on. None means as many as fit."""

    def window(self) -> int:
        """How many jobs to keep submitted."""

    def submit(self, task: Task, limits: Limits) -> Future[Finished]: ...

    def result(self, future: Future[Finished]) -> Finished: ...

    def close(self) -> None: ...


class LocalBackend:
    """Each task in progress has a thread here, which waits for that task's worker process."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._workers = SupervisorClient(preload)
        self._width, self._threads = 1, ThreadPoolExecutor(1)

    def set_width(self, jobs: int | None) -> None:
        self._threads.shutdown()
        self._width = jobs or available_cores()
        self._threads = ThreadPoolExecutor(self._width)

    def window(self) -> int:
        return 2 * self._width  # So that no worker waits while a row is written.

    def submit(self, task: Task, limits: Limits) -> Future[Finished]:
        made_in = environment()
        return self._threads.submit(lambda: Finished(self._workers.run(task, limits), made_in))

    def result(self, future: Future[Finished]) -> Finished:
        return future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._workers.close()
        self._threads.shutdown()
