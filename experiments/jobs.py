"""The units of work that a study asks for."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

import models
from experiments.errors import Note, ignore
from experiments.instances import Instance
from models.data import Weights
from models.request import make_request

Row: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """One way to solve an instance."""

    problem: str
    formulation: str
    layer: str
    solver: str = "highs"
    options: tuple[tuple[str, str], ...] = ()

    def solve(self, p: Weights, q: Weights, time_limit: float) -> models.Answer:
        route = self.problem, self.formulation, self.layer, self.solver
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
    """Use a new process, so that its peak memory owes nothing to earlier solves."""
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
        return f"Measure({self.function.__name__}, {arguments}, {self.fresh})"


Job: TypeAlias = Solve | Measure


@dataclass(frozen=True)
class Limits:
    seconds: float
    memory_mb: float | None = None


def setups(
    formulations: Iterable[tuple[str, str]],
    layers: Sequence[str],
    solvers: Sequence[str],
    options: Mapping[str, str] | None = None,
    note: Note = ignore,
) -> list[Setup]:
    """Every combination that exists. Any other fault in one of them is an error."""
    found, reasons = [], []
    for (problem, formulation), layer, solver in product(formulations, layers, solvers):
        try:
            make_request(problem, formulation, layer, solver, options)
        except models.UnsupportedError as error:
            reasons.append(str(error))
        else:
            found.append(Setup(problem, formulation, layer, solver, tuple((options or {}).items())))
    for reason in dict.fromkeys(reasons):
        note(f"skipping: {reason}")
    return found
