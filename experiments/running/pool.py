"""Sending tasks to worker processes, here or on a cluster, and collecting the results."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import TYPE_CHECKING, Self, TypeVar

from experiments.errors import Note, ignore
from experiments.jobs import Limits, Row
from experiments.running.supervisor_client import Finished, Supervisor
from experiments.running.tasks import Task
from experiments.store.environment import available_cores

if TYPE_CHECKING:
    from experiments.running.cluster import ClusterBackend

Key = TypeVar("Key")
_WAKE_S = 1  # A cluster may have gained workers meanwhile.


class Pool:
    """The workers of one command. Close it, or use it in a ``with`` block, to end them.

    Parameters
    ----------
    preload
        Modules to import once, before any worker takes a task.
    scheduler
        The address of a Dask scheduler, or None for this machine.
    note
        Tells the user that a cluster has no workers yet.
    """

    def __init__(
        self, preload: Iterable[str] = (), scheduler: str | None = None, note: Note = ignore
    ) -> None:
        modules = sorted({"experiments.running.worker", *preload})
        self._backend: LocalBackend | ClusterBackend
        if scheduler is None:
            self._backend = LocalBackend(modules)
        else:
            from experiments.running import cluster

            self._backend = cluster.ClusterBackend(scheduler, modules, note)
        self._is_open = True

    def set_width(self, jobs: int | None) -> None:
        """Run at most so many tasks at once from now on. None means one for each core."""
        self._backend.set_width(jobs)

    def run(self, task: Task, limits: Limits) -> Row:
        """Run one task, and wait for its cells."""
        ((_, _, finished),) = self.complete([(None, task)], limits)
        return finished.cells

    def complete(
        self, tasks: Iterable[tuple[Key, Task]], limits: Limits
    ) -> Iterator[tuple[Key, Task, Finished]]:
        """Yield each task with its key and its result, in the order in which they finish.

        Only a few tasks are taken from ``tasks`` ahead of time, so it may be very long.
        """
        backend, waiting = self._backend, iter(tasks)
        running: dict[Future[Finished], tuple[Key, Task]] = {}
        while True:
            for key, task in islice(waiting, max(backend.window() - len(running), 0)):
                running[backend.submit(task, limits)] = key, task
            if not running:
                return
            for future in wait(running, _WAKE_S, FIRST_COMPLETED).done:
                key, task = running.pop(future)
                if (finished := backend.result(future)) is None:
                    running[backend.submit(task, limits)] = key, task
                else:
                    yield key, task, finished

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class LocalBackend:
    """Each task in progress has a thread here, which waits for that task's worker process."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._workers = Supervisor(preload)
        self._width, self._threads = 1, ThreadPoolExecutor(1)

    def set_width(self, jobs: int | None) -> None:
        self._threads.shutdown()
        self._width = jobs or available_cores()
        self._threads = ThreadPoolExecutor(self._width)

    def window(self) -> int:
        """How many tasks to keep submitted, so that no worker waits while a row is written."""
        return 2 * self._width

    def submit(self, task: Task, limits: Limits) -> Future[Finished]:
        return self._threads.submit(self._workers.run, task, limits)

    def result(self, future: Future[Finished]) -> Finished:
        return future.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._workers.close()
        self._threads.shutdown()
