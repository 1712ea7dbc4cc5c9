"""A validated choice of model, layer, solver and options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from typing import Any

from models import catalog
from models.errors import ModelError, UnsupportedError
from models.solvers._engine import Engine, Route
from models.solvers._options import Options, OptionValue
from models.stopwatch import ONE_AT_A_TIME
from models.user_files.script import Script


@dataclass(frozen=True)
class Request:
    problem: str
    formulation: str
    layer: str
    engine: str
    options: Options
    """The solver's own settings, overridden by the caller's."""
    route: Route
    engine_duals: bool | Callable[[Options], bool]

    @property
    def integers(self) -> bool:
        return self.formulation in catalog.INTEGER_FORMULATIONS

    @property
    def gives_duals(self) -> bool:
        """Whether to expect duals. To find out, an engine may have to start its program."""
        if self.integers or not self.route.duals:
            return False
        return self.engine_duals(self.options) if callable(self.engine_duals) else self.engine_duals


def make_request(
    problem: str,
    formulation: str | None,
    layer: str | None,
    solver: catalog.AnySolver,
    options: Mapping[str, Any] | None,
) -> Request:
    """Raise ``ModelError`` unless this combination can run with every option in force."""
    formulation = catalog.check_formulation(problem, formulation)
    solver = catalog.as_solver(solver)
    engine = catalog.engine_of(solver)
    if layer is None:
        layer = "pyomo" if "pyomo" in engine.layers else "matrix"
    route = catalog.check_route(layer, solver)

    merged = _merged(solver, engine, options or {})
    for key in merged.keys() & route.refused.keys():
        raise ModelError(f"option {key} has no effect through {layer}: {route.refused[key]}")
    request = Request(problem, formulation, layer, engine.name, merged, route, engine.duals)
    if request.integers and not engine.integers:
        raise UnsupportedError(f"{engine.name} solves only LPs, and {formulation} has integers")
    if formulation == "columns":
        if not find_spec(f"{catalog.LAYERS[layer].package}.columns"):
            raise UnsupportedError(f"layer {layer} has no formulation columns")
        if not request.gives_duals:
            raise UnsupportedError(f"columns needs duals, and {engine.name} gives none here")
    if engine.check_request is not None:
        engine.check_request(request)
    return request


def _merged(solver: str | Script, engine: Engine, options: Mapping[str, Any]) -> Options:
    given = dict(options)
    if engine.check_option is not None:
        # Going through text treats a value from Python like one from the command line.
        given = {key: _checked(engine, key, str(value)) for key, value in given.items()}
    fixed = {} if isinstance(solver, Script) else catalog.SOLVERS[solver].options
    for key, value in fixed.items():
        if given.get(key, value) != value:
            raise ModelError(f"{solver} means {key}={value}; use {engine.name} to choose another")
    return {**fixed, **given}


@cache
def _checked(engine: Engine, key: str, text: str) -> OptionValue:
    assert engine.check_option is not None
    try:
        with ONE_AT_A_TIME:  # A check may solve.
            return engine.check_option(key, text)
    except (KeyError, ValueError, OverflowError) as error:
        raise ModelError(
            f"option {key}={text} is not valid for {engine.name}: {error.args[0]}"
        ) from None
