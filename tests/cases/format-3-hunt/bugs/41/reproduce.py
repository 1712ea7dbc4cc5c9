"""flawed 1 calls a feasible LP infeasible."""

import collections
import enum
import runpy
import sys
from math import inf
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
from types import SimpleNamespace
import numpy as np
from scipy import sparse

OPTIMUM = 0.0  # certificate.py proves it.
COLUMNS = [  # cost, lower bound, upper bound, whether it is an integer
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
    (0.0, -inf, inf, False),
]
ROWS = [  # lower bound, coefficients by column, upper bound
    (-inf, {37: 1.0}, 0.0),
]

# What a solver file uses of the package `models`.
Result = collections.namedtuple("Result", "status x duals iterations message engine_s warning rounding", defaults=[None] * 7)
Status = enum.StrEnum("Status", "OPTIMAL INFEASIBLE UNBOUNDED TIME_LIMIT MEMORY_LIMIT STOPPED UNKNOWN ERROR")
sys.modules["models"] = SimpleNamespace(Program=SimpleNamespace, Result=Result, Status=Status)

known = [Path(__file__).parent / name for name in ['../../../flawed.py', 'scripts/solver/flawed.py']]
SOLVER = sys.argv[1] if sys.argv[1:] else str(next(filter(Path.is_file, known)))
sys.path.append(str(Path(SOLVER).parent))
solve = runpy.run_path(SOLVER)["solve"]
program = SimpleNamespace(maximize=True, lower=np.array([r[0] for r in ROWS]), upper=np.array([r[2] for r in ROWS]))
program.cost, program.x_lower, program.x_upper, program.integer = map(np.array, zip(*COLUMNS))
program.binary = program.integer & (program.x_lower == 0) & (program.x_upper == 1)
entries = [row.get(j, 0.0) for _, row, _ in ROWS for j in range(len(COLUMNS))]
program.matrix = sparse.csc_array(np.reshape(entries, (len(ROWS), len(COLUMNS))))
result = solve(program, {}, None)
status = result.status

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['infeasible']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
