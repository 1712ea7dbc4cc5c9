"""highs 1.16.1 calls a feasible LP infeasible."""

import sys
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
import highspy

OPTIMUM = 2.1000000020000003  # certificate.py proves it.

highs = highspy.Highs()
assert highs.readModel(str(Path(__file__).with_name('model.mps'))) != highspy.HighsStatus.kError
highs.run()
status = highs.modelStatusToString(highs.getModelStatus())

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['Infeasible', 'Primal infeasible or unbounded']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
