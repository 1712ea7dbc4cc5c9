"""Single solves under the hard limits, for a caller that decides each from the last."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from experiments.instances import Instance
from experiments.jobs import Limits, Row, Setup, Solve
from experiments.running.backend import LocalBackend
from experiments.running.rows import solve_row
from models import UnsupportedError


@contextmanager
def trials(limits: Limits) -> Iterator[Callable[..., Row]]:
    """Yields a function that solves an instance and returns its row of ``runs.csv``.

    A cell that would be empty may be missing. A solve may be given ``limits`` of its own.
    """
    with closing(LocalBackend(["experiments.running.worker"])) as backend:

        def trial(instance: Instance, setup: Setup, limits: Limits = limits) -> Row:
            job = Solve(instance, setup)
            cells = backend.result(backend.submit(job, limits))[0]
            if "skipped" in cells:
                raise UnsupportedError(cells["skipped"])
            return solve_row(job, cells)

        yield trial
