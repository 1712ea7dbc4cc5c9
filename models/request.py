"""A checked choice of model, layer, solver and options, and what each layer makes of it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Self

from models import catalog
from models.answer import Array, Outcome, Shape
from models.engine import Route
from models.errors import UnsupportedError
from models.formulations import BUILT_IN, find_formulation
from models.options import Options
from models.stopwatch import Stopwatch, time_left
from models.user_files.formulation import (
    AnyFormulation,
    FormulationFile,
    as_formulation,
    formulation_in,
)
from models.user_files.script import Script


@dataclass(frozen=True)
class Request:
    """What to solve and how, known to be possible with every option in force."""

    problem: str
    formulation: str
    """The name of a built-in formulation, or of the file."""
    layer: str
    solver: catalog.AnySolver
    engine: str
    options: Options
    """The solver's own settings and the caller's options."""
    route: Route
    file: FormulationFile | None = None
    """The user's formulation file, if the formulation is one."""
    integers: bool = False
    """Whether the model has integer variables. For a file, that is known once it is built."""

    @property
    def gives_duals(self) -> bool:
        """Whether to expect duals. To find out, an engine may have to start its executable."""
        if self.integers or self.file is not None:
            return False
        return catalog.abilities(self.solver, self.options, self.layer).duals

    def run(self, model: object, clock: Stopwatch) -> "SolvedModel":
        """Have the layer's adapter hand a model to the engine, which solves it."""
        clock.switch("handover_s")
        adapter = import_module(catalog.LAYERS[self.layer].adapter)
        with clock.running():
            solved = adapter.Run(model, self)
        clock.switch("readback_s")
        return solved

    def call_engine(self, model: object) -> Any:
        """Take the route, in what is left of the time. Only that of a matrix gives a ``Result``."""
        return self.route.via(model, self.options, time_left())

    def with_integers(self, general: bool = False) -> Self:
        """This request for a MIP. Raises ``UnsupportedError`` if the solver cannot take one."""
        engine, model = catalog.engine_of(self.solver), self.formulation
        if not engine.integers:
            raise UnsupportedError(f"{engine.name} solves only LPs, and {model} has integers")
        if reason := engine.lp_only(self.options):
            raise UnsupportedError(f"{reason}, and {model} has integers")
        if general and not engine.general_integers:
            raise UnsupportedError(
                f"{engine.name} takes only binary variables, and {model} has other integers; "
                "a solver file that reads program.integer can set GENERAL_INTEGERS = True"
            )
        return replace(self, integers=True)


class SolvedModel(ABC):
    """One solve of a model. Each layer's ``adapter.Run`` says how to read its own kind.

    Blocks of variables and constraints have the same names in every layer. An entry that the
    model leaves out reads as 0.
    """

    def __init__(self, model: Any, request: Request) -> None:
        self.model = model
        self.outcome = self.solve(request)

    def solve(self, request: Request) -> Outcome:
        """Hand the model to the engine. A layer that must do more on the way overrides this."""
        return request.call_engine(self.model)

    @abstractmethod
    def values(self, name: str, shape: Shape) -> Array:
        """The values of a block of variables."""

    @abstractmethod
    def duals(self, name: str, shape: Shape) -> Array:
        """The derivatives of the optimum with respect to the right-hand sides of a block."""


def make_request(
    problem: str | None,
    formulation: AnyFormulation | None,
    layer: str | None,
    solver: catalog.AnySolver,
    options: Mapping[str, object] | None,
) -> Request:
    """Check the arguments of ``models.solve`` but for the weights. This imports a user's files."""
    problem = None if problem is None else catalog.canonical_name("problem", problem)
    layer = None if layer is None else catalog.canonical_name("layer", layer)
    solver = catalog.as_solver(solver)
    engine = catalog.engine_of(solver)
    given, file = None if formulation is None else as_formulation(formulation), None
    if isinstance(given, Script):
        file = formulation_in(given)
        if problem not in (None, file.problem):
            raise UnsupportedError(f"{file.name}.py is a model of {file.problem}, not of {problem}")
        if layer not in (None, *file.layers):
            able = " or ".join(file.layers)
            raise UnsupportedError(f"{file.name}.py cannot run in the layer {layer}; use {able}")
        problem, name, layer = file.problem, file.name, layer or file_layers(given, (), solver)[0]
    else:
        problem = problem or "primal"
        name = find_formulation(problem, given).name
        layer = layer or ("pyomo" if "pyomo" in engine.layers else "matrix")
    route = catalog.installed_route(layer, solver)
    in_force = catalog.checked_options(layer, solver, options)
    request = Request(problem, name, layer, solver, engine.name, in_force, route, file)
    built_in = BUILT_IN.get((problem, name))
    if built_in and not built_in.is_in(layer):
        raise UnsupportedError(f"layer {layer} has no formulation {name}")
    if built_in and built_in.in_rounds and not request.gives_duals:
        raise UnsupportedError(f"{name} needs duals, and {engine.name} gives none here")
    engine.check_request(request)
    return request.with_integers() if built_in and built_in.integers else request


def file_layers(script: Script, asked: Collection[str], solver: catalog.AnySolver) -> list[str]:
    """The layers in which to solve a formulation file.

    That is the file's own ``LAYER``, whatever is asked, with two exceptions. If another route of
    the same library is asked for, such as ``pyomo-direct``, it goes to each of that library's
    routes that is. And it goes to the direct route if only that reaches the solver.
    """
    file = formulation_in(script)
    reaching = [layer for layer in file.layers if layer in catalog.engine_of(solver).layers]
    if reaching and file.layer not in reaching:
        return reaching[:1]
    chosen = [layer for layer in file.layers if layer in asked]
    return chosen if set(chosen) - {file.layers[0]} else [file.layer]
