"""Whole hunts, on solver files with planted bugs."""

import json
import multiprocessing
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

import experiments
from experiments.api import hunt as api
from experiments.bugs.hunt import hunter, shrinking, solving
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.hunt.shrinking import shrink
from experiments.bugs.trials import Trials
from experiments.jobs import Limits, Setup
from experiments.report.codebook import UNDESCRIBED
from models import catalog
from tests.command import call, read_rows, refusal, started, wait_until
from tests.reference import CASES

SOLVER = """
import os, time
from dataclasses import replace
from pathlib import Path
import numpy as np
from models import Program, Result
from models.solvers.highs import ENGINE

INTEGERS = GENERAL_INTEGERS = {integers}

def solve(program, options, time_limit):
    p = program
    upper, x_upper, maximize, changed = p.upper, p.x_upper, p.maximize, lambda result: result
    {bug}
    copy = Program.from_arrays(
        p.cost, p.matrix, p.lower, upper, p.x_lower, x_upper, p.integer, maximize=maximize
    )
    return changed(ENGINE.solve(copy, {{}}, time_limit))
"""
DROPPED_BOUND = "x_upper = np.where(p.integer & (p.x_lower < 0), x_upper + 1, x_upper)"
ROUNDED_SIDE = "upper = np.where(p.lower == -np.inf, np.floor(upper), upper)"
HALVED_DUALS = "changed = lambda r: replace(r, duals=r.duals and [y / 2 for y in r.duals])"
UNLESS_OPTIMAL = "changed = lambda r: r if r.status == 'optimal' else "
NEVER_INFEASIBLE = UNLESS_OPTIMAL + "Result('optimal', 0 * p.cost)"
NEVER_UNBOUNDED = UNLESS_OPTIMAL + "Result('infeasible')"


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


def test_shrinking_stops_when_its_time_is_up_and_keeps_what_it_has(monkeypatch):
    question = solving.question_for(Setup("primal", "paper", "matrix", "highs"), 0, 0)
    tried = []
    monkeypatch.setattr(shrinking, "monotonic", lambda: 20 * len(tried))
    smaller = shrink(question, lambda candidate: not tried.append(candidate), seconds=30)
    assert len(tried) == 2
    assert smaller is tried[-1]


def test_the_solves_that_try_cures_count_against_the_time_for_shrinking(tmp_path, monkeypatch):
    """On this clock only the cures take time, 10 s each. The fault shows in every solve."""
    setup, cures, findings = Setup("primal", "paper", "matrix", "highs"), [], []

    def run(_, task):
        if task.setup != setup:
            cures.append(task)
        return {"status": "optimal", "verdict": "wrong", "cause": "suboptimal"}

    monkeypatch.setattr(shrinking, "monotonic", lambda: 10 * len(cures))
    monkeypatch.setattr(Trials, "run", run)
    monkeypatch.setattr(hunter, "cures", lambda _: [("other", replace(setup, solver="highs-ipx"))])
    monkeypatch.setattr(hunter, "try_variants", lambda *_: [])
    monkeypatch.setattr(hunter, "write_finding", lambda finding, _: findings.append(finding))
    assert hunter.Hunter(Trials(None, Limits(1)), setup, 0).report((0, Kind.OPTIMUM), tmp_path)
    assert len(cures) == 1 + 4 + 1  # Before shrinking, at 0, 10, 20 and 30 s, and after it.
    assert len(findings[0].program.cost) < len(findings[0].original.cost)


def test_a_hunt_survives_pickling(tmp_path):
    found = api.Hunt(tmp_path, "highs", reports={tmp_path / "bugs/3": "crash"})
    found.count({"kind": Kind.DUALS, "verdict": "crashed", "cause": "crash", "group": "crash"})
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.slow
def test_a_hunt_in_a_pools_worker_leaves_only_its_own_folder(tmp_path, monkeypatch):
    with tempfile.TemporaryDirectory() as scratch:  # Its path is short enough for a socket.
        monkeypatch.setenv("TMPDIR", scratch)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            asked = {"out": tmp_path, "cases": 2, "jobs": 1}
            found = pool.apply_async(experiments.hunt, (), asked).get(120)
        assert not list(Path(scratch).iterdir())
    assert found.verdicts == {"correct": 2}
    assert len(read_rows(found.folder / "hunt.csv")) == 2


