"""glop 9.15.6755 calls a feasible LP infeasible."""

import sys
from math import inf

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
from ortools.math_opt.python import mathopt

OPTIMUM = 0.0  # certificate.py proves it.
COLUMNS = [  # cost, lower bound, upper bound, whether it is an integer
    (0.0, -inf, inf, False),
    (0.0, -inf, 0.25, False),
    (0.0, -inf, 100000.0, False),
    (0.0, 0.0, 1.0, False),
]
ROWS = [  # lower bound, coefficients by column, upper bound
    (90.0, {0: -1.0, 1: -1.0, 2: 60.0, 3: 90.0}, 90.0),
    (-inf, {0: 0.5, 2: -10.0}, 0.0),
    (90.5, {0: -1.0, 1: -1.0, 2: 60.0, 3: 90.5}, inf),
]

model = mathopt.Model()
v = [model.add_variable(lb=lower, ub=upper) for _, lower, upper, _ in COLUMNS]
rows = [model.add_linear_constraint(lb=lo, ub=hi, expr=sum(a * v[j] for j, a in row.items())) for lo, row, hi in ROWS]
model.maximize(sum(column[0] * v[j] for j, column in enumerate(COLUMNS)))
parameters = mathopt.SolveParameters(enable_output=True)
result = mathopt.solve(model, mathopt.SolverType.GLOP, params=parameters)
status = result.termination.reason.name

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['INFEASIBLE', 'INFEASIBLE_OR_UNBOUNDED']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
