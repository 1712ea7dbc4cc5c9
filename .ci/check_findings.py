"""Check that a run of every study found what is known to be true, whatever the versions."""

import sys
from pathlib import Path

import pandas as pd

folder = Path(sys.argv[1])
runs = pd.read_csv(folder / "runs.csv")
highs = runs[runs["solver"].isin(["highs", "highs-tuned"])]
must_be_correct = {
    "ordinary weights": highs[highs["study"].isin(["examples", "gaps", "uniqueness", "scaling"])],
    "the scaled formulation": highs[highs["formulation"] == "scaled"],
}
for what, solves in must_be_correct.items():
    if solves.empty or len(others := solves[solves["verdict"] != "correct"]):
        sys.exit(f"HiGHS must be correct with {what}:\n{solves if solves.empty else others}")
if (highs["verdict"] == "crashed").any() or "was lost" in (folder / "report.md").read_text():
    sys.exit("a job crashed")
volumes = pd.read_csv(folder / "determinant.csv").query("family == 'dirichlet'")
# ln det has a standard deviation under 2√n, so this allows five standard errors or more.
allowed = 10 * (volumes["n"] / volumes["instances"]) ** 0.5
if not ((volumes["mean_log_abs_det"] - volumes["expected_log_abs_det"]).abs() < allowed).all():
    sys.exit(f"the mean of ln det must be near its exact value:\n{volumes}")
print(f"The findings of {len(runs):,} solves are as expected.")