@pytest.mark.slow
def test_a_fault_gets_a_report_that_stands_alone(tmp_path):
    out = tmp_path / "out"
    flags = "hunt --cases 6 --jobs 1 --strict --out", out, "--solver"
    done = call(*flags, solver_file(tmp_path, DROPPED_BOUND), status=1)
    printed = done.stdout
    assert "shrinking case" in done.stderr
    faults = [row for row in read_rows(out / "hunt.csv") if row["cause"]]
    assert faults
    report = out / "bugs" / faults[0]["case"]
    assert str(report) in printed
    readme = (report / "README.md").read_text()
    assert "| `highs " in readme
    assert f"--case {faults[0]['case']} " in readme
    assert str(tmp_path) not in readme
    assert (report / "original.mps").stat().st_size > (report / "model.mps").stat().st_size
    assert printed.rstrip().endswith("--kind all")
    for script, status in (("certificate.py", 0), ("reproduce.py", 1)):
        ended = subprocess.run([sys.executable, script], cwd=report, capture_output=True)
        assert ended.returncode == status


@pytest.mark.slow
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
    assert (rows[4]["verdict"], rows[4]["group"]) == ("undecided", "")
    assert "false_infeasible did not show again" in rows[4]["message"]
    assert (tmp_path / "seen").exists()


@pytest.mark.usefixtures("no_reports")
@pytest.mark.slow
def test_a_solver_that_fails_on_everything_ends_the_hunt(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "_ENOUGH_FAULTS", 2)
    solver = solver_file(tmp_path, "return Result('infeasible')")
    with pytest.raises(experiments.NotAllCorrectError) as raised:
        experiments.hunt(out=tmp_path / "out", solver=solver, cases=10**9, jobs=1, strict=True)
    assert raised.value.results.faults == {"false_infeasible": 2}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bug", "kind", "title"),
    [
        ("maximize = True", "restated", "calls a"),
        (HALVED_DUALS, "duals", "returns duals that do not prove the optimum of this LP"),
        (NEVER_INFEASIBLE, "infeasible", "calls an infeasible LP optimal"),
        (NEVER_UNBOUNDED, "unbounded", "calls an unbounded LP infeasible"),
    ],
    ids=["sense", "duals", "infeasible", "unbounded"],
)
def test_the_further_kinds_catch_what_the_optimum_cannot(tmp_path, monkeypatch, bug, kind, title):
    monkeypatch.setattr(hunter, "try_variants", lambda *_: [])  # The other engines take seconds.
    asked = {"solver": solver_file(tmp_path, bug), "kind": ["optimum", kind], "cases": 4}
    found = experiments.hunt(out=tmp_path / "out", jobs=1, **asked)
    assert found.outcomes["optimum", "correct"] == 4
    assert found.outcomes[kind, "fault"]
    (report,) = found.reports
    assert report.name.startswith(f"{kind}-")
    readme = (report / "README.md").read_text()
    assert title in readme.partition("\n")[0]
    assert f"--kind {kind} " in readme
    assert "The fault shows." in readme
    solver_file(tmp_path)  # The bug is fixed.
    assert subprocess.run([sys.executable, "reproduce.py"], cwd=report).returncode == 0


def test_a_sound_solver_passes_every_kind_and_its_columns_are_described(tmp_path):
    printed = call("hunt --kind all --case 17 --case 3,5 --jobs 1 --strict --out", tmp_path).stdout
    assert "18 correct, 0 faults, 0 undecided." in printed
    rows = read_rows(tmp_path / "hunt.csv")
    assert [row["case"] for row in rows[::6]] == ["3", "5", "17"]
    codebook = read_rows(tmp_path / "codebook.csv")
    assert [entry["column"] for entry in codebook] == list(rows[0])
    assert UNDESCRIBED not in [entry["meaning"] for entry in codebook]


