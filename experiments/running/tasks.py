"""What is sent to a worker: a study's jobs, and two things that only the runner asks for."""

import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from experiments.errors import InputError
from experiments.jobs import Measure, Row, Setup, Solve
from experiments.study import explained
from models import catalog
from models.user_files.script import Script


@dataclass(frozen=True)
class SelfCheck:
    """Prove a route on a known instance, and name the ``build`` of the engine that it runs."""

    setup: Setup


@dataclass(frozen=True)
class ScriptMeasure:
    """A ``Measure`` of a user's study. Only a process that has run the script can unpickle it."""

    script: Script
    pickled: bytes
    fresh: bool

    @classmethod
    def of(cls, job: Measure, script: Script) -> "ScriptMeasure":
        try:
            return cls(script, pickle.dumps(job), job.fresh)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"{script.name}.py: a Measure takes a module-level function and plain arguments "
                f"({error})"
            ) from None

    def rows(self) -> Iterable[Row]:
        self.script.load()
        job = pickle.loads(self.pickled)
        with explained(self.script):
            rows = job.function(*job.arguments)
            return rows if isinstance(rows, dict) or not isinstance(rows, Iterable) else list(rows)


Task: TypeAlias = Solve | Measure | ScriptMeasure | SelfCheck


def owner(task: Task) -> object:
    """Whose code a task runs. Owners share no process, so none can make another crash."""
    if isinstance(task, Solve | SelfCheck):
        return task.setup.script or catalog.SOLVERS[task.setup.solver].engine
    return task.script if isinstance(task, ScriptMeasure) else None
