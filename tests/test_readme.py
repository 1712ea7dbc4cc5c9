"""The README's figures, against the reference run."""

import re

import numpy as np
import pandas as pd

from tests.reference import ROOT

RESULTS = ROOT / "results"
README = (ROOT / "README.md").read_text()


def true_statements():
    """Phrases with figures that the rows of the reference run bear out."""
    runs = pd.read_csv(RESULTS / "runs.csv", low_memory=False).query(
        "solver.str.startswith('highs')"
    )
    runs["right"] = runs["verdict"] == "correct"

    tiny = runs.query("study == 'conditioning' and layer == 'matrix' and n == 20")
    tiny = tiny.query("solver == 'highs' and family not in ['loguniform:3', 'loguniform:6']")
    right = tiny.groupby("formulation")["right"]
    if right.all()["scaled"]:
        yield f"HiGHS got {right.sum()['paper']} of {right.size()['paper']} LPs right"

    timed = runs.query("study == 'solvers' and family == 'dirichlet' and right")
    timed = timed.query("problem == 'primal' and formulation == 'paper'")
    means = np.exp(np.log(timed["engine_s"] + 0.01).groupby([timed["n"], timed["solver"]]).mean())
    for n, row in (means.unstack() - 0.01).iterrows():
        yield f"at n = {n}, it was {row['highs'] / row['highs-tuned']:.1f} times as fast"

    layers = pd.read_csv(RESULTS / "scaling.csv").pivot(
        index="n", columns="method", values="total_s"
    )
    for n, ratio in (layers["pyomo plain"] / layers["matrix"]).dropna().items():
        yield f"At n = {n}, a plain Pyomo script took {ratio:.0f} times as long"


def test_every_figure_in_a_finding_is_borne_out():
    findings = re.findall(r"(?m)^- \*\*.*(?:\n  .*)*", README)
    text = " ".join(" ".join(findings).split())
    assert re.search(r"\d", text)
    for statement in true_statements():
        text = text.replace(statement, "")
    assert re.findall(r".{0,30}\d.{0,30}", text) == []


def test_every_row_of_the_three_tables_is_one_of_the_reference_run():
    rows = re.findall(r"(?m)^\| (?:n|[\d,]+) \|.*", README)
    assert len(rows) > 3
    assert set(rows) <= set((RESULTS / "README.md").read_text().splitlines())


def test_the_pages_and_the_results_stay_short():
    assert len(README.splitlines()) <= 130
    assert sum(len(page.read_text()) for page in ROOT.glob("docs/*.md")) < 115_000
    assert len((RESULTS / "README.md").read_text().splitlines()) < 250
