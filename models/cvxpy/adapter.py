"""Solving a CVXPY problem and reading it back. A route leaves the optimum in the problem."""

import cvxpy as cp
import numpy as np

from models.answer import Array, Shape
from models.request import SolvedModel


class Run(SolvedModel):
    """One solve of a CVXPY problem."""

    def values(self, name: str, shape: Shape) -> Array:
        return np.reshape(self.model.var_dict[name].value, shape)

    def duals(self, name: str, shape: Shape) -> Array:
        found, problem = np.zeros(shape), self.model
        for rows in problem.constraints:
            if rows.label == name:
                # CVXPY gives Lagrange multipliers, and that of an equation in a minimisation is
                # minus the derivative.
                is_equation = isinstance(rows, cp.constraints.Equality)
                sign = -1 if is_equation and isinstance(problem.objective, cp.Minimize) else 1
                found[problem.where.get(name, ...)] = sign * rows.dual_value
        return found
