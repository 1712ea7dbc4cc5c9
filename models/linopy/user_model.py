"""Checking and reading a user's linopy model. An array's first dimension numbers its rows."""

import linopy
import numpy as np
import xarray as xr
from linopy.constants import TERM_DIM
from linopy.expressions import ScalarLinearExpression
from linopy.variables import ScalarVariable

from models.answer import Array, Shape
from models.user_files.user_model import FOREIGN, SLACK, Axis, NotLinearError, UserModel

_EXPRESSIONS = (linopy.LinearExpression, linopy.QuadraticExpression)


class CheckedModel(UserModel):
    def __init__(self, model: object) -> None:
        super().__init__(model)
        if not isinstance(model, linopy.Model):
            raise TypeError(f"the model is a {type(model).__name__}, not a linopy.Model")
        if model.objective.expression.empty:
            raise ValueError("the model has no objective")
        # These two are indexed by a variable's label. The last entry is for -1, the absent one.
        size = 2 + max(
            block.labels.to_numpy().max(initial=0) for _, block in model.variables.items()
        )
        self._used, self._x = np.zeros(size, dtype=bool), np.zeros(size)
        self._note_terms(model.objective.expression, "the objective")
        for name, rows in model.constraints.items():
            has_terms = self._note_terms(rows.lhs, f"constraint {name}")
            # A row is left out by a mask, or by having neither terms nor a right-hand side.
            rhs = rows.rhs.where((rows.labels != -1) & (has_terms | rows.rhs.notnull()), 0)
            lower = rhs.where(rows.sign != "<=", -np.inf)
            upper = rhs.where(rows.sign != ">=", np.inf)
            self.check_bounds(lower, upper, f"constraint {name}")
            sides = lower.where(~has_terms, 0), upper.where(~has_terms, 0)
            self.check_constant_rows(*sides, f"constraint {name}")
        for name, block in model.variables.items():
            is_present = block.labels != -1
            lower, upper = block.lower.where(is_present, 0), block.upper.where(is_present, 0)
            self.check_bounds(lower, upper, f"variable {name}")
            if block.fixed:  # linopy has replaced the bounds by the value.
                block.unfix()
                if (is_present & (abs(lower.clip(block.lower, block.upper) - lower) > SLACK)).any():
                    raise ValueError(f"variable {name} is fixed outside its bounds")
                block.update(lower=lower, upper=upper)
            nearest = lower.clip(min=0).clip(max=upper).transpose(*block.labels.dims)
            self._x[block.labels.to_numpy()] = nearest
        self.integers = len(model.binaries) + len(model.integers) > 0
        self._watched: list[linopy.LinearExpression] = []

    def _note_terms(self, expression: linopy.LinearExpression, owner: str) -> xr.DataArray:
        """Check an expression and mark its variables as used. Return which entries have any."""
        linear = self.check(expression, owner)
        labels = linear.vars.where(linear.coeffs.fillna(0) != 0, -1)
        self._used[labels.to_numpy()], self._used[-1] = True, False
        return (labels != -1).any(TERM_DIM)

    @staticmethod
    def labels(value: object) -> list[Axis]:
        if not isinstance(value, (linopy.Variable, *_EXPRESSIONS)):
            return []
        linear = value.to_linexpr() if isinstance(value, linopy.Variable) else value
        return [list(linear.const.get_index(dimension)) for dimension in linear.coord_dims]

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
        cls.check_finite(np.append(linear.coeffs.fillna(0), linear.const.fillna(0)), owner)
        return linear

    def watch(self, expression: linopy.Variable, owner: str) -> Shape:
        self._watched.append(linear := self.check(expression, owner))
        if linear.model is not self.native:
            raise ValueError(f"{owner} {FOREIGN}")
        return tuple(linear.sizes[dimension] for dimension in linear.coord_dims)

    def values(self, run: object) -> Array:
        """A variable that the model does not use keeps the value nearest 0, whatever HiGHS set."""
        for _, block in self.native.variables.items():
            labels = block.labels.to_numpy()
            used = self._used[labels]
            self._x[labels[used]] = block.solution.transpose(*block.labels.dims).to_numpy()[used]
        return np.concatenate([[], *map(self._value, self._watched)])

    def _value(self, linear: linopy.LinearExpression) -> Array:
        x = linear.vars.copy(data=self._x[linear.vars.to_numpy()])
        sums = (linear.coeffs * x).sum(TERM_DIM) + linear.const.fillna(0)
        return np.ravel(sums.transpose(*linear.coord_dims))
