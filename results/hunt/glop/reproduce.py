"""glop 9.15.6755 calls a feasible LP infeasible."""

import sys
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
from ortools.linear_solver.python import model_builder

OPTIMUM = 0.0  # certificate.py proves it.

model = model_builder.Model()
assert model.import_from_mps_file(str(Path(__file__).with_name('model.mps')))
solver = model_builder.Solver("glop")
solver.enable_output(True)
status = solver.solve(model).name

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['INFEASIBLE']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
