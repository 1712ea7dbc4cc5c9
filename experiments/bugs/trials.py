"""Trying one model in a worker, so that a crash or a hang is a finding and not the end."""

from dataclasses import dataclass

from experiments.bugs.faults import WITHOUT_ANSWER
from experiments.instances import Instance
from experiments.jobs import Limits, Row, Setup, Solve
from experiments.running.pool import Pool
from experiments.running.runner import solve_row
from experiments.running.tasks import Call
from models import UnsupportedError


@dataclass(frozen=True)
class Trials:
    """Workers and their limits. A task that is ``fresh`` gets a new process."""

    pool: Pool
    limits: Limits

    def run(self, task: Solve | Call) -> Row:
        """The judged row, with a ``cause`` if it is a fault. Raises ``ModelError`` on a refusal."""
        row = self.pool.run(task, self.limits)
        if "skipped" in row:
            raise UnsupportedError(row["skipped"])
        if isinstance(task, Call) and "cause" in row:  # The function returned, and has judged.
            return row
        row = solve_row(task, row) if isinstance(task, Solve) else row
        return row | {"cause": WITHOUT_ANSWER.get(row["verdict"], row.get("cause", ""))}

    def solve(self, instance: Instance, setup: Setup, fresh: bool = False) -> Row:
        """Try one of the paper's problems."""
        return self.run(Solve(instance, setup, fresh))
