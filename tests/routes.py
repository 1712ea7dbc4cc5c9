"""Test parameters for the layers and solvers, skipped where one is not installed."""

import shutil
from importlib.util import find_spec

import pytest

import models
from models.catalog import ENGINES, installed

PROGRAMS = ("glpsol", "esolver", "chromium", "pdflatex")


def _is_installed(name):
    if name in models.LAYERS:
        return installed(name, "highs")
    if name in models.SOLVERS:
        return models.SOLVERS[name].needs.installed
    return bool(shutil.which(name) if name in PROGRAMS else find_spec(name))


def needs(*names):
    """Skip a test unless each of these layers, solvers, executables and modules is installed."""
    missing = [name for name in names if not _is_installed(name)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def route(first, solver=None, *more):
    """A test's parameters: a layer, a solver, or a layer, a solver and any further values."""
    if solver is None:
        return pytest.param(first, marks=needs(first))
    reason = f"not installed: {solver} for {first}"
    missing = pytest.mark.skipif(not installed(first, solver), reason=reason)
    return pytest.param(first, solver, *more, marks=missing)


MODELS = [
    (problem, formulation)
    for problem, formulations in models.PROBLEMS.items()
    for formulation in formulations
    if formulation != "columns"
]
"""The models that are built whole, which every layer has."""
_DISTINCT = [name for name, layer in models.LAYERS.items() if layer.alias_of is None]
_OURS = [name for name in _DISTINCT if not models.LAYERS[name].stock]
LAYERS = [route(layer) for layer in _OURS]
"""The layers whose routes are ours, and so give the engine's own status, counts and digits."""
ENGINE_ROUTES = [
    route(layer, name) for layer in _DISTINCT for name in ENGINES if layer in ENGINES[name].layers
]


def routes_of(*solvers):
    """Each of ``LAYERS`` that reaches these solvers."""
    return [
        route(layer, solver)
        for solver in solvers
        for layer in _OURS
        if layer in ENGINES[models.SOLVERS[solver].engine].layers
    ]
