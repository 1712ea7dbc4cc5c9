"""The restricted model of column generation, in PuLP."""

import numpy as np
import pulp

from models.column_generation import PENALTY, Generation, NewVariables
from models.lp import Mask
from models.pulp import adapter
from models.pulp.compat import CAN_RESOLVE, add_column, linear


class Run(Generation[pulp.LpProblem]):
    adapter = adapter.Run
    can_persist = CAN_RESOLVE

    def start(self, constrained: Mask) -> pulp.LpProblem:
        names = [f"row_sum_{i}" for i in range(len(constrained))]
        names += [f"barycenter_{j}" for j in np.flatnonzero(constrained)]
        problem = pulp.LpProblem("P_columns", pulp.LpMaximize)
        shortfalls = [problem.add_variable(f"shortfall_{k}", lowBound=0) for k in range(len(names))]
        problem += linear(shortfalls, [-PENALTY] * len(names)), "trace"
        for name, shortfall in zip(names, shortfalls, strict=True):
            problem += shortfall == 1, name
        self._rows = {name: problem.get_constraint_by_name(name) for name in names}
        self._count = 0
        return problem

    def add(self, model: pulp.LpProblem, cells: NewVariables) -> None:
        for i, j, cost, s, c in cells.each():
            entries = [(self._rows[f"row_sum_{i}"], s)]
            if c:
                entries.append((self._rows[f"barycenter_{j}"], c))
            add_column(model, f"y_{self._count}", cost, entries)
            self._count += 1
