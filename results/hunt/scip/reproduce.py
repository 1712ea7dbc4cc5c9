"""scip 10.0.2 calls a point optimal that breaks a constraint of this MIP."""

import sys
from fractions import Fraction
from math import inf
from math import nan
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
import pyscipopt

OPTIMUM = 0.0  # certificate.py proves it.
COLUMNS = [  # cost, lower bound, upper bound, whether it is an integer
    (-1.0, -inf, inf, False),
    (1.0, -1.0, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -1.0, inf, True),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, True),
]
ROWS = [  # lower bound, coefficients by column, upper bound
    (0.0, {0: 1.0, 2: -7.0}, inf),
    (-inf, {0: 1.0, 1: 1.0}, 0.25),
    (0.0, {0: 1.0, 1: -1.0}, inf),
    (-100000.0, {2: 1.0, 4: -20.0}, inf),
    (1.0, {0: -1.0, 3: -0.5, 5: 1.0}, 1.0),
]

model = pyscipopt.Model()
model.readProblem(str(Path(__file__).with_name('model.mps')))
model.optimize()
status = model.getStatus()

violation = nan
if status == 'optimal':
    x = [Fraction(float(value)) for value in map(model.getVal, sorted(model.getVars(), key=lambda v: v.getIndex()))]
    tests = [(lo, sum(Fraction(a) * x[j] for j, a in row.items()), hi) for lo, row, hi in ROWS]
    tests += [(round(v), v, round(v)) for v, column in zip(x, COLUMNS) if column[3]]
    tests += [(lo, v, hi) for v, (_, lo, hi, _) in zip(x, COLUMNS)]
    violation = float(max(max(0, lo - v, v - hi) for lo, v, hi in tests))
print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}, largest violation {violation:.3g}")
shows = violation > 0.001
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
