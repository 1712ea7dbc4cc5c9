"""Passing a program to HiGHS in one call, and reading it back."""

import highspy
import numpy as np

from models.answer import Array, Shape
from models.program import Program, gather
from models.request import Request
from models.solvers import highs
from models.stopwatch import Stopwatch


class Run:
    """One solve of a program."""

    def __init__(self, lp: Program, request: Request, clock: Stopwatch) -> None:
        self._lp, self._solver = lp, highs.configured(request.options)
        matrix = lp.matrix
        sense = highspy.ObjSense.kMaximize if lp.maximize else highspy.ObjSense.kMinimize
        self._solver.passModel(
            *(len(lp.cost), len(lp.lower), matrix.nnz, highspy.MatrixFormat.kColwise, sense, 0.0),
            *(lp.cost, lp.x_lower, np.where(lp.binary, 1, np.inf), lp.lower, lp.upper),
            *(matrix.indptr, matrix.indices, matrix.data, lp.binary.astype(np.int32)),
        )
        highs.run(self._solver, clock)
        self.outcome = highs.outcome(self._solver)

    def values(self, name: str, shape: Shape) -> Array:
        return gather(self._solver.getSolution().col_value, self._lp.variables[name])

    def duals(self, name: str, shape: Shape) -> Array:
        return gather(self._solver.getSolution().row_dual, self._lp.constraints[name])
