"""SciPy's linprog, as an example of a solver file.

Try: barysimplex compare --solver examples/linprog.py --option method=highs-ipm
"""

import numpy as np
import scipy
from scipy import sparse
from scipy.optimize import linprog

import models

VERSION = scipy.__version__
INTEGERS = GENERAL_INTEGERS = True

STATUSES = {0: "optimal", 1: "stopped", 2: "infeasible", 3: "unbounded", 4: "unknown"}


def solve(
    program: models.Program, options: dict[str, str], time_limit: float | None
) -> models.Result:
    if unknown := set(options) - {"method"}:
        raise ValueError(f"the only option is method, not {', '.join(unknown)}")
    # linprog minimises, and takes equations and upper bounds on rows.
    sign, rows = -1 if program.maximize else 1, program.matrix.tocsr()
    equal = program.lower == program.upper
    below, above = ~equal & np.isfinite(program.upper), ~equal & np.isfinite(program.lower)
    found = linprog(
        sign * program.cost,
        A_ub=sparse.vstack([rows[below], -rows[above]]),
        b_ub=np.concatenate([program.upper[below], -program.lower[above]]),
        A_eq=rows[equal],
        b_eq=program.upper[equal],
        bounds=np.column_stack([program.x_lower, program.x_upper]),
        integrality=program.integer,
        method=options.get("method", "highs"),
        options={"time_limit": time_limit, "mip_rel_gap": 0},
    )
    duals = None
    if found.success and not program.integer.any():
        duals = np.zeros(len(equal))
        duals[equal] = sign * found.eqlin.marginals
        duals[below] += sign * found.ineqlin.marginals[: below.sum()]
        duals[above] -= sign * found.ineqlin.marginals[below.sum() :]
    return models.Result(
        STATUSES[found.status], found.x, duals, iterations=found.nit, message=found.message
    )
