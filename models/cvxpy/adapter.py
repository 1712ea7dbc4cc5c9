"""Solving a CVXPY problem and reading it back. A route leaves the optimum in the problem."""

import cvxpy as cp
import numpy as np

from models.answer import Array, Shape
from models.request import Request
from models.stopwatch import Stopwatch


class Run:
    """One solve of a CVXPY problem."""

    def __init__(self, problem: cp.Problem, request: Request, clock: Stopwatch) -> None:
        self._problem = problem
        self.outcome = request.route.solve_model(problem, request.options, clock.remaining())

    def values(self, name: str, shape: Shape) -> Array:
        return np.reshape(self._problem.var_dict[name].value, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        found, problem = np.zeros(shape), self._problem
        for rows in problem.constraints:
            if rows.label == name:
                # CVXPY gives Lagrange multipliers, and that of an equation in a minimisation is
                # minus the derivative.
                is_equation = isinstance(rows, cp.constraints.Equality)
                sign = -1 if is_equation and isinstance(problem.objective, cp.Minimize) else 1
                found[problem.where.get(name, ...)] = sign * rows.dual_value
        return found
