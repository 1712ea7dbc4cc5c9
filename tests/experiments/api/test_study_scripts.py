"""A user's study under the runner."""

import json
import shutil

import pandas as pd
import pytest

import experiments
from tests.command import call, refusal
from tests.reference import CASES, EXAMPLES

ODD = '''"""Is <b>this</b> text?"""
from dataclasses import dataclass
import numpy as np
from experiments.jobs import Measure

@dataclass
class Case:
    label: str

def measure(case):
    return [{"label": case.label, "count": np.int64(3), "share": np.nan}]

def jobs(plan):
    return [Measure(measure, (Case(label),)) for label in ("NA", "=1+1", "007")]

def table(rows):
    return rows.measurements.astype({"share": float}).groupby("label").max()
'''


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    home = tmp_path_factory.mktemp("studies")
    (home / "odd.py").write_text(ODD)
    studies = EXAMPLES / "presolve.py", home / "odd.py", CASES / "released_study.py"
    return experiments.run(*studies, profile="smoke", sizes=[6, 4], out=home / "out")


def test_the_example_study(results):
    table = results.tables["presolve"]
    assert table[["n", "correct"]].values.tolist() == [[4, 3], [4, 3], [6, 3], [6, 3]]
    optima = results.runs.query("study == 'presolve'").groupby("n")["optimum"].mean()
    assert table["mean_trace"].tolist() == pytest.approx(optima[table["n"]].tolist())
    assert (results.folder / "presolve.png").read_bytes().startswith(b"\x89PNG")


def test_the_study_of_the_first_release_runs_and_says_that_it_takes_no_sizes(results):
    assert results.tables["released_study"]["correct"].tolist() == [3, 3]
    notes = {name: entry["notes"] for name, entry in results.manifest["studies"].items()}
    assert notes["presolve"] == []
    assert "--sizes means nothing" in notes["released_study"][0]


def test_a_folder_keeps_its_tables_and_findings_without_running_its_scripts(results, tmp_path):
    shutil.copytree(results.folder, out := tmp_path / "out")
    for script in (out / "scripts").iterdir():
        script.write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    (out / "report.html").unlink()
    call("report", out)
    page = (out / "report.html").read_text()
    assert "highs-tuned needed" in page
    assert "data:image/png" in page
    assert "<b>this" not in page
    for name, table in experiments.load(out).tables.items():
        pd.testing.assert_frame_equal(table, results.tables[name], check_dtype=False)
    assert results.tables["odd"]["label"].tolist() == ["007", "=1+1", "NA"]
    assert not (tmp_path / "ran").exists()


def test_a_manifest_cannot_lead_out_of_its_folder(results, tmp_path):
    shutil.copytree(results.folder, out := tmp_path / "out")
    manifest = json.loads((out / "manifest.json").read_text())
    manifest["studies"]["odd"]["kept"]["captions"] = {"../private.png": ""}
    (out / "manifest.json").write_text(json.dumps(manifest))
    assert "not the name of one of its files" in refusal("report", out)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("import numpy as np", "import numpy as", "odd.py, line 3: SyntaxError"),
        ('("NA", "=1+1", "007")', "1 / 0", "odd.py, line 14: ZeroDivisionError"),
        ("case.label", "case.lable", "odd.py, line 11: AttributeError"),
        ('groupby("label")', 'groupby("lable")', "odd.py, line 17: KeyError"),
        ("def table", "def tabel", "no function table"),
        ("Measure(measure, (Case(label),))", "label", "must be Solve or Measure"),
    ],
)
def test_an_error_shows_the_users_line(tmp_path, old, new, cause):
    (tmp_path / "odd.py").write_text(ODD.replace(old, new))
    assert cause in refusal("run", tmp_path / "odd.py", "--out", tmp_path / "out")


@pytest.mark.parametrize("name", ["gaps", "compare", "runs", "failures"])
def test_a_study_cannot_take_one_of_our_names(tmp_path, name):
    (tmp_path / f"{name}.py").write_text(ODD)
    assert "rename the file" in refusal("run", tmp_path / f"{name}.py", "--out", tmp_path / "out")


@pytest.mark.slow
def test_flags_change_a_built_in_studys_grid():
    runs = experiments.run("uniqueness", family="ties", sizes=7, solved=4, layer="pulp").runs
    assert runs["instance"].tolist() == [f"ties/7/{k}" for k in range(4)]
