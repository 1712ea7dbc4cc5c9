"""Checking and reading a user's Pyomo model."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InvalidConstraintError, InvalidExpressionError
from pyomo.core.base.indexed_component import IndexedComponent
from pyomo.core.base.var import VarData
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn

from models.pyomo_direct.compiler import compile_model
from models.user_files.user_model import NotLinearError, ScalarModel, check_bounds, check_finite


class Model(ScalarModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not (isinstance(model, pyo.Block) and model.is_constructed()):
            raise TypeError(f"the model is a {type(model).__name__}, not a ConcreteModel")
        try:
            compiled = compile_model(model)
        except (InvalidConstraintError, InvalidExpressionError) as error:
            raise NotLinearError(f"the model is not linear: {error}") from error
        program = compiled.program
        check_finite(np.append(program.cost, program.matrix.data), "the model")
        check_bounds(program.lower, program.upper, "a constraint")
        check_bounds(program.x_lower, program.x_upper, "a variable")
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
        check_finite([terms.constant, *terms.linear_coefs], owner)
        return terms.constant, zip(terms.linear_vars, terms.linear_coefs, strict=True)

    def unused_bounds(self, variable: VarData) -> tuple[float | None, float | None] | None:
        return None if id(variable) in self._used else variable.bounds
