"""Solving a linopy model and reading it back. A route leaves the optimum in the model."""

import logging

import numpy as np
import xarray as xr

from models.answer import Array, Outcome, Shape
from models.request import Request, SolvedModel


class Run(SolvedModel):
    """One solve of a linopy model."""

    def solve(self, request: Request) -> Outcome:
        logger = logging.getLogger("linopy")
        level = logger.level
        logger.setLevel(logging.ERROR)
        try:
            return super().solve(request)
        finally:
            logger.setLevel(level)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(self.model.variables[name].solution)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(self.model.constraints[name].dual)


def _array(block: xr.DataArray) -> Array:
    return np.nan_to_num(block.transpose(*sorted(block.dims)).to_numpy())
