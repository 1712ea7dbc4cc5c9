"""Solving a Pyomo model and reading it back."""

import math
from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from models.answer import Array, Outcome, Shape
from models.request import Request
from models.solvers._executables.process import scratch
from models.stopwatch import Stopwatch


class Run:
    """One solve of a Pyomo model."""

    def __init__(self, model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> None:
        self._model = model
        if request.route.file:
            self.outcome = _through_file(model, request, clock)
        else:
            self.outcome = request.route.solve_model(model, request.options, clock.remaining())

    def read(self, variables: list[VarData]) -> Iterable[float]:
        """The values of variables that are not fixed. One that never reached the solver is 0."""
        if self.outcome.values is None:
            return [variable.value or 0.0 for variable in variables]
        return self.outcome.values(variables)

    def values(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        return _array(block, self.read(list(block.values())), shape)

    def duals(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        assert self.outcome.duals is not None
        return _array(block, self.outcome.duals(list(block.values())), shape)


def _through_file(model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> Outcome:
    with scratch() as folder:
        path = folder / f"model.{request.route.file}"
        _, key = model.write(str(path))
        ended = request.route.solve_model(path, request.options, clock.remaining())
    symbols = model.solutions.symbol_map[key]
    model.solutions.delete_symbol_map(key)
    # A constraint's name in the file is its symbol or an alias of it, by Pyomo's version.
    names = symbols.byObject | {id(row): name for name, row in symbols.aliases.items()}
    return ended.keyed_by(lambda entry: names.get(id(entry)))


def _array(block: pyo.Component, values: Iterable[float], shape: Shape) -> Array:
    if len(block) == math.prod(shape):
        return np.fromiter(values, float).reshape(shape)
    array = np.zeros(shape)
    for index, value in zip(block, values, strict=True):
        array[index] = value
    return array
