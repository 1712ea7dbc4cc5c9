"""A validated choice of model, layer, solver and options."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from models import catalog
from models.errors import UnsupportedError
from models.solvers._engine import Route
from models.solvers._options import Options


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

    merged = catalog.checked_options(layer, solver, options)
    request = Request(problem, formulation, layer, engine.name, merged, route, engine.duals)
    if request.integers:
        catalog.check_integers(solver, merged, formulation)
    if formulation == "columns":
        if not find_spec(f"{catalog.LAYERS[layer].package}.columns"):
            raise UnsupportedError(f"layer {layer} has no formulation columns")
        if not request.gives_duals:
            raise UnsupportedError(f"columns needs duals, and {engine.name} gives none here")
    if engine.check_request is not None:
        engine.check_request(request)
    return request
