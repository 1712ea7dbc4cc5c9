"""Solving a PyOptInterface model and reading it back.

The solver holds the model from its first line, so nearly all of the handover counts as building.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from pyoptinterface.highs import Model

from models.answer import Array, Shape
from models.request import Request
from models.stopwatch import Stopwatch

_Entry = TypeVar("_Entry")


class Run:
    """One solve of a PyOptInterface model."""

    def __init__(self, model: Model, request: Request, clock: Stopwatch) -> None:
        self._model = model
        self.outcome = request.route.solve_model(model, request.options, clock.remaining())

    def values(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self._model, name), self._model.get_value, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self._model, name), self._model.get_constraint_dual, shape)


def _array(
    block: np.ndarray | dict[Shape, _Entry], read: Callable[[_Entry], float], shape: Shape
) -> Array:
    if isinstance(block, np.ndarray):
        return np.fromiter(map(read, block.flat), float).reshape(shape)
    array = np.zeros(shape)
    for index, entry in block.items():
        array[index] = read(entry)
    return array
