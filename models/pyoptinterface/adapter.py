"""Solving a PyOptInterface model and reading it back.

The solver holds the model from its first line, so nearly all of the handover counts as building.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from models.answer import Array, Shape
from models.request import SolvedModel


class Run(SolvedModel):
    """One solve of a PyOptInterface model."""

    def values(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self.model, name), self.model.get_value, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(getattr(self.model, name), self.model.get_constraint_dual, shape)


def _array(
    block: np.ndarray | dict[Shape, Any], read: Callable[[Any], float], shape: Shape
) -> Array:
    if isinstance(block, np.ndarray):
        return np.fromiter(map(read, block.flat), float).reshape(shape)
    array = np.zeros(shape)
    for index, entry in block.items():
        array[index] = read(entry)
    return array
