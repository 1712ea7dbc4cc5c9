"""Solving a linopy model and reading it back. A route leaves the optimum in the model."""

import logging

import linopy
import numpy as np
import xarray as xr

from models.answer import Array, Shape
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
            self.outcome = request.route.solve_model(model, request.options, clock.remaining())
        finally:
            logger.setLevel(level)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(self._model.variables[name].solution)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(self._model.constraints[name].dual)


def _array(block: xr.DataArray) -> Array:
    return np.nan_to_num(block.transpose(*sorted(block.dims)).to_numpy())
