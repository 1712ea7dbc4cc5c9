"""highs 1.16.1 calls a solvable LP infeasible or unbounded."""

import sys
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
import highspy

OPTIMUM = 0.0  # certificate.py proves it.

highs = highspy.Highs()
highs.setOptionValue('solver', 'pdlp')
assert highs.readModel(str(Path(__file__).with_name('model.mps'))) != highspy.HighsStatus.kError
highs.run()
status = highs.modelStatusToString(highs.getModelStatus())

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['Infeasible', 'Primal infeasible or unbounded']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
