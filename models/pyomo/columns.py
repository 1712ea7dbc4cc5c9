"""The restricted model of column generation, in Pyomo."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr.numvalue import NumericValue

from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask
from models.pyomo import adapter


class Run(Generation[pyo.ConcreteModel]):
    adapter = adapter.Run

    def start(self, constrained: Mask) -> pyo.ConcreteModel:
        rows, columns = range(len(constrained)), np.flatnonzero(constrained).tolist()
        model = pyo.ConcreteModel("P_columns")
        model.y = pyo.VarList(domain=pyo.NonNegativeReals, starting_index=0)
        model.shortfall = pyo.VarList(domain=pyo.NonNegativeReals, starting_index=0)
        model.row_sum = pyo.Constraint(rows, rule=lambda m, i: m.shortfall.add() == 1)
        model.barycenter = pyo.Constraint(columns, rule=lambda m, j: m.shortfall.add() == 1)
        penalties = sum(-PENALTY * short for short in model.shortfall.values())
        model.trace = pyo.Objective(expr=penalties, sense=pyo.maximize)
        return model

    def add(self, model: pyo.ConcreteModel, cells: NewVariables) -> None:
        # A changed constraint goes to the solver whole, so each is changed once.
        terms: dict[ConstraintData, list[NumericValue]] = defaultdict(list)
        gains = []
        for i, j, cost, s, c in cells.each():
            y = model.y.add()
            terms[model.row_sum[i]].append(s * y)
            if c:
                terms[model.barycenter[j]].append(c * y)
            if cost:
                gains.append(cost * y)
        for constraint, added in terms.items():
            constraint.set_value(sum(added, constraint.body) == 1)
        if gains:
            model.trace.expr = sum(gains, model.trace.expr)
