"""``codebook.csv`` in old folders, beside users' studies, and beside their files."""

import shutil

import pandas as pd

from experiments.errors import ignore
from experiments.report.codebook import UNDESCRIBED, read_codebook, write_codebook
from tests.command import call
from tests.reference import CASES, EXAMPLES


def test_an_old_folder_gets_the_columns_that_its_files_have(tmp_path):
    folder = shutil.copytree(CASES / "format-1", tmp_path / "old")
    call("report", folder)
    codebook = read_codebook(folder)
    assert {*codebook, "codebook.csv"} == {path.name for path in folder.glob("*.csv")}
    for file, meanings in codebook.items():
        assert list(meanings) == list(pd.read_csv(folder / file))
        assert UNDESCRIBED not in meanings.values()
    volumes = pd.read_csv(folder / "determinant.csv")
    assert volumes["mean_log_abs_det"].isna().all()
    assert volumes.query("n == 3")["expected_log_abs_det"].dropna().round(9).tolist() == [-1.75]


def test_a_users_meanings_outlive_a_report_that_does_not_run_the_script(tmp_path):
    call("run", EXAMPLES / "presolve.py", "--sizes 3 --instances 1 --jobs 1 --out", tmp_path)
    call("report", tmp_path)
    meaning = "The median number of iterations."
    assert read_codebook(tmp_path)["presolve.csv"]["iterations"] == meaning
    assert meaning in (tmp_path / "report.html").read_text()


def test_it_follows_the_files_of_the_folder(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text("x,'=y\n")
        write_codebook(tmp_path, {f"{name}.csv": {"x": "=1"}}, ignore)
    described = {"x": "=1", "=y": UNDESCRIBED}
    assert read_codebook(tmp_path) == {"a.csv": described, "b.csv": described}
    assert ",=" not in (tmp_path / "codebook.csv").read_text()
    (tmp_path / "a.csv").unlink()
    write_codebook(tmp_path, {}, ignore)
    assert list(read_codebook(tmp_path)) == ["b.csv"]


def test_a_users_own_codebook_is_left_alone(tmp_path):
    (path := tmp_path / "codebook.csv").write_text("variable,label\n")
    write_codebook(tmp_path, {}, (notes := []).append)
    assert path.read_text() == "variable,label\n"
    assert "not our codebook" in notes[0]
