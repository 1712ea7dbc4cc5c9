"""Solving a PyOptInterface model and reading it back.

A route's ``via`` is a function of the model and the options that returns an ``Outcome``. The solver
has held the model from its first line, so nearly all of the handover counts as building.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from models.answer import Array, Outcome, Shape
from models.request import Request
from models.stopwatch import Stopwatch


class Run:
    """One solve of a PyOptInterface model."""

    def __init__(self, model: Any, request: Request, clock: Stopwatch) -> None:
        self._model = model
        self.outcome: Outcome = request.route.via(model, request.options)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self._model, name), self._model.get_value, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self._model, name), self._model.get_constraint_dual, shape)


def _array(block: Any, read: Callable[[Any], float], shape: Shape) -> Array:
    if isinstance(block, np.ndarray):
        return np.fromiter(map(read, block.flat), float).reshape(shape)
    array = np.zeros(shape)
    for index, entry in block.items():
        array[index] = read(entry)
    return array
