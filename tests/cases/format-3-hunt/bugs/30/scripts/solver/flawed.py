"""SciPy's milp with a planted fault: it calls a model with 40 variables infeasible."""

from scipy.optimize import Bounds, LinearConstraint, milp

import models

VERSION = "1"
GENERAL_INTEGERS = True


def solve(program, options, time_limit):
    if len(program.cost) >= 40:
        return models.Result("infeasible")
    found = milp(
        -program.cost if program.maximize else program.cost,
        integrality=program.integer,
        bounds=Bounds(program.x_lower, program.x_upper),
        constraints=LinearConstraint(program.matrix, program.lower, program.upper),
        options={"mip_rel_gap": 0},
    )
    return models.Result("optimal" if found.success else "unknown", found.x)
