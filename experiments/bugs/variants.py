"""Changing one thing about a faulty solve: a setting, the formulation, the layer or the engine."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from experiments.jobs import Row, Setup
from models import MachineError, ModelError, catalog
from models.formulations import Formulation, find_formulation
from models.request import Request, make_request

OTHER_ENGINE = "another engine"
NO_LAYER = "no layer"


@dataclass(frozen=True)
class Variant:
    """One change to the faulty solve, and its result on the small case and on the original."""

    label: str
    setup: Setup
    reduced: Row
    original: Row | None = None


def request_of(setup: Setup) -> Request:
    route = setup.problem, setup.model, setup.layer, setup.target
    return make_request(*route, dict(setup.options))


def is_users_model(setup: Setup) -> bool:
    return setup.formulation_file is not None


def built_in(setup: Setup) -> Formulation:
    """The setup's formulation or, in place of a user's model, the default of its problem."""
    return find_formulation(setup.problem, None if is_users_model(setup) else setup.formulation)


def is_direct(setup: Setup) -> bool:
    """Whether the engine is handed one model, with no layer between."""
    layer = catalog.LAYERS[setup.layer].alias_of or setup.layer
    return layer == "matrix" and not built_in(setup).in_rounds


def without_layer(setup: Setup) -> Setup:
    """The nearest solve that hands the engine one built-in model as a matrix."""
    return replace(setup, layer="matrix", formulation=built_in(setup).whole)


def try_variants(setup: Setup, trial: Callable[[Setup], Row]) -> list[Variant]:
    """Solve one model with each of its engine's cures, and with the other open engines.

    ``trial`` solves the model with a setup and judges the answer. It leaves a setup out by
    raising ``ModelError``.
    """
    rows = ((label, other, if_possible(trial, other)) for label, other in changes(setup))
    return [Variant(label, other, row) for label, other, row in rows if row is not None]


def if_possible(trial: Callable[[Setup], Row], setup: Setup) -> Row | None:
    """Run a solve that the user did not ask for, which must not end the work if it cannot run."""
    try:
        request_of(setup)
        return trial(setup)
    except (ModelError, MachineError):
        return None


def cures(setup: Setup) -> Iterator[tuple[str, Setup]]:
    """The engine's settings that often cure a fault, if they would change an option."""
    engine, in_force = catalog.engine_of(setup.target), request_of(setup).options
    # A name such as highs-ipx fixes some options, which a cure may have to change.
    plain = replace(setup, solver=engine.name) if setup.solver in catalog.SOLVERS else setup
    settings = {label: {**in_force, **cure} for label, cure in engine.cures.items()}
    settings["default options"] = {}
    for label, options in settings.items():
        if options != in_force:
            yield label, replace(plain, options=tuple((k, str(v)) for k, v in options.items()))


def changes(setup: Setup) -> Iterator[tuple[str, Setup]]:
    """The engine's cures, and then the other open engines."""
    yield from cures(setup)
    # Only its own layer can build a user's model.
    base = setup if is_users_model(setup) else without_layer(setup)
    for other in catalog.ENGINES.values():
        if other.name != catalog.engine_of(setup.target).name and not other.licensed:
            yield OTHER_ENGINE, replace(base, solver=other.name, options=())
