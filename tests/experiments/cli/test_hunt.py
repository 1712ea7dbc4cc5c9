"""Whole hunts, on solver files with planted bugs."""

import signal
import subprocess
import sys

import pytest

import experiments
from experiments.api import hunt as api
from experiments.bugs.hunt import hunter, solving
from experiments.bugs.hunt.shrinking import shrink
from experiments.jobs import Setup
from tests.command import call, read_rows, refusal, started, wait_until

SOLVER = """
import os, time
from pathlib import Path
import numpy as np
from models import Program, Result
from models.solvers.highs import ENGINE

INTEGERS = GENERAL_INTEGERS = {integers}

def solve(program, options, time_limit):
    p = program
    upper, x_upper = p.upper, p.x_upper
    {bug}
    copy = Program.from_arrays(
        p.cost, p.matrix, p.lower, upper, p.x_lower, x_upper, p.integer, maximize=p.maximize
    )
    return ENGINE.solve(copy, {{}}, time_limit)
"""
DROPPED_BOUND = "x_upper = np.where(p.integer & (p.x_lower < 0), x_upper + 1, x_upper)"
ROUNDED_SIDE = "upper = np.where(p.lower == -np.inf, np.floor(upper), upper)"


def solver_file(folder, bug="", integers=True):
    (path := folder / "planted.py").write_text(SOLVER.format(bug=bug, integers=integers))
    return path


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    monkeypatch.setattr(api, "_MOST_REPORTS", 1)


@pytest.fixture
def no_reports(monkeypatch):
    monkeypatch.setattr(api, "_MOST_REPORTS", 0)


@pytest.mark.parametrize(("bug", "integers"), [(DROPPED_BOUND, True), (ROUNDED_SIDE, False)])
def test_a_planted_bug_is_found_and_shrunk(tmp_path, bug, integers):
    setup = Setup("primal", "paper", "matrix", solver_file(tmp_path, bug, integers))
    questions = (solving.question_for(setup, 0, number) for number in range(200))
    question, cause = next(
        (q, cause) for q in questions if (cause := solving.solve_question(setup, q, 9)["cause"])
    )
    small = shrink(question, lambda q: solving.solve_question(setup, q, 9)["cause"] == cause).case
    assert len(small.columns) <= 2 < len(question.case.columns)
    assert len(small.rows) <= 2
    assert any(column.integer for column in small.columns) == integers


def test_a_fault_gets_a_report_that_stands_alone(tmp_path):
    out = tmp_path / "out"
    flags = "hunt --cases 6 --jobs 1 --strict --out", out, "--solver"
    printed = call(*flags, solver_file(tmp_path, DROPPED_BOUND), status=1).stdout
    faults = [row for row in read_rows(out / "hunt.csv") if row["cause"]]
    assert faults
    report = out / "bugs" / faults[0]["case"]
    assert str(report) in printed
    readme = (report / "README.md").read_text()
    assert "| `highs " in readme
    assert f"--case {faults[0]['case']} " in readme
    assert str(tmp_path) not in readme
    for script, status in (("certificate.py", 0), ("reproduce.py", 1)):
        ended = subprocess.run([sys.executable, script], cwd=report, capture_output=True)
        assert ended.returncode == status


@pytest.mark.usefixtures("no_reports")
def test_only_a_crash_or_hang_that_shows_again_is_a_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(hunter, "_GRACE_S", 0.5)
    setup = Setup("primal", "paper", "matrix", "highs")
    crash, hang, once, slow = (
        solving.question_for(setup, 0, k).pose()[0].cost.sum() for k in (1, 2, 4, 5)
    )
    bug = f"""
    if p.cost.sum() == {crash}: os.abort()
    if p.cost.sum() == {hang}: time.sleep(1000)
    if p.cost.sum() == {slow}: return Result("time_limit")
    if p.cost.sum() == {once} and not (seen := Path({str(tmp_path / "seen")!r})).exists():
        seen.touch()
        return Result("infeasible")"""
    solver = solver_file(tmp_path, bug)
    found = experiments.hunt(out=tmp_path / "out", solver=solver, cases=7, time_limit=0.1)
    rows = read_rows(found.folder / "hunt.csv")
    assert [row["cause"] for row in rows] == ["", "crash", "hang", "", "", "", ""]
    assert [rows[k]["verdict"] for k in (1, 2, 5)] == ["crashed", "time_limit", "time_limit"]
    assert (tmp_path / "seen").exists()


@pytest.mark.usefixtures("no_reports")
def test_a_solver_that_fails_on_everything_ends_the_hunt(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "_ENOUGH_FAULTS", 2)
    solver = solver_file(tmp_path, "return Result('infeasible')")
    with pytest.raises(experiments.NotAllCorrectError) as raised:
        experiments.hunt(out=tmp_path / "out", solver=solver, cases=10**9, jobs=1, strict=True)
    assert raised.value.results.faults == {"false_infeasible": 2}


def test_a_hunt_carries_on_after_ctrl_c(tmp_path):
    table = tmp_path / "hunt.csv"
    with started("hunt --solver highs --cases 1000000 --jobs 1 --out", tmp_path) as process:
        wait_until(lambda: table.exists() and table.read_bytes().count(b"\n") > 5)
        process.send_signal(signal.SIGINT)
        assert "the same command carries on" in process.communicate(timeout=60)[1]
    before = read_rows(table)
    with table.open("a") as file:
        file.write(f"{len(before)},5,")  # As a power cut may leave it.
    call(f"hunt --solver highs --cases {len(before) + 3} --jobs 1 --strict --out", tmp_path)
    after = read_rows(table)
    assert after[:-3] == before
    assert [int(row["case"]) for row in after] == list(range(len(before) + 3))
    assert "its seed is 0, not 1" in refusal("hunt --seed 1 --out", tmp_path)
    call("hunt --case 3 --overwrite --out", tmp_path)
    assert read_rows(table) == [before[3]]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--solver highs,scip", "takes one solver"),
        ("--case 1 --cases 2", "not both"),
        ("--cases 0", "--cases takes whole numbers from 1"),
        ("--time-limit 0", "not a positive number"),
        ("--option mip_rel_gap=0.1", "allows errors"),
    ],
)
def test_bad_flags_are_refused(tmp_path, flags, message):
    assert message in refusal("hunt", flags, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
