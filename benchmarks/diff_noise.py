"""Does ``diff`` stay quiet between runs of the same thing, and find a real slowdown?

The solver is a file that calls SciPy's HiGHS. Its slow twins solve each program several times.
"""

import tempfile
from itertools import combinations
from pathlib import Path
from statistics import median

import experiments
from experiments.api.diff import Difference, diff

RUNS = 10
SLOWDOWNS = (2, 4)
SOLVER = """
from scipy.optimize import milp

import models


def solve(program, options, time_limit):
    for _ in range({repeats}):
        found = milp(
            -program.cost if program.maximize else program.cost,
            constraints=(program.matrix, program.lower, program.upper),
            bounds=(program.x_lower, program.x_upper),
        )
    return models.Result("optimal", found.x) if found.success else models.Result("error")
"""


def run(out: Path, repeats: int) -> Path:
    solver = out.with_name("mine.py")
    solver.write_text(SOLVER.format(repeats=repeats))
    experiments.compare(
        family=["dirichlet", "loguniform:12"],
        sizes=30,
        instances=15,
        problem="primal",
        solver=str(solver),
        jobs=1,
        out=out,
    )
    return out


def summary(differences: list[Difference]) -> str:
    times = [found.times.iloc[0] for found in differences]
    ratios = [row["ratio"] for row in times]
    verdicts = sum(found.counts["regressed"] + found.counts["fixed"] > 0 for found in differences)
    return (
        f"of {len(times)} pairs, {sum(row['finding'] == 'slower' for row in times)} slower, "
        f"{sum(row['finding'] == 'faster' for row in times)} faster, "
        f"{verdicts} with a verdict fixed or regressed; "
        f"ratios {min(ratios):.2f} to {max(ratios):.2f}; "
        f"median ratio needed for an alarm {median(r['ratio'] / r['low'] for r in times):.2f}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        same = [run(Path(scratch, f"same-{k}"), 1) for k in range(RUNS)]
        print("The same solver:", summary([diff(*pair) for pair in combinations(same, 2)]))
        for repeats in SLOWDOWNS:
            slow = run(Path(scratch, f"slow-{repeats}"), repeats)
            print(f"{repeats} times the work:", summary([diff(old, slow) for old in same]))


if __name__ == "__main__":
    main()
