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
from models.answer import Array
from models.catalog import AnySolver, as_solver, canonical_name
from models.executables.builds import Executable
from models.optimal_face import solve_on_face
from models.request import file_layers, make_request
from models.user_files.formulation import AnyFormulation, as_formulation, formulation_in
from models.user_files.script import Script
from models.weights import Weights

__all__ = ["Job", "Limits", "Measure", "Row", "Setup", "Solve", "setups"]

Row: TypeAlias = dict[str, Any]
"""The cells of one row of a table, by column."""


# A folder recognises its jobs by their repr, so changing a repr here stops old runs from resuming.
@dataclass(frozen=True, init=False)
class Setup:
    """One way to solve an instance.

    Parameters
    ----------
    problem
        ``"primal"``, ``"dual"`` or ``"perm"``.
    formulation
        One of the problem's formulations, or the path of a formulation file for this problem.
    layer
        The modelling layer, or ``"matrix"``.
    solver
        The name of a solver, or the path of a solver file or of an executable.
    options
        The solver's options, as a mapping or as pairs of key and value.

    Notes
    -----
    The attributes ``formulation`` and ``solver`` are always the names that rows get. What a path
    stood for is in ``formulation_file``, and in ``script`` or ``executable``.
    """

    problem: str
    formulation: str
    layer: str
    solver: str = "highs"
    options: tuple[tuple[str, str], ...] = ()
    script: Script | None = field(default=None, repr=False)
    executable: Executable | None = field(default=None, repr=False)
    formulation_file: Script | None = field(default=None, repr=False)

    def __init__(
        self,
        problem: str,
        formulation: AnyFormulation,
        layer: str,
        solver: AnySolver = "highs",
        options: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        script: Script | None = None,
        executable: Executable | None = None,
        formulation_file: Script | None = None,
    ) -> None:
        # dataclasses.replace passes a file together with its name.
        held = script or executable
        target = held if held and held.name == solver else as_solver(solver)
        file = formulation_file
        model = file if file and file.name == formulation else as_formulation(formulation)
        vars(self).update(
            problem=canonical_name("problem", problem),
            formulation=name_of(model),
            layer=canonical_name("layer", layer),
            solver=name_of(target),
            options=tuple(dict(options).items()),
            script=target if isinstance(target, Script) else None,
            executable=target if isinstance(target, Executable) else None,
            formulation_file=model if isinstance(model, Script) else None,
        )

    @property
    def target(self) -> str | Script | Executable:
        """The solver, as ``models`` takes it."""
        return self.script or self.executable or self.solver

    @property
    def model(self) -> str | Script:
        """The formulation, as ``models`` takes it."""
        return self.formulation_file or self.formulation

    def solve(self, p: Weights, q: Weights, time_limit: float | None = None) -> models.Answer:
        """Solve an instance in this process, as ``models.solve`` does."""
        choice = self.problem, self.model, self.layer, self.target
        return models.solve(p, q, *choice, dict(self.options), time_limit=time_limit)

    def solve_on_face(
        self, p: Weights, q: Weights, trace: float, direction: Array
    ) -> models.Answer:
        """Hold the trace of (P) at ``trace``, and maximise the sum of direction[i, j] * u[i, j]."""
        return solve_on_face(p, q, trace, direction, self.layer, self.target, dict(self.options))

    def for_problem(self, problem: str, formulation: AnyFormulation) -> "Setup":
        """The same layer, solver and options, with another model."""
        return Setup(problem, formulation, self.layer, self.target, self.options)

    @property
    def options_text(self) -> str:
        """The options as the column ``options`` has them."""
        return shlex.join(f"{key}={value}" for key, value in self.options)


def name_of(choice: str | Script | Executable) -> str:
    """The name that rows give a solver or a formulation."""
    return choice if isinstance(choice, str) else choice.name


@dataclass(frozen=True, repr=False)
class Solve:
    """A job that solves and judges one instance, and gives one row of ``runs.csv``.

    Parameters
    ----------
    instance, setup
        What to solve, and how.
    fresh
        Use a new process. Only then is the memory measured.
    probe_face
        Also measure the optimal face of (P) with the setup's solver, as ``face_width``.
    then
        A module-level function. If the answer claims to be optimal, ``then(p, q, answer, setup)``
        runs next in the same worker, with a time and memory limit like the solve's. The dict that
        it returns gives further columns of the study's ``rows.solves``.
    """

    instance: Instance
    setup: Setup
    fresh: bool = False
    probe_face: bool = False
    then: Callable[[Array, Array, models.Answer, Setup], Row] | None = None

    def __repr__(self) -> str:
        then = "" if self.then is None else f", then={_stable_repr(_named(self.then))}"
        flags = f"fresh={self.fresh!r}, probe_face={self.probe_face!r}{then}"
        return f"Solve(instance={self.instance!r}, setup={self.setup!r}, {flags})"


@dataclass(frozen=True, repr=False)
class Measure:
    """A job that calls a function in a worker, with no limit on its time or memory.

    Parameters
    ----------
    function
        A module-level function that returns a list of dicts of numbers and text.
    arguments
        What to pass to it. They must have the same ``repr`` in every run.
    fresh
        Use a new process. Only then is the memory measured.
    """

    function: Callable[..., list[Row]]
    arguments: tuple[object, ...] = ()
    fresh: bool = False

    def __repr__(self) -> str:
        arguments = list(map(_named, self.arguments))
        return _stable_repr(f"Measure({_named(self.function)}, {arguments}, {self.fresh})")


def _named(value: object) -> object:
    return getattr(value, "__name__", value)


def _stable_repr(value: object) -> str:
    """Without addresses: a job must read the same in the next process, which resumes the run."""
    return re.sub(r" at 0x[0-9a-f]+", "", str(value))


Job: TypeAlias = Solve | Measure


@dataclass(frozen=True)
class Limits:
    """The most time and memory that one solve may take."""

    seconds: float
    memory_mb: float | None = None


def setups(
    formulations: Iterable[tuple[str, AnyFormulation]],
    layers: Sequence[str],
    solvers: Sequence[AnySolver],
    options: Mapping[str, str] | None = None,
    note: Note = ignore,
) -> list[Setup]:
    """Every combination of a formulation, a layer and a solver that exists.

    Parameters
    ----------
    formulations
        Pairs of a problem and a formulation. A formulation file has its own problem and layer.
    layers, solvers
        Names, or for a solver also a path.
    options
        For every solver.
    note
        Is told of each combination that does not exist.

    Raises
    ------
    models.ModelError
        If a name or an option is not valid, or something is not installed.
    """
    wanted: list[Setup] = []
    targets, options = list(map(as_solver, solvers)), options or {}
    for problem, formulation in formulations:
        if isinstance(model := as_formulation(formulation), Script):
            problem = formulation_in(model).problem
            routes = [(layer, t) for t in targets for layer in file_layers(model, layers, t)]
        else:
            routes = list(product(layers, targets))
        wanted += [Setup(problem, model, layer, target, options) for layer, target in routes]
    found, reasons = [], []
    for setup in wanted:
        try:
            make_request(setup.problem, setup.model, setup.layer, setup.target, options)
        except models.UnsupportedError as error:
            reasons.append(str(error))
        else:
            found.append(setup)
    for reason in dict.fromkeys(reasons):
        note(f"skipping: {reason}")
    return found
