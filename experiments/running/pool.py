"""Sending tasks to worker processes, here or on a cluster, and collecting the results."""

from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Self, TypeVar

from experiments.errors import Note, ignore
from experiments.jobs import Limits, Row
from experiments.running.backend import Backend, Finished, LocalBackend, LostJobError
from experiments.running.tasks import Task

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
        self._backend: Backend
        if scheduler is None:
            self._backend = LocalBackend(modules)
        else:
            from experiments.running.cluster import ClusterBackend

            self._backend = ClusterBackend(scheduler, modules, note)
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
                try:
                    finished = backend.result(future)
                except LostJobError:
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
