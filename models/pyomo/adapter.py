"""Solving a Pyomo model and reading it back.

A route's ``via`` is a function of the model, the options and the clock that returns an ``Outcome``.
Unless that has readers, the values are in the variables and the duals in the suffix ``dual``.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from models.answer import Array, Outcome, Shape
from models.request import Request
from models.solvers._executables.process import by_name, scratch
from models.stopwatch import Stopwatch


class Run:
    """One solve of a Pyomo model."""

    def __init__(self, model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> None:
        self._model = model
        if request.route.file:
            self.outcome = _through_file(model, request, clock)
        else:
            self.outcome = request.route.via(model, request.options, clock)

    def values(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        read = self.outcome.values or _loaded_values
        return _array(block, read(list(block.values())), shape)

    def duals(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        read = self.outcome.duals or (lambda rows: [self._model.dual.get(row, 0) for row in rows])
        return _array(block, read(list(block.values())), shape)


def _through_file(model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> Outcome:
    with scratch() as folder:
        path = folder / f"model.{request.route.file}"
        _, key = model.write(str(path))
        result, rows, columns = request.route.via(path, request.options, clock.remaining())
    symbols = model.solutions.symbol_map[key]
    model.solutions.delete_symbol_map(key)
    # A constraint's name in the file is its symbol or an alias of it, by Pyomo's version.
    names = symbols.byObject | {id(row): name for name, row in symbols.aliases.items()}
    return by_name(result, rows, columns, lambda entry: names.get(id(entry)))


def _loaded_values(variables: list[Any]) -> list[float]:
    # A variable with only zero coefficients never reaches the solver, and has no value.
    return [variable.value or 0 for variable in variables]


def _array(block: Any, values: Iterable[float], shape: Shape) -> Array:
    if len(block) == math.prod(shape):
        return np.fromiter(values, float).reshape(shape)
    array = np.zeros(shape)
    for index, value in zip(block, values, strict=True):
        array[index] = value
    return array
