"""Every figure among the README's findings, against the rows of the reference run."""

import re

import numpy as np
import pandas as pd

from tests.reference import ROOT

RESULTS = ROOT / "results"


def correct(rows):
    return (rows["verdict"] == "correct").sum()


def paper(runs):
    gaps = runs.query("study == 'gaps'")
    yield f"optimum in {correct(gaps):,} of {len(gaps):,} solves"
    flat = "family == 'dirichlet' and n == "
    (unique,) = pd.read_csv(RESULTS / "uniqueness.csv").query(f"{flat}6").itertuples()
    yield f"in {unique.unique_share:.1%} of random instances at n = 6"
    (det,) = pd.read_csv(RESULTS / "determinant.csv").query(f"{flat}10").itertuples()
    yield f"larger simplex in {det.perm_better:.1%} of random instances at n = 10"


def bugs():
    lines = (RESULTS / "hunt" / "faults.md").read_text().splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines[2:] if line.startswith("|")]
    rates = {row[0]: float(row[3]) for row in rows}
    yield "Per 10,000 cases"
    yield f"{rates['highs 1.14.0']:.0f} faults in HiGHS 1.14.0"
    yield f"{rates['cbc 2.10.8']:.0f} in CBC 2.10.8"
    assert 0 < rates["scip 10.0.2"] < 1
    assert 0 < rates["glop 9.15.6755"] < 1
    yield "fewer than one each in SCIP and GLOP"
    assert rates["highs 1.16.1"] == 0
    yield "none in HiGHS 1.16.1"
    assert "| 2 variables" in (RESULTS / "hunt" / "cbc" / "README.md").read_text()


def scaling_the_model(runs):
    tiny = runs.query("study == 'conditioning' and layer == 'matrix' and n == 20")
    tiny = tiny[~tiny["family"].isin(["loguniform:3", "loguniform:6"])]
    printed = tiny.query("solver == 'highs' and formulation == 'paper'")
    yield f"HiGHS got {correct(printed)} of {len(printed)} LPs right"
    assert printed.query("verdict != 'correct'")["warning"].notna().all()
    scaled = tiny.query("formulation == 'scaled'").groupby("solver")
    cured = {solver for solver, rows in scaled if correct(rows) == len(rows)}
    assert cured == {"highs", "highs-tuned", "scip", "clarabel", "glpk-noscale", "glop-noscale"}


def engines(runs):
    timed = runs.query("study == 'solvers' and family == 'dirichlet' and n == 100")
    timed = timed.query("formulation == 'paper'")
    seconds = timed["engine_s"].where(timed["verdict"] == "correct", np.inf)
    logs = np.log(seconds + 0.01).groupby([timed["problem"], timed["solver"]]).mean()
    ms = 1000 * (np.exp(logs) - 0.01)
    yield f"at n = 100, HiGHS without presolve took {ms['primal', 'highs-tuned']:.0f} ms"
    yield f"CBC {ms['primal', 'cbc']:.0f} ms"
    yield f"HiGHS with its defaults {ms['primal', 'highs']:.0f} ms"
    assert set(ms["dual"].nsmallest(2).index) == {"glop", "glop-noscale"}


def layers():
    table = pd.read_csv(RESULTS / "scaling.csv").query("n == 300").set_index("method")
    ratio = table["total_s"] / table.loc["matrix", "total_s"]
    yield f"At n = 300, a plain Pyomo script took {ratio['pyomo plain']:.1f} times"
    yield f"down to {ratio['pyomo-direct']:.1f}"


def test_the_findings_are_those_of_the_reference_run():
    section = (ROOT / "README.md").read_text().partition("## Findings")[2].partition("\n## ")[0]
    text, runs = " ".join(section.split()), pd.read_csv(RESULTS / "runs.csv")
    text = re.sub(r"<img .*?>", "", text)
    phrases = *paper(runs), *bugs(), *scaling_the_model(runs), *engines(runs), *layers()
    for phrase in (f"of {len(runs):,} solves", *phrases):
        assert phrase in text
        text = text.replace(phrase, "", 1)
    assert not re.findall(r"\d+", text), "a figure that nothing holds to the results"
