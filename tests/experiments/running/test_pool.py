"""Calls of any function in a worker."""

import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor

import pytest

from experiments.jobs import Limits, Setup
from experiments.running.pool import Pool
from experiments.running.tasks import Call

SETUP = Setup("primal", "paper", "matrix")


def spin():
    while True:
        pass


def in_other_processes():
    with ProcessPoolExecutor(1) as executor, multiprocessing.Pool(1) as pool:
        return {"found": [executor.submit(abs, -2).result(), pool.apply(abs, (-3,))]}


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
