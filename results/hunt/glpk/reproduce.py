"""glpk 5.0 calls a feasible MIP infeasible."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))

OPTIMUM = 0.0  # certificate.py proves it.

# To test another build, give its path.
SOLVER = os.path.abspath(sys.argv[1]) if sys.argv[1:] else 'glpsol'
os.chdir(Path(__file__).parent)
command = [SOLVER, '--lp', 'model.lp']
scratch = tempfile.TemporaryDirectory()
solution = Path(scratch.name, "solution")
log = subprocess.run([*command, "--write", solution], stdout=subprocess.PIPE, text=True).stdout
print(log)
status = re.search(r"Status: +(.*)", solution.read_text())[1]
if status.endswith("UNDEFINED") and (found := re.search(r"HAS (NO \w* ?FEASIBLE|UNBOUNDED)", log)):
    status = found[1]  # After its presolver, glpsol gives the reason only in its log.

print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}")
shows = status in ['NO PRIMAL FEASIBLE', 'NO INTEGER FEASIBLE', 'NO FEASIBLE', 'INTEGER EMPTY', 'INFEASIBLE (FINAL)', 'NO DUAL FEASIBLE', 'UNBOUNDED']
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
