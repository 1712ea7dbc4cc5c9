"""Calls of any function in a worker."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import psutil
import pytest

from experiments.instances import Generated
from experiments.jobs import Limits, Measure, Setup, Solve
from experiments.running import sandbox
from experiments.running.pool import Pool
from experiments.running.tasks import Call
from experiments.running.worker import without_paths

SETUP = Setup("primal", "paper", "matrix")
KEPT = {}


def spin():
    while True:
        pass


def in_other_processes():
    with ProcessPoolExecutor(1) as executor, multiprocessing.Pool(1) as pool:
        return {"found": [executor.submit(abs, -2).result(), pool.apply(abs, (-3,))]}


def keeping(name, megabytes):
    KEPT[name] = np.ones(megabytes * 2**17)
    return [{"pid": os.getpid()}]


def loading_a_large_library(*_):
    return keeping("library", 80)[0]


@pytest.fixture(scope="module")
def pool():
    with Pool() as opened:
        yield opened


@pytest.mark.parametrize(
    ("function", "arguments", "verdict"),
    [(os.abort, (), "crashed"), (spin, (), "time_limit"), (time.sleep, (60,), "time_limit")],
)
def test_a_crash_or_a_hang_is_a_result(pool, function, arguments, verdict):
    call = Call(function, arguments, SETUP, grace_s=0.1)
    assert pool.run(call, Limits(60 if verdict == "crashed" else 0.2))["verdict"] == verdict


def test_a_worker_may_start_processes(pool):
    assert pool.run(Call(in_other_processes, (), SETUP), Limits(60)) == {"found": [2, 3]}


def test_a_worker_that_measures_is_replaced_only_after_a_large_leak(pool):
    jobs = [Measure(keeping, ("block", megabytes)) for megabytes in (200, 1, 600, 1)]
    first, second, third, fourth = (pool.run(job, Limits(60))["rows"][0]["pid"] for job in jobs)
    assert first == second == third != fourth


def test_a_worker_is_not_replaced_for_what_its_first_follow_up_loads(pool):
    job = Solve(Generated("dirichlet", 3, 0, 0), SETUP, then=loading_a_large_library)
    assert len({pool.run(job, Limits(60))["follow_up"]["pid"] for _ in range(3)}) == 1


@pytest.mark.parametrize(("cpu_s", "counted_s"), [(0, 8), (0.01, 1)], ids=["asleep", "crowded out"])
def test_a_process_that_is_called_running_is_judged_by_its_processor_time(
    monkeypatch, cpu_s, counted_s
):
    """On macOS and Windows, psutil gives a process that is deadlocked the status "running"."""
    totals = iter(np.arange(100) * cpu_s)
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    monkeypatch.setattr(psutil.Process, "cpu_times", lambda _: (next(totals), 0))
    clock = sandbox._PatientClock()
    found = sum(clock.counted(0.1, [psutil.Process()]) for _ in range(100))
    assert found == pytest.approx(counted_s, abs=0.15)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("cannot read /home/ann/a.lp, 1/2 done", "cannot read a.lp, 1/2 done"),
        (r"cannot read C:\Users\Ann O'Lee\a.lp: no", "cannot read a.lp: no"),
        (r"'C:\\Users\\ann\\a.lp' and 'd:/ann/b.lp'", "'a.lp' and 'b.lp'"),
        (r"at \\server\homes\ann\a.lp", "at a.lp"),
        (r"status: 3\n at 1/2", r"status: 3\n at 1/2"),
    ],
)
def test_a_message_loses_its_folders(message, expected):
    assert without_paths(message) == expected
