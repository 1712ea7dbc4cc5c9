"""Checking and reading a user's CVXPY problem."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from models.answer import Array, Shape
from models.user_files.user_model import NotLinearError, UserModel


class CheckedModel(UserModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not isinstance(model, cp.Problem):
            raise TypeError(f"the model is a {type(model).__name__}, not a cvxpy.Problem")
        self.check(model.objective.expr, "the objective")
        for k, constraint in enumerate(model.constraints):
            for side in constraint.args:
                self.check(side, f"constraint {k}", may_be_infinite=True)
        if not model.is_lp():
            raise NotLinearError("CVXPY cannot write the model as a linear program")
        self.integers = model.is_mixed_integer()
        self._used = {variable.id for variable in model.variables()}
        self.is_empty = not self._used
        self._watched: list[cp.Expression] = []
        if self._used:
            # A new problem, since CVXPY keeps what it has compiled and the solve must pay for it.
            data = cp.Problem(model.objective, model.constraints).get_problem_data("HIGHS")[0]
            matrix, upper = data["A"], data["b"]
            lower = np.where(np.arange(len(upper)) < data["dims"].zero, upper, -np.inf)
            self.check_finite(matrix.data, "a constraint")
            self.check_bounds(lower, upper, "a constraint")
            is_constant = abs(matrix).sum(axis=1) == 0
            self.check_constant_rows(lower[is_constant], upper[is_constant], "a constraint")

    @staticmethod
    def is_expression(value: object) -> bool:
        return isinstance(value, cp.Expression)

    @classmethod
    def check(cls, expression: cp.Expression, owner: str, may_be_infinite: bool = False) -> None:
        # CVXPY rewrites a piecewise linear function, such as abs or minimum, as linear constraints.
        if not (expression.is_pwl() and expression.is_dcp()):
            raise NotLinearError(f"{owner} is not linear")
        for constant in (*expression.constants(), *expression.parameters()):
            if (value := constant.value) is None:
                raise ValueError(f"{owner} has a parameter with no value")
            numbers = np.ravel(value.data if sparse.issparse(value) else value)
            cls.check_finite(numbers[~np.isinf(numbers)] if may_be_infinite else numbers, owner)
        parts = [expression]
        while parts:
            if isinstance(part := parts.pop(), cp.atoms.affine.binary_operators.DivExpression):
                with np.errstate(divide="ignore"):
                    cls.check_finite(1 / np.asarray(part.args[1].value, dtype=float), owner)
            parts += part.args

    def watch(self, expression: cp.Expression, owner: str) -> Shape:
        self.check(expression, owner)
        for variable in expression.variables():
            self._uses.add(variable.id in self._used)
            if variable.id not in self._used:
                variable.project_and_assign(np.zeros(variable.shape))
        self._watched.append(expression)
        return expression.shape

    def values(self, run: object) -> Array:
        values = (expression.value for expression in self._watched)
        dense = (value.toarray() if sparse.issparse(value) else value for value in values)
        return np.concatenate([[], *map(np.ravel, dense)])
