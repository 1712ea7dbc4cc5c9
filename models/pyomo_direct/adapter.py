"""Solving a Pyomo model on the route of the layer ``matrix``, and reading it back."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, count, repeat
from operator import is_

import numpy as np

from models.answer import Array, Outcome, Shape
from models.matrix import adapter as matrix
from models.pyomo import adapter as pyomo
from models.pyomo_direct.compiler import compile_model
from models.request import Request


class Run(pyomo.Run):
    """One solve of a Pyomo model. Compiling it counts as handover."""

    def solve(self, request: Request) -> Outcome:
        self._compiled = compiled = compile_model(self.model)
        ended = matrix.Run(compiled.program, request).outcome
        values = None if ended.x is None else partial(_look_up, compiled.columns, ended.x)
        duals = None if ended.duals is None else partial(_look_up, compiled.rows, ended.duals)
        return replace(ended, read_values=values, read_duals=duals)

    def values(self, name: str, shape: Shape) -> Array:
        """The compiler keeps a block's variables together and in order, so most are one slice."""
        block, columns = self.model.component(name), self._compiled.columns
        if self.outcome.x is not None and len(block) == math.prod(shape):
            first = next(block.values())
            start = next(compress(count(), map(is_, columns, repeat(first))), len(columns))
            span = slice(start, start + len(block))
            if len(columns[span]) == len(block) and all(map(is_, columns[span], block.values())):
                return self.outcome.x[span].reshape(shape)
        return super().values(name, shape)


def _look_up(owners: Sequence[object], numbers: Array, wanted: Sequence[object]) -> Array:
    """For each wanted variable or constraint, the sum of the numbers that it owns, if any."""
    identities = np.fromiter(map(id, [*owners, *wanted]), np.uintp)
    distinct, group = np.unique(identities, return_inverse=True)
    sums = np.bincount(group[: len(owners)], numbers, len(distinct)).astype(float)
    return sums[group[len(owners) :]]
