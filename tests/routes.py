"""Test parameters for the layers and solvers, skipped where one is not installed."""

import pytest

import models
from models.catalog import ENGINES, installed


def route(*names):
    """A layer, a solver, or a layer and a solver."""
    if len(names) == 2:
        present = installed(*names)
    elif names[0] in models.LAYERS:
        present = installed(names[0], "highs")
    else:
        present = models.SOLVERS[names[0]].needs.installed
    return pytest.param(*names, marks=pytest.mark.skipif(not present, reason=f"no {names}"))


MODELS = [
    (problem, formulation)
    for problem, formulations in models.PROBLEMS.items()
    for formulation in formulations
    if formulation != "columns"
]
"""The models that are built whole, which every layer has."""
_DISTINCT = [name for name, layer in models.LAYERS.items() if layer.alias_of is None]
LAYERS = [route(layer) for layer in _DISTINCT]
ENGINE_ROUTES = [
    route(layer, name) for layer in _DISTINCT for name in ENGINES if layer in ENGINES[name].layers
]


def routes_of(*solvers):
    """Every layer that reaches these solvers."""
    return [
        route(layer, solver)
        for solver in solvers
        for layer in _DISTINCT
        if layer in ENGINES[models.SOLVERS[solver].engine].layers
    ]


def solve_or_skip(*arguments, **keywords):
    try:
        return models.solve(*arguments, **keywords)
    except models.UnsupportedError as error:
        pytest.skip(str(error))
