"""Solving a linopy model and reading it back.

A route's ``via`` is a function of the model and the options that returns an ``Outcome``, and leaves
an optimum in the model.
"""

import logging
from typing import Any

import linopy
import numpy as np

from models.answer import Array, Outcome, Shape
from models.request import Request
from models.stopwatch import Stopwatch


class Run:
    """One solve of a linopy model."""

    def __init__(self, model: linopy.Model, request: Request, clock: Stopwatch) -> None:
        self._model = model
        logger = logging.getLogger("linopy")
        level = logger.level
        logger.setLevel(logging.ERROR)
        try:
            self.outcome: Outcome = request.route.via(model, request.options)
        finally:
            logger.setLevel(level)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(self._model.variables[name].solution)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(self._model.constraints[name].dual)


def _array(block: Any) -> Array:
    return np.nan_to_num(block.transpose(*sorted(block.dims)).to_numpy())
