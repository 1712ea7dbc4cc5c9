"""Solving a linopy model with HiGHS, in memory, and reading it back."""

import logging
from functools import partial
from typing import Any

import linopy
import numpy as np
from pyomo.common.tee import capture_output

from models.answer import Array, Shape, Status
from models.request import Request
from models.solvers import highs
from models.stopwatch import Stopwatch


class Run:
    """One solve of a linopy model."""

    def __init__(self, model: linopy.Model, request: Request, clock: Stopwatch) -> None:
        self._model = model
        logger = logging.getLogger("linopy")
        level = logger.level
        logger.setLevel(logging.ERROR)
        try:
            # linopy loads the model before it silences HiGHS, which prints a banner meanwhile.
            # Unlike Model.solve, this route keeps the coefficients below 1e-10.
            with capture_output(capture_fd=True):
                solver = linopy.solvers.Solver.from_name(
                    "highs", model, "direct", highs.settings(request.options), set_names=False
                )
            native = solver.solver_model
            native.run = partial(highs.run, native)
            result = solver.solve()
            self.outcome = highs.outcome(native)
            if self.outcome.status == Status.OPTIMAL:
                model.assign_result(result)
        finally:
            logger.setLevel(level)

    def values(self, name: str, shape: Shape) -> Array:
        return _array(self._model.variables[name].solution)

    def duals(self, name: str, shape: Shape) -> Array:
        return _array(self._model.constraints[name].dual)


def _array(block: Any) -> Array:
    return np.nan_to_num(block.transpose(*sorted(block.dims)).to_numpy())
