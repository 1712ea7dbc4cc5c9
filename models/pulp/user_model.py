"""Checking and reading a user's PuLP problem. PuLP itself refuses a product of variables."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pulp

from models.pulp.compat import is_foreign
from models.user_files.user_model import FOREIGN, NotLinearError, ScalarModel


class CheckedModel(ScalarModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not isinstance(model, pulp.LpProblem):
            raise TypeError(f"the model is a {type(model).__name__}, not an LpProblem")
        if model.objective is None:
            raise ValueError("the model has no objective")
        if getattr(model, "sos1", None) or getattr(model, "sos2", None):
            raise NotLinearError("the model has special ordered sets")
        if isinstance(model.objective, pulp.LpConstraint):  # PuLP 3 cannot write this to a file.
            model.objective = model.objective.expr
        self._used: set[str] = set()
        for row in [model.objective, *model.constraints()]:
            _, terms = self.check(row, row.name or "the model")
            self._used.update(used := [variable.name for variable, a in terms if a])
            if not used and row is not model.objective:
                sides = self.bounds(row.getLb(), row.getUb(), is_integer=False)
                self.check_constant_rows(*sides, row.name or "a constraint")
        variables = model.variables()
        for name, count in Counter(variable.name for variable in variables).most_common(1):
            if count > 1:
                raise ValueError(f"{count} variables are named {name}; PuLP needs distinct names")
        self._by_name = {variable.name: variable for variable in variables}
        lower, upper = np.reshape(list(map(self._bounds, variables)), (-1, 2)).T
        self.check_bounds(lower, upper, "a variable")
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
        cls.check_finite([expression.constant, *(coefficient for _, coefficient in terms)], owner)
        return expression.constant, terms

    def unused_bounds(self, variable: pulp.LpVariable, owner: str) -> tuple[float, float] | None:
        if is_foreign(variable, self._by_name.get(variable.name)):
            raise ValueError(f"{owner} {FOREIGN}")
        if variable.name in self._used:
            return None
        self.check_bounds(*(bounds := self._bounds(variable)), f"variable {variable.name}")
        return bounds

    def _bounds(self, variable: pulp.LpVariable) -> tuple[float, float]:
        bounds = self.bounds(variable.lowBound, variable.upBound, variable.cat == pulp.LpInteger)
        # PuLP 3 would write an infinite bound to a file as it stands.
        variable.lowBound, variable.upBound = (None if np.isinf(b) else b for b in bounds)
        return bounds
