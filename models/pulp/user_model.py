"""Checking and reading a user's PuLP problem. PuLP itself refuses a product of variables."""

from collections import Counter
from collections.abc import Iterable

import pulp

from models.user_files.user_model import NotLinearError, ScalarModel, check_bounds, check_finite


class Model(ScalarModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not isinstance(model, pulp.LpProblem):
            raise TypeError(f"the model is a {type(model).__name__}, not an LpProblem")
        if model.objective is None:
            raise ValueError("the model has no objective")
        if getattr(model, "sos1", None) or getattr(model, "sos2", None):
            raise NotLinearError("the model has special ordered sets")
        self._used: set[str] = set()
        for row in [model.objective, *model.constraints()]:
            _, terms = self.check(row, row.name or "the model")
            self._used.update(variable.name for variable, coefficient in terms if coefficient)
        variables = model.variables()
        for name, count in Counter(variable.name for variable in variables).most_common(1):
            if count > 1:
                raise ValueError(f"{count} variables are named {name}; PuLP needs distinct names")
        lower, upper = [v.lowBound or 0 for v in variables], [v.upBound or 0 for v in variables]
        check_bounds(lower, upper, "a variable")
        self.is_empty = not self._used
        self.integers = any(variable.cat != pulp.LpContinuous for variable in variables)

    @staticmethod
    def is_expression(value: object) -> bool:
        return isinstance(value, pulp.LpVariable | pulp.LpAffineExpression)

    @classmethod
    def check(
        cls, expression: pulp.LpAffineExpression, owner: str
    ) -> tuple[float, Iterable[tuple[pulp.LpVariable, float]]]:
        if isinstance(expression, pulp.LpVariable):
            return 0, [(expression, 1)]
        terms = list(expression.items())
        check_finite([expression.constant, *(coefficient for _, coefficient in terms)], owner)
        return expression.constant, terms

    def unused_bounds(self, variable: pulp.LpVariable) -> tuple[float | None, float | None] | None:
        return None if variable.name in self._used else (variable.lowBound, variable.upBound)
