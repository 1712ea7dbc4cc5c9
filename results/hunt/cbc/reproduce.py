"""cbc 2.10.8 calls a point optimal that is worse than the optimum of this MIP."""

import os
import re
import subprocess
import sys
import tempfile
from math import nan
from pathlib import Path

# The exit status is 1 while the fault shows, 0 when it does not, and 2 if this cannot run.
sys.excepthook = lambda *error: (sys.__excepthook__(*error), sys.exit(2))

OPTIMUM = 0.0  # certificate.py proves it.

# To test another build, give its path.
SOLVER = os.path.abspath(sys.argv[1]) if sys.argv[1:] else 'cbc'
os.chdir(Path(__file__).parent)
command = [SOLVER, 'model.lp', '-increment', '0', '-solve']
scratch = tempfile.TemporaryDirectory()
solution = Path(scratch.name, "solution")
log = subprocess.run([*command, "-solution", solution], stdout=subprocess.PIPE, text=True).stdout
print(log)
status = solution.read_text().partition(" - ")[0]

objective = nan
if status == 'Optimal':
    objective = float(re.search(r"objective value (\S+)", solution.read_text())[1])
print(f"expected: optimal, objective {OPTIMUM}")
print(f"actual:   {status}, objective {objective}")
shows = objective < OPTIMUM - 0.001
print("The fault shows." if shows else "The fault does not show.")
sys.exit(int(shows))
