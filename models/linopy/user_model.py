"""Checking and reading a user's linopy model. An array's first dimension numbers its rows."""

import linopy
import numpy as np
from linopy.expressions import ScalarLinearExpression
from linopy.variables import ScalarVariable

from models.answer import Array, Shape
from models.user_files.user_model import NotLinearError, UserModel, check_bounds, check_finite

_EXPRESSIONS = (linopy.LinearExpression, linopy.QuadraticExpression)


class Model(UserModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not isinstance(model, linopy.Model):
            raise TypeError(f"the model is a {type(model).__name__}, not a linopy.Model")
        if model.objective.expression.empty:
            raise ValueError("the model has no objective")
        self.check(model.objective.expression, "the objective")
        for name, rows in model.constraints.items():
            self.check(rows.lhs, f"constraint {name}")
            rhs = rows.rhs.fillna(0)
            lower, upper = rhs.where(rows.sign != "<=", 0), rhs.where(rows.sign != ">=", 0)
            check_bounds(lower, upper, f"constraint {name}")
        for name, block in model.variables.items():
            check_bounds(block.lower.fillna(0), block.upper.fillna(0), f"variable {name}")
        self.integers = len(model.binaries) + len(model.integers) > 0
        self._watched: list[linopy.LinearExpression] = []

    @staticmethod
    def is_expression(value: object) -> bool:
        return isinstance(
            value, (linopy.Variable, ScalarVariable, ScalarLinearExpression, *_EXPRESSIONS)
        )

    @classmethod
    def check(cls, expression: linopy.Variable, owner: str) -> linopy.LinearExpression:
        if isinstance(expression, linopy.QuadraticExpression):
            raise NotLinearError(f"{owner} is not linear")
        if isinstance(expression, ScalarVariable):
            expression = 1 * expression
        linear = expression if isinstance(expression, _EXPRESSIONS) else expression.to_linexpr()
        # linopy marks an absent term with NaN.
        check_finite(np.append(linear.coeffs.fillna(0), linear.const.fillna(0)), owner)
        return linear

    def watch(self, expression: linopy.Variable, owner: str) -> Shape:
        self._watched.append(linear := self.check(expression, owner))
        return tuple(linear.sizes[dimension] for dimension in linear.coord_dims)

    def values(self, run: object) -> Array:
        solutions = (linear.solution.transpose(*linear.coord_dims) for linear in self._watched)
        return np.concatenate([[], *(np.ravel(solution.fillna(0)) for solution in solutions)])
