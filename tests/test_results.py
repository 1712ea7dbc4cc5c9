"""Result folders that are in the repository."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

import experiments
from tests.command import call
from tests.reference import CASES, ROOT

RESULTS = ROOT / "results"


@pytest.mark.slow
def test_the_committed_determinants_follow_from_the_seed():
    stored = pd.read_csv(RESULTS / "determinant.csv").query("n == 3").filter(regex="^(?!lp_)")
    found = experiments.run("determinant", profile="full", sizes=3, solved=0).tables["determinant"]
    pd.testing.assert_frame_equal(found[stored.columns], stored, check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize("folder", [RESULTS, CASES / "format-1"], ids=lambda path: path.name)
def test_a_stored_folder_opens_and_gives_its_own_tables(folder, tmp_path):
    inputs = [path.name for path in folder.glob("*-input.csv")]
    for name in ("manifest.json", "runs.csv", "measurements.jsonl", *inputs):
        shutil.copy(folder / name, tmp_path)
    assert "incomplete" not in call("report", tmp_path).stdout
    tables = [path.name for path in folder.glob("*.csv") if path.name not in inputs]
    assert len(tables) > 2
    for name in tables:
        stored, rebuilt = (pd.read_csv(at / name, low_memory=False) for at in (folder, tmp_path))
        pd.testing.assert_frame_equal(rebuilt[stored.columns], stored)
    if folder == RESULTS:
        assert (tmp_path / "report.md").read_text() == (RESULTS / "README.md").read_text()


def test_the_hunts_counts_agree_with_their_rows():
    faults, counts = (pd.read_csv(RESULTS / "hunt" / f"{n}.csv") for n in ("faults", "counts"))
    counted = counts.set_index(["solver", "kind"])["faults"]
    assert faults.groupby(["solver", "kind"]).size().to_dict() == counted[counted > 0].to_dict()


@pytest.mark.parametrize(
    "report", ["highs", "highs-pdlp", "scip", "cbc", "glpk", "glop", "../reduced"]
)
def test_a_published_report_proves_its_claim(report):
    folder = RESULTS / "hunt" / report
    assert (
        subprocess.run([sys.executable, "-I", "-S", "certificate.py"], cwd=folder).returncode == 0
    )
    assert "The fault shows." in (folder / "solver.log").read_text()
