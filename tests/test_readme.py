"""The README's figures, against the rows of the reference run and of the hunts."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.command import call
from tests.reference import ROOT

RESULTS = ROOT / "results"
README = (ROOT / "README.md").read_text()


def correct(rows):
    return (rows["verdict"] == "correct").sum()


def paper(runs):
    gaps, flat = runs.query("study == 'gaps'"), "family == 'dirichlet' and n == "
    (unique,) = pd.read_csv(RESULTS / "uniqueness.csv").query(f"{flat}6").itertuples()
    (det,) = pd.read_csv(RESULTS / "determinant.csv").query(f"{flat}10").itertuples()
    shares = f"{100 * unique.unique_share:.2f}", f"{100 * det.perm_better:.1f}"
    return correct(gaps), len(gaps), unique.n, det.n, *shares, f"{10**det.median_log10_gain:.1f}"


def bugs(_):
    faults, counts = (pd.read_csv(RESULTS / "hunt" / f"{n}.csv") for n in ("faults", "counts"))
    cases = counts.set_index(["solver", "kind"]).sum(axis=1)
    highs, cbc = (
        faults[faults["solver"] == name] for name in ("highs 1.16.1", "cbc-local 2.10.13")
    )
    assert set(highs["kind"]) == {"unbounded"}
    assert (faults[faults["solver"].str.startswith("scip")]["kind"] == "unbounded").mean() > 0.5
    yield from ("1.16.1", len(highs), cases["highs 1.16.1", "optimum"])
    yield from ("2.10.13", len(cbc), cbc["group"].nunique(), cases["cbc-local 2.10.13", "optimum"])
    others = cbc.query("kind != 'unbounded'")
    cured = (others["verdict_with_large_bounds"] == "correct").sum()
    yield from (len(cbc) - len(others), "1e6", cured, len(others))


def scaling_the_model(runs):
    tiny = runs.query("study == 'conditioning' and layer == 'matrix' and n == 20")
    tiny = tiny.query("solver == 'highs' and family not in ['loguniform:3', 'loguniform:6']")
    printed, scaled = (tiny[tiny["formulation"] == name] for name in ("paper", "scaled"))
    assert printed.query("verdict != 'correct'")["warning"].notna().all()
    assert correct(scaled) == len(scaled)
    warned = (correct(rows.dropna(subset="warning")) for rows in (printed, scaled))
    return correct(printed), len(printed), *warned


def engines(runs):
    timed = runs.query("study == 'solvers' and family == 'dirichlet' and n == 100")
    timed = timed.query("problem == 'primal' and formulation == 'paper'")
    seconds = timed["engine_s"].where(timed["verdict"] == "correct", np.inf)
    ms = 1000 * (np.exp(np.log(seconds + 0.01).groupby(timed["solver"]).mean()) - 0.01)
    return 100, *(f"{ms[solver]:.0f}" for solver in ("highs-tuned", "cbc", "highs"))


def layers(_):
    table = pd.read_csv(RESULTS / "scaling.csv").query("n == 300").set_index("method")
    ratio = table["total_s"] / table.loc["matrix", "total_s"]
    return 300, f"{ratio['pyomo plain']:.1f}", f"{ratio['pyomo-direct']:.1f}"


def test_each_finding_has_the_figures_of_the_results_and_no_others():
    findings = README.partition("## Findings")[2].partition("\n## ")[0].split("\n- ")[1:]
    runs = pd.read_csv(RESULTS / "runs.csv")
    sources = paper, bugs, scaling_the_model, engines, layers
    for finding, figures in zip(findings, sources, strict=True):
        written = re.findall(r"\d(?:[\d.e]*\d)?", finding.replace(",", ""))
        assert set(written) == set(map(str, figures(runs)))


@pytest.mark.slow
def test_the_sample_is_what_the_command_prints(tmp_path):
    sample = re.search(r"(?s)```text\n(.*?)```", README)[1]
    sizes = ",".join(line.split()[0] for line in sample.splitlines()[1:])
    count = re.search(r"determinant=(\d+)", README)[1]
    printed = call(f"run determinant --sizes {sizes} --instances {count} --out", tmp_path).stdout
    assert set(sample.splitlines()) <= set(printed.splitlines())
