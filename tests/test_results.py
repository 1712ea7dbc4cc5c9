"""Result folders that are in the repository."""

import shutil

import pandas as pd
import pytest

from experiments.studies.determinant import compare_volumes
from tests.command import call
from tests.reference import CASES, ROOT

RESULTS = ROOT / "results"


@pytest.mark.slow
def test_the_committed_determinants_follow_from_the_seed():
    table = pd.read_csv(RESULTS / "determinant.csv").query("n == 3")
    # With uniform p every matching ties, so those rows say nothing about the instances.
    rows = table[table["family"] != "uniform-p"].to_dict("records")
    assert len(rows) == 2
    for row in rows:
        (found,) = compare_volumes(row["family"], row["n"], 0, row["instances"])
        shared = found.keys() & row.keys()
        assert "median_log10_gain" in shared
        assert {k: found[k] for k in shared} == pytest.approx(
            {k: row[k] for k in shared}, nan_ok=True
        )


@pytest.mark.parametrize("folder", [RESULTS, CASES / "format-1"], ids=lambda path: path.name)
def test_a_stored_folder_opens_and_gives_its_own_tables(folder, tmp_path):
    for name in ("manifest.json", "runs.csv", "measurements.jsonl"):
        shutil.copy(folder / name, tmp_path)
    assert "incomplete" not in call("report", tmp_path).stdout
    tables = [path.name for path in folder.glob("*.csv") if not path.stem.endswith("-input")]
    assert len(tables) > 2
    for name in tables:
        stored, rebuilt = pd.read_csv(folder / name), pd.read_csv(tmp_path / name)
        pd.testing.assert_frame_equal(rebuilt[stored.columns], stored)
