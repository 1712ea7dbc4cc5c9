"""scip 10.1.0 calls a bounded LP unbounded."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))

OPTIMUM = 9.0  # certificate.py proves it.

# To test another build, give its path.
SOLVER = os.path.abspath(sys.argv[1]) if sys.argv[1:] else 'scip'
os.chdir(Path(__file__).parent)
command = [SOLVER, '-s', 'scip.set', '-c', 'read model.mps', '-c', 'optimize']
scratch = tempfile.TemporaryDirectory()
solution = Path(scratch.name, "solution")
log = subprocess.run([*command, "-c", f"write solution {solution}", "-c", "quit"], stdout=subprocess.PIPE, text=True).stdout
print(log)
status = re.search(r"^solution status: (.*)", solution.read_text(), re.M)[1]

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['unbounded', 'infeasible or unbounded']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
