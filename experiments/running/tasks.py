"""The tasks that a worker takes: a study's jobs, self-checks, and calls of other functions."""

import pickle
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from experiments.errors import InputError
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.judging import Verdict
from experiments.study import explained
from models import Status, catalog
from models.user_files.script import Script

GRACE_S = 2.0
"""How long after the time limit a solver may take to stop by itself, before it is killed."""
_AT_LIMIT = (Verdict.TIME_LIMIT, Verdict.MEMORY_LIMIT)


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
class FollowUp:
    """The ``then`` or ``probe_face`` of the solve that a worker has just done.

    It is a call of its own, so that a hang or a crash in it cannot change the solve's verdict.
    """

    solve: Solve

    @staticmethod
    def is_due(job: Solve, cells: Row) -> bool:
        """Whether the job asks for one, and its answer claims to be optimal within the limits."""
        has_claim = cells.get("status") == Status.OPTIMAL and cells["verdict"] not in _AT_LIMIT
        return has_claim and (job.probe_face or job.then is not None)


@dataclass(frozen=True)
class ScriptFunction:
    """A function of a user's study with its first arguments, in a form that any process can hold.

    Only a process that has run the script can unpickle the function itself.
    """

    script: Script
    pickled: bytes

    @classmethod
    def of(cls, script: Script, function: object, arguments: object = ()) -> "ScriptFunction":
        try:
            return cls(script, pickle.dumps((function, arguments)))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"{script.name}.py: a Measure, and then= of a Solve, take a module-level function "
                f"and plain arguments ({error})"
            ) from None

    def __call__(self, *more: object) -> Any:
        self.script.load()
        function, arguments = pickle.loads(self.pickled)
        with explained(self.script):
            found = function(*arguments, *more)
            is_rows = isinstance(found, Iterable) and not isinstance(found, Mapping)
            return list(found) if is_rows else found


def portable(job: Job, script: Script | None) -> Job:
    """A job of the study in ``script``, or of a built-in one, in the form that a worker takes."""
    if script is not None and isinstance(job, Measure):
        return Measure(ScriptFunction.of(script, job.function, job.arguments), (), job.fresh)
    if script is not None and isinstance(job, Solve) and job.then is not None:
        return replace(job, then=ScriptFunction.of(script, job.then))
    return job


Work: TypeAlias = Solve | Measure | Call
Task: TypeAlias = Work | SelfCheck


def isolation_key(task: Task) -> object:
    """Tasks with different keys never share a process, so no solver can make another crash."""
    function = task.function if isinstance(task, Measure) else getattr(task, "then", None)
    script = function.script if isinstance(function, ScriptFunction) else None
    if isinstance(task, Measure):
        return script
    setup = task.setup
    known = catalog.SOLVERS.get(setup.solver)
    own_model = None if setup.formulation in catalog.FORMULATIONS else setup.formulation
    return known.engine if known else setup.target, own_model, script
