"""cbc 2.10.13 calls a point optimal that is worse than the optimum of this MIP."""

import array
import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from math import inf
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))

OPTIMUM = 0.0  # certificate.py proves it.
BEST = [0.0, 0.0]  # An optimal point.
COLUMNS = [  # cost, lower bound, upper bound, whether it is an integer
    (0.0, -inf, 5.0, True),
    (-1.0, 0.0, inf, False),
]
ROWS = [  # lower bound, coefficients by column, upper bound
    (-inf, {0: 1.0, 1: -1.0}, 1.0),
]

# To test another build, give its path.
SOLVER = os.path.abspath(sys.argv[1]) if sys.argv[1:] else 'cbc'
os.chdir(Path(__file__).parent)
command = [SOLVER, 'model.lp', '-increment', '0', '-solve']
scratch = tempfile.TemporaryDirectory()
solution = Path(scratch.name, "solution")
log = subprocess.run([*command, "-solution", solution, "-saveSolution", f"{solution}.bin"], stdout=subprocess.PIPE, text=True).stdout
print(log)
status = solution.read_text().partition(" - ")[0]

print(f"expected: optimal, objective {OPTIMUM}")
objective, allowed = float("nan"), 0.01
if status == 'Optimal':
    x = [float(value) for value in array.array("d", Path(f"{solution}.bin").read_bytes())[-2 * len(COLUMNS) : -len(COLUMNS)]]
    objective = float(sum(Fraction(c[0]) * Fraction(v) for c, v in zip(COLUMNS, x)))
    allowed += 1e-06 * sum(abs(v - best) for v, best in zip(x, BEST))
print(f"actual:   {status}, objective {objective}")
shows = objective < OPTIMUM - allowed
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
