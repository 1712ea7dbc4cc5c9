"""The tasks that a worker takes: a study's jobs, self-checks, and calls of other functions."""

import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from experiments.errors import InputError
from experiments.jobs import Measure, Row, Setup, Solve
from experiments.study import explained
from models import catalog
from models.user_files.script import Script

GRACE_S = 2.0
"""How long after the time limit a solver may take to stop by itself, before it is killed."""


@dataclass(frozen=True)
class SelfCheck:
    """Solve a known instance with a setup, and return the version of its engine as ``build``."""

    setup: Setup


@dataclass(frozen=True)
class Call:
    """Call a module-level function that uses a solver and returns a dict, under the hard limits.

    If the worker crashes or is killed at a limit, the result has only ``status``, ``verdict``,
    ``message`` and ``total_s``, as that of a ``Solve`` would. Time spent waiting for a core does
    not count towards the limit, so a busy machine cannot make a call look as if it hangs.
    """

    function: Callable[..., Row]
    arguments: tuple[object, ...]
    setup: Setup
    """Names the solver that the function uses, which passes its self-check first."""
    fresh: bool = False
    """Whether to use a new process, and end it afterwards."""
    grace_s: float = GRACE_S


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


Work: TypeAlias = Solve | Measure | ScriptMeasure | Call
Task: TypeAlias = Work | SelfCheck


def isolation_key(task: Task) -> object:
    """Tasks with different keys never share a process, so no solver can make another crash."""
    if isinstance(task, Solve | SelfCheck | Call):
        setup = task.setup
        known = catalog.SOLVERS.get(setup.solver)
        own_model = None if setup.formulation in catalog.FORMULATIONS else setup.formulation
        return known.engine if known else setup.target, own_model
    return task.script if isinstance(task, ScriptMeasure) else None
