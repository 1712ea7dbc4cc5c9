"""Solving a Pyomo model on the route of the layer ``matrix``, and reading it back."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import compress, count, repeat
from operator import is_

import numpy as np
import pyomo.environ as pyo

from models.answer import Array, Shape
from models.matrix import adapter as matrix
from models.pyomo import adapter as pyomo
from models.pyomo_direct.compiler import compile_model
from models.request import Request
from models.stopwatch import Stopwatch


class Run(pyomo.Run):
    """One solve of a Pyomo model. Compiling it counts as handover."""

    def __init__(self, model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> None:
        self._model = model
        self._compiled = compiled = compile_model(model)
        run = matrix.Run(compiled.program, request, clock)
        self._x = x = run.result.x
        duals = run.result.duals
        self.outcome = run.outcome._replace(
            values=None if x is None else partial(_look_up, compiled.columns, x),
            duals=None if duals is None else partial(_look_up, compiled.rows, duals),
        )

    def values(self, name: str, shape: Shape) -> Array:
        """The compiler keeps a block's variables together and in order, so most are one slice."""
        block, columns = self._model.component(name), self._compiled.columns
        if self._x is not None and len(block) == math.prod(shape):
            first = next(block.values())
            start = next(compress(count(), map(is_, columns, repeat(first))), len(columns))
            span = slice(start, start + len(block))
            if len(columns[span]) == len(block) and all(map(is_, columns[span], block.values())):
                return self._x[span].reshape(shape)
        return super().values(name, shape)


def _look_up(owners: Sequence[object], numbers: Array, wanted: Sequence[object]) -> Array:
    """For each wanted variable or constraint, the sum of the numbers that it owns, if any."""
    identities = np.fromiter(map(id, [*owners, *wanted]), np.uintp)
    distinct, group = np.unique(identities, return_inverse=True)
    sums = np.bincount(group[: len(owners)], numbers, len(distinct)).astype(float)
    return sums[group[len(owners) :]]