@pytest.mark.parametrize(
    "bug",
    [
        "return Result('unknown')",
        "return Result('time_limit')",
        "if p.integer.any(): return Result('unknown')",
    ],
)
@pytest.mark.slow
def test_an_idle_solver_is_not_accused_and_does_not_pass(tmp_path, bug):
    flags = "hunt --cases 8 --jobs 1 --strict --out", tmp_path / "out", "--solver"
    printed = call(*flags, solver_file(tmp_path, bug), status=1).stdout
    undecided = sum(row["verdict"] != "correct" for row in read_rows(tmp_path / "out/hunt.csv"))
    assert f"{8 - undecided} correct, 0 faults, {undecided} undecided." in printed
    assert "Under 90% of the answers were correct" in printed


def test_an_exception_on_our_side_keeps_its_text_and_is_no_fault(tmp_path, monkeypatch, capsys):
    def solve_program(*_):
        raise RuntimeError("the matrix was refused")

    monkeypatch.setattr(solving, "solve_program", solve_program)
    setup, found = Setup("primal", "paper", "matrix", "highs"), api.Hunt(tmp_path, "highs")
    row = solving.solve_question(setup, solving.question_for(setup, 0, 0), 1)
    found.count(row | {"kind": "optimum"})
    found.summarize()
    printed = capsys.readouterr().out
    assert "the matrix was refused" in printed
    assert "unsure" not in printed
    assert not found.faults
    assert not found.has_enough_correct


@pytest.mark.slow
def test_each_group_gets_one_report_and_shrinking_keeps_it(tmp_path, monkeypatch):
    monkeypatch.setattr(api, "_MOST_REPORTS", 12)
    monkeypatch.setattr(hunter, "try_variants", lambda *_: [])
    bug = """
    if len(p.cost) < 3: return Result("infeasible", warning="the model is tiny")
    if len(p.cost) < 17: return Result("infeasible", warning=f"lost {len(p.cost)} pivots")
    return Result("infeasible")"""
    found = experiments.hunt(out=tmp_path / "out", solver=solver_file(tmp_path, bug), cases=8)
    plain = "false_infeasible; no cure found"
    assert set(found.groups) == set(found.reported) == {plain, f"{plain}; said: lost pivots"}
    assert (found.groups.total(), len(list(found.folder.glob("bugs/*")))) == (8, 2)
    assert "| 17 variables" in (found.reported[plain] / "README.md").read_text()


@pytest.mark.usefixtures("no_reports")
def test_the_silent_faults_of_cbc_are_apart_from_its_common_one(tmp_path):
    """In CBC 2.10, cases 7 and 168 fail after a warning, and 3372 and 3684 without one."""
    if not catalog.installed("matrix", "cbc"):
        pytest.skip("absent")
    call("hunt --solver cbc --case 7,168,3372,3684 --out", tmp_path)
    groups = {int(row["case"]): row["group"] for row in read_rows(tmp_path / "hunt.csv")}
    if not all(groups.values()):
        pytest.skip("this build of CBC does not have all four faults")
    assert [case for case, group in groups.items() if "Postprocess" in group] == [7, 168]
    assert groups[3372] != groups[3684]


def test_a_hunt_of_the_last_release_resumes_and_says_how_it_was_judged(tmp_path):
    out = shutil.copytree(CASES / "format-3-hunt", tmp_path / "out")
    before = read_rows(out / "hunt.csv")
    flags = "hunt --cases 62 --jobs 1 --solver", out / "flawed.py", "--out", out
    assert "the first 60 rows are from an earlier release" in call(*flags).stderr
    after = read_rows(out / "hunt.csv")
    assert [{name: row[name] for name in before[0]} for row in after[:60]] == before
    assert [row["case"] for row in after[60:]] == ["60", "61"]
    assert json.loads((out / "hunt.json").read_text())["loosely judged"] == 60
    assert sorted(path.name for path in (out / "bugs").iterdir()) == ["30", "41"]


@pytest.mark.slow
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
        ("--option solve_relaxation=true", "allows errors"),
        ("--kind optimal", "--kind takes optimum, restated"),
        ("--case 1,x", "--case takes whole numbers"),
    ],
)
def test_bad_flags_are_refused(tmp_path, flags, message):
    assert message in refusal("hunt", flags, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
