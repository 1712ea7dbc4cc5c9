"""Every figure among the README's findings, against the rows of the reference run."""

import json
import re

import numpy as np
import pandas as pd

from tests.reference import ROOT

RESULTS = ROOT / "results"
NAMES = {"GLPK": "glpk", "GLOP": "glop", "CBC": "cbc", "SCIP": "scip", "Clarabel": "clarabel"}


def correct(rows):
    return (rows["verdict"] == "correct").sum()


def paper(runs):
    gaps = runs.query("study == 'gaps'")
    yield f"closed form in {correct(gaps):,} of {len(gaps):,} solves"
    flat = "family == 'dirichlet' and n == "
    (unique,) = pd.read_csv(RESULTS / "uniqueness.csv").query(f"{flat}6").itertuples()
    yield f"unique in {unique.unique_share:.1%} of instances at n = 6"
    (det,) = pd.read_csv(RESULTS / "determinant.csv").query(f"{flat}10").itertuples()
    yield f"At n = 10, (P-Perm) raises |det| in {det.perm_better:.1%}"
    yield f"largest possible in {det.perm_is_max:.1%}"


def engines(runs):
    hard = runs.query("study == 'solvers' and family == 'loguniform:12'")
    printed, scaled = (
        dict(list(hard[hard["formulation"] == name].groupby("solver")))
        for name in ("paper", "scaled")
    )
    highs = printed["highs"]
    assert all(correct(rows) < len(rows) == len(highs) for rows in printed.values())
    yield f"HiGHS was correct in {correct(highs)} of {len(highs)}"
    yield from (f"{name} in {correct(printed[solver])}" for name, solver in NAMES.items())
    causes = highs["cause"].value_counts()
    yield f"stopped short in {causes['suboptimal']}"
    yield f"said infeasible in {causes['false_infeasible']} and gave up in {causes['gave_up']}"
    yield f"in {causes['superoptimal']} it beat the optimum"
    cured = {solver for solver, rows in scaled.items() if correct(rows) == len(rows)}
    assert cured == {"highs", "scip", "clarabel"}
    yield f"{len(highs)} of {len(highs)} each, but {correct(scaled['glpk'])} for GLPK"

    timed = runs.query("study == 'solvers' and family == 'dirichlet' and n == 100")
    timed = timed.query("problem == 'primal' and formulation == 'paper'")
    assert correct(timed) == len(timed)
    ms = 1000 * (np.exp(np.log(timed["solve_s"] + 0.01).groupby(timed["solver"]).mean()) - 0.01)
    ranked = pd.read_csv(RESULTS / "solvers.csv").merge(
        timed[["family", "n", "problem", "formulation"]][:1]
    )
    assert set(ranked.query("rank == 1")["solver"]) == {"glop", "glpk", "cbc"}
    yield "n = 100, GLOP, GLPK and CBC tie for fastest"
    yield "spend {glop:.0f}, {glpk:.0f} and {cbc:.0f} ms".format_map(ms)
    yield f"in the engine, and HiGHS {ms['highs']:.0f}"


def layers(runs):
    scaling = runs.query("study == 'scaling'")
    seconds = scaling.groupby(["n", "formulation", "layer"])["total_s"].median()
    ratio = seconds[300, "paper"] / seconds[300, "paper", "matrix"]
    yield f"At n = 300, CVXPY takes {ratio['cvxpy']:.1f} times"
    for name in ("PyOptInterface", "linopy", "PuLP", "Pyomo"):
        yield f"{name} {ratio[name.lower()]:.1f}"
    pulp = json.loads((RESULTS / "manifest.json").read_text())["versions"]["pulp"]
    yield f"(in version {pulp.partition('.')[0]})"
    columns = seconds[1000, "columns", "pyomo"] / seconds[1000, "paper", "matrix"]
    yield f"At n = 1,000, column generation in Pyomo takes {columns:.3f} times"


def test_the_findings_are_those_of_the_reference_run():
    section = (ROOT / "README.md").read_text().partition("## Findings")[2].partition("\n## ")[0]
    text, runs = " ".join(section.split()), pd.read_csv(RESULTS / "runs.csv")
    for phrase in (f"of {len(runs):,} solves", *paper(runs), *engines(runs), *layers(runs)):
        assert phrase in text
        text = text.replace(phrase, "", 1)
    assert not re.findall(r"\d+", text), "a figure that nothing holds to the results"
