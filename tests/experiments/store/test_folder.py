import csv
import errno
import fcntl
import json
import shutil
from contextlib import chdir

import pandas as pd
import pytest

import experiments
from tests.command import call, read_rows, refusal

COMPARE = "compare --input w.csv --problem primal --layer highspy --out out"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("finished")
    (home / "w.csv").write_text("p,q\n0.5,0.2\n0.5,0.8")
    with chdir(home):
        call(COMPARE)
    return home


@pytest.fixture
def out(finished, tmp_path, monkeypatch):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


def assert_refused(out, cause, flags=""):
    before = contents(out)
    message = refusal(COMPARE, flags)
    assert cause in message
    assert "--overwrite" in message
    assert contents(out) == before


def edit_manifest(out, change):
    manifest = json.loads((out / "manifest.json").read_text())
    (out / "manifest.json").write_text(json.dumps(manifest | change(manifest)))


def test_a_finished_run_is_not_repeated(out):
    before = contents(out)
    assert "not repeated" in call(COMPARE, "--jobs 1").stderr
    assert contents(out) == before


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--seed 1", "seed is 0, not 1"),
        ("--formulation paper", "another grid or input"),
        ("--option presolve=off", "another grid or input"),
        ("--time-limit 5", "time limit"),
    ],
)
def test_other_flags_are_another_experiment(out, flags, cause):
    assert_refused(out, cause, flags)


def test_other_weights_under_the_same_name_are_another_experiment(out):
    (out.parent / "w.csv").write_text("p,q\n0.5,0.3\n0.5,0.7")
    assert_refused(out, "another grid or input")


def test_other_library_versions_are_another_experiment(out):
    edit_manifest(out, lambda old: {"versions": old["versions"] | {"highspy": "1.0"}})
    assert_refused(out, "highspy version is 1.0")


def test_a_newer_format_is_left_alone(out):
    edit_manifest(out, lambda old: {"format_version": 5})
    assert_refused(out, "format_version 5")
    assert "upgrade barysimplex" in refusal("report out")


def test_a_damaged_row_is_named(out):
    with (out / "runs.csv").open("a") as file:
        file.write("not,a,row\n")
    assert "runs.csv, line 4 is damaged" in refusal("report out")


@pytest.mark.slow
def test_a_further_study_is_added_and_overwrite_deletes_only_our_files(out):
    (out / "notes.csv").write_text("mine")
    call("run determinant --profile smoke --out out")
    assert {row["study"] for row in read_rows(out / "runs.csv")} == {"compare", "determinant"}
    assert "## compare" in (out / "report.md").read_text()

    call(COMPARE, "--seed 1 --overwrite")
    assert len(read_rows(out / "runs.csv")) == 2
    assert not list(out.glob("determinant*"))
    assert (out / "notes.csv").read_text() == "mine"


def test_a_users_file_with_one_of_our_names_is_never_replaced(out):
    (out.parent / "runs.csv").write_text("my morning runs")
    assert "not ours to replace" in refusal(COMPARE, "--out . --overwrite")
    assert (out.parent / "runs.csv").read_text() == "my morning runs"


def test_the_report_is_rebuilt_from_the_rows_alone(out):
    before = contents(out)
    for name in set(before) - {"manifest.json", "runs.csv", "compare-input.csv"}:
        (out / name).unlink()
    call("report out")
    assert contents(out) == before


@pytest.mark.slow
def test_the_order_of_a_list_makes_no_other_experiment(tmp_path):
    flags = "compare --instances 1 --formulation paper --out", tmp_path
    call(*flags, "--sizes 3,2 --problem dual,primal --option presolve=off --option random_seed=1")
    before = (tmp_path / "runs.csv").read_bytes()
    again = "--sizes 2,3 --problem primal,dual --option random_seed=1 --option presolve=off"
    assert "not repeated" in call(*flags, again, "--layer pulp,pyomo").stderr
    assert (tmp_path / "runs.csv").read_bytes() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    "dialect",
    [
        {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": ";", "decimal": ","},
        {"quoting": csv.QUOTE_ALL},
    ],
    ids=str,
)
def test_rows_that_a_spreadsheet_saved_again_open_and_resume(out, dialect):
    before = experiments.load(out).runs
    types = dict.fromkeys(["seed", "rounds"], "Int64")
    pd.read_csv(out / "runs.csv", dtype=types).to_csv(out / "runs.csv", index=False, **dialect)
    assert "saved again by a spreadsheet" in call("report out").stderr
    assert "not repeated" in call(COMPARE).stderr
    pd.testing.assert_frame_equal(experiments.load(out).runs, before)


def test_rows_that_a_spreadsheet_spoiled_say_so(out):
    (out / "runs.csv").write_text((out / "runs.csv").read_text(), encoding="utf-16")
    assert "saved again by a spreadsheet" in refusal("report out")


def test_a_file_system_without_locks_is_named(out, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert "cannot lock out" in refusal(COMPARE)
