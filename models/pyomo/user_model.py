"""Checking and reading a user's Pyomo model."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.common.errors import InvalidConstraintError, InvalidExpressionError
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn

from models.pyomo_direct.compiler import compile_model
from models.user_files.user_model import FOREIGN, SLACK, NotLinearError, ScalarModel


class CheckedModel(ScalarModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not (isinstance(model, pyo.Block) and model.is_constructed()):
            raise TypeError(f"the model is a {type(model).__name__}, not a ConcreteModel")
        try:
            compiled = compile_model(model)
        except (InvalidConstraintError, InvalidExpressionError) as error:
            raise NotLinearError(f"the model is not linear: {error}") from error
        program = compiled.program
        self.check_finite(np.append(program.cost, program.matrix.data), "the model")
        self.check_bounds(program.lower, program.upper, "a constraint")
        variables = ComponentSet(model.component_data_objects(pyo.Var, active=True))
        variables.update(compiled.columns)
        lower, upper = np.reshape(list(map(self._bounds, variables)), (-1, 2)).T
        self.check_bounds(lower, upper, "a variable")
        self.is_empty = not compiled.columns
        self.integers = bool(program.integer.any())
        self.general_integers = bool((program.integer & ~program.binary).any())
        self._used = set(map(id, compiled.columns))

    @staticmethod
    def is_expression(value: object) -> bool:
        return isinstance(value, NumericValue)

    @staticmethod
    def members(value: object) -> object:
        if isinstance(value, IndexedComponent) and value.is_indexed():
            return dict(value.items())
        return value

    @classmethod
    def check(
        cls, expression: NumericValue, owner: str
    ) -> tuple[float, Iterable[tuple[VarData, float]]]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise NotLinearError(f"{owner} is not linear")
        cls.check_finite([terms.constant, *terms.linear_coefs], owner)
        return terms.constant, zip(terms.linear_vars, terms.linear_coefs, strict=True)

    def unused_bounds(self, variable: VarData, owner: str) -> tuple[float, float] | None:
        if id(variable) in self._used:
            return None
        if variable.model() is not self.native.model():
            raise ValueError(f"{owner} {FOREIGN}")
        return self._bounds(variable)

    def _bounds(self, variable: VarData) -> tuple[float, float]:
        """Pyomo takes a fixed variable for a number, whatever its bounds and domain."""
        is_integer, value = variable.is_integer(), variable.value
        lower, upper = self.bounds(variable.lb, variable.ub, is_integer)
        if is_integer:
            variable.bounds = lower, upper
        if variable.fixed and value is not None:
            nearest = np.clip(np.round(value) if is_integer else value, lower, upper)
            if abs(value - nearest) > SLACK:
                raise ValueError(f"{variable} is fixed at {value}, outside its bounds or domain")
        return lower, upper
