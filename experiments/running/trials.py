"""Single solves under the hard limits, for a caller that decides each from the last."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from experiments.instances import Instance
from experiments.jobs import Limits, Row, Setup, Solve
from experiments.running.backend import LocalBackend
from experiments.running.rows import solve_row


@contextmanager
def trials(limits: Limits) -> Iterator[Callable[[Instance, Setup], Row]]:
    """Yields a function that solves an instance and returns its row of ``runs.csv``.

    A cell that would be empty may be missing.
    """
    with closing(LocalBackend(["experiments.running.worker"])) as backend:

        def trial(instance: Instance, setup: Setup) -> Row:
            job = Solve(instance, setup)
            return solve_row(job, backend.result(backend.submit(job, limits))[0])

        yield trial
