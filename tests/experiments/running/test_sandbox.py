"""A fault of the machine is never a row."""

import os
import signal
import time

import psutil
import pytest

import experiments
from tests.command import call, read_rows, refusal, started, wait_until
from tests.reference import EXAMPLES
from tests.routes import route

ONE = "compare --sizes 3 --instances 1 --problem primal --formulation paper"
SLOW = """
import os, time
from pathlib import Path
{linprog}
quick = solve

def solve(program, options, time_limit):
    with open(options["log"], "a") as log:
        print(os.getpid(), file=log)
    time.sleep(0.7)
    return quick(program, {{}}, None)
"""


@pytest.mark.parametrize("whole_run", [True, False], ids=["every process", "the worker"])
@pytest.mark.slow
def test_a_suspended_solve_is_done_again(tmp_path, whole_run):
    (tmp_path / "slow.py").write_text(SLOW.format(linprog=(EXAMPLES / "linprog.py").read_text()))
    log = tmp_path / "log"
    with started(ONE, "--solver slow.py --option log=log --time-limit 2", cwd=tmp_path) as process:
        worker = psutil.Process(int(wait_until(lambda: log.exists() and log.read_text())))
        stopped = [process, *process.children(recursive=True)] if whole_run else [worker]
        for member in stopped:
            member.send_signal(signal.SIGSTOP)
        time.sleep(2.5)
        for member in filter(psutil.Process.is_running, stopped):
            member.send_signal(signal.SIGCONT)
        assert process.wait(60) == 0
    (row,) = read_rows(tmp_path / "results" / "local" / "runs.csv")
    assert row["verdict"] == "correct"
    assert len(log.read_text().split()) == 2


@pytest.mark.parametrize("solver", [route("cbc")])
@pytest.mark.parametrize("script", ["exit 1", "kill -SEGV $$", "echo Optimal"])
def test_a_broken_program_stops_the_run_before_anything_is_lost(
    tmp_path, monkeypatch, solver, script
):
    (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "cbc").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    done = call(ONE, "--layer matrix --solver cbc --out", tmp_path / "out", status=2)
    assert "cbc" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_worker_that_cannot_start_stops_the_run_with_the_cause(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import os\ndef fork(): raise BlockingIOError(11, 'no more processes')\nos.fork = fork"
    )
    monkeypatch.syspath_prepend(tmp_path)
    message = refusal(ONE, "--layer matrix --out", tmp_path / "out")
    assert "a worker could not start" in message
    assert "no more processes" in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("program", [route("cbc")])
def test_memory_is_measured_truly_or_not_at_all(tmp_path, program):
    (tmp_path / "memory.py").write_text(f"""
from experiments.instances import Generated
from experiments.jobs import Setup, Solve

def jobs(plan):
    for solver, fresh in [("highs", True), ("highs", False), ("highs", True), ({program!r}, True)]:
        setup = Setup("primal", "paper", "matrix", solver)
        yield Solve(Generated("dirichlet", 80, 0, 0), setup, fresh=fresh)

def table(rows):
    return rows.solves
""")
    first, reused, again, outside = experiments.run(tmp_path / "memory.py", jobs=1).runs["added_mb"]
    assert first > 1
    assert again == pytest.approx(first, rel=0.2)
    assert [reused, outside] == pytest.approx([float("nan")] * 2, nan_ok=True)
