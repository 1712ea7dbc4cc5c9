"""Small random programs with every kind of row and variable, and their optima from SciPy."""

from functools import cache

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from models.lp import Program


def random_program(seed):
    """The bounds surround a point, and the cost prices only finite bounds: there is an optimum."""
    rng = np.random.default_rng(seed)
    m, n = (0 if seed % 10 == 4 else 7), 12
    matrix = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < 0.4) / 2
    matrix[:1], matrix[:, -1] = 0, 0
    point = rng.integers(-6, 7, n)

    def around(values):
        low, high = rng.choice([0, 1, 3, np.inf, np.inf], (2, len(values)))
        prices = rng.integers(1, 4, (2, len(values))) * np.isfinite([low, high])
        return values - low, values + high, prices[0] - prices[1]

    lower, upper, duals = around(matrix @ point)
    x_lower, x_upper, reduced = around(point)
    cost, maximize = duals @ matrix + reduced, seed % 2 == 1
    integer = rng.random(n) < (0.5 if seed % 3 == 0 else 0)
    vectors = lower, upper, x_lower, x_upper, integer
    return Program.from_arrays(-cost if maximize else cost, matrix, *vectors, maximize=maximize)


@cache
def optimum_of(program):
    sign = -1 if program.maximize else 1
    found = milp(
        sign * program.cost,
        constraints=LinearConstraint(program.matrix.toarray(), program.lower, program.upper),
        bounds=Bounds(program.x_lower, program.x_upper),
        integrality=program.integer,
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return sign * found.fun


PROGRAMS = [random_program(seed) for seed in range(8)]
