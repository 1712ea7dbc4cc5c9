"""Test parameters for the layers and solvers, skipped where one is not installed."""

import pytest

import models


def route(*names):
    tables = {**models.LAYERS, **models.SOLVERS}
    missing = [name for name in names if not tables[name].needs.installed]
    return pytest.param(*names, marks=pytest.mark.skipif(bool(missing), reason=f"no {missing}"))


MODELS = [(problem, f) for problem, formulations in models.PROBLEMS.items() for f in formulations]
LAYERS = [route(layer) for layer in models.LAYERS]
ENGINE_ROUTES = [
    route(name, engine) for name, layer in models.LAYERS.items() for engine in layer.engines
]
