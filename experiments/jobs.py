"""The units of work that a study asks for."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, TypeAlias

import models
from experiments.errors import Note, ignore
from experiments.instances import Instance
from models.catalog import as_solver
from models.request import make_request
from models.user_files.script import Script
from models.weights import Weights

__all__ = ["Job", "Limits", "Measure", "Row", "Setup", "Solve", "setups"]

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """One way to solve an instance."""

    problem: str
    formulation: str
    layer: str
    solver: str = "highs"
    """A name. The path of a solver file is replaced by the file's name, and fills ``script``."""
    options: tuple[tuple[str, str], ...] = ()
    """Pairs of key and value. A mapping is taken too."""
    script: Script | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # After dataclasses.replace, ``solver`` may be the name of the script that is there.
        if self.script is None or self.script.name != self.solver:
            script = found if isinstance(found := as_solver(self.solver), Script) else None
            object.__setattr__(self, "script", script)
            object.__setattr__(self, "solver", script.name if script else found)
        object.__setattr__(self, "options", tuple(dict(self.options).items()))

    @property
    def target(self) -> str | Script:
        """The solver, as ``models`` takes it."""
        return self.script or self.solver

    def solve(self, p: Weights, q: Weights, time_limit: float) -> models.Answer:
        route = self.problem, self.formulation, self.layer, self.target
        return models.solve(p, q, *route, dict(self.options), time_limit=time_limit)

    @property
    def options_text(self) -> str:
        return shlex.join(f"{key}={value}" for key, value in self.options)


@dataclass(frozen=True)
class Solve:
    """Solve and judge one instance, which gives one row of ``runs.csv``."""

    instance: Instance
    setup: Setup
    fresh: bool = False
    """Use a new process, which is the only kind whose memory is measured."""
    probe_face: bool = False
    """Also measure the optimal face of (P) with the solver, as ``face_width``."""


@dataclass(frozen=True, repr=False)
class Measure:
    """Call a module-level function that returns rows of plain values. No limit applies to it."""

    function: Callable[..., list[Row]]
    arguments: tuple[Any, ...] = ()
    fresh: bool = False

    def __repr__(self) -> str:
        arguments = [getattr(value, "__name__", value) for value in self.arguments]
        name = getattr(self.function, "__name__", self.function)
        # The same job must read the same in the next process, or a run could not be resumed.
        return re.sub(r" at 0x[0-9a-f]+", "", f"Measure({name}, {arguments}, {self.fresh})")


Job: TypeAlias = Solve | Measure


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_mb: float | None = None


def setups(
    formulations: Iterable[tuple[str, str]],
    layers: Sequence[str],
    solvers: Sequence[Any],
    options: Mapping[str, str] | None = None,
    note: Note = ignore,
) -> list[Setup]:
    """Every combination that exists. Any other fault in one of them is an error."""
    found, reasons, pairs = [], [], tuple((options or {}).items())
    targets: list[Any] = list(map(as_solver, solvers))
    for (problem, formulation), layer, solver in product(formulations, layers, targets):
        try:
            make_request(problem, formulation, layer, solver, options)
        except models.UnsupportedError as error:
            reasons.append(str(error))
        else:
            found.append(Setup(problem, formulation, layer, solver, pairs))
    for reason in dict.fromkeys(reasons):
        note(f"skipping: {reason}")
    return found
