"""highs 1.16.1 calls an unbounded MIP optimal."""

import sys
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))
import highspy


highs = highspy.Highs()
highs.setOptionValue('threads', 1)
highs.setOptionValue('mip_rel_gap', 0.0)
highs.setOptionValue('mip_abs_gap', 0.0)
assert highs.readModel(str(Path(__file__).with_name('model.mps'))) != highspy.HighsStatus.kError
highs.run()
status = highs.modelStatusToString(highs.getModelStatus())

print("expected: unbounded")  # certificate.py proves it.
print(f"actual:   {status}")
shows = status == 'Optimal'
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
