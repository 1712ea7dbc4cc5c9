"""A user's solver under the runner."""

import hashlib
import shutil

import pytest

import experiments
from tests.command import call, refusal
from tests.reference import EXAMPLES

LINPROG = EXAMPLES / "linprog.py"
UNRULY = """
import os, time
import numpy as np
import models

def solve(program, options, time_limit):
    print("chatter")
    n = round(len(program.cost) ** 0.5)
    if n == 2:
        time.sleep(1000)
    if n == 3:
        os.abort()
    if n == 4:
        raise KeyError("pivot")
    if n == 8:
        os._exit(0)
    if n == 9:
        raise KeyboardInterrupt
    x = {5: np.full(n * n, np.nan), 6: np.zeros(3), 7: np.full(n * n, 1 / n)}[n]
    return models.Result("optimal", x)
"""
ONE_MODEL = {"instances": 1, "problem": "primal", "formulation": "paper"}


@pytest.mark.slow
def test_the_example_is_correct_with_duals_beside_a_built_in_solver():
    runs = experiments.compare(sizes=6, instances=1, solver=["highs", LINPROG]).runs
    mine = runs[runs["solver"] == "linprog"]
    assert set(runs["verdict"]) == {"correct"}
    assert set(mine["layer"]) == {"matrix"}
    assert set(runs[runs["solver"] == "highs"]["layer"]) == {"pyomo", "pulp"}
    assert len(mine) == 6
    assert (mine[mine["problem"] != "perm"][["dual_gap", "dual_residual"]] < 1e-9).all(axis=None)


@pytest.fixture(scope="module")
def unruly(tmp_path_factory):
    home = tmp_path_factory.mktemp("unruly")
    (file := home / "mine.py").write_text(UNRULY)
    flags = {"sizes": range(2, 10), "solver": file, "time_limit": 1, "out": home / "out"}
    return file, flags, experiments.compare(**ONE_MODEL, **flags)


def test_each_misdeed_gets_a_truthful_row(unruly):
    runs = unruly[2].runs
    assert list(zip(runs["verdict"], runs["cause"], strict=True)) == [
        ("time_limit", ""),
        ("crashed", ""),
        ("failed", "gave_up"),
        ("wrong", "violation"),
        ("failed", "gave_up"),
        ("wrong", "violation"),
        ("crashed", ""),
        ("crashed", ""),
    ]
    assert "mine.py, line 14: KeyError" in runs["message"][2]


def test_the_file_is_kept_and_an_edit_makes_another_experiment(unruly):
    file, flags, results = unruly
    assert (results.folder / "scripts" / "mine.py").read_text() == UNRULY
    assert results.manifest["scripts"] == {"mine.py": hashlib.sha256(UNRULY.encode()).hexdigest()}
    assert str(file.parent) not in (results.folder / "manifest.json").read_text()
    assert "--solver scripts/mine.py" in (results.folder / "failures.csv").read_text()
    file.write_text(UNRULY + "# better\n")
    with pytest.raises(ValueError, match=r"mine\.py .* edited"):
        experiments.compare(**ONE_MODEL, **flags)


def test_a_report_runs_no_solver_file(unruly, tmp_path):
    shutil.copytree(unruly[2].folder, out := tmp_path / "out")
    (out / "scripts" / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    call("report", out)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("name", "source", "cause"),
    [
        ("mine", "import absent_module", "mine.py, line 1: ModuleNotFoundError"),
        ("mine", "x = 1", "solve"),
        ("highs", UNRULY, "rename"),
    ],
)
def test_a_bad_file_is_refused_before_any_work(tmp_path, name, source, cause):
    (file := tmp_path / f"{name}.py").write_text(source)
    assert cause in refusal("compare --solver", file, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
