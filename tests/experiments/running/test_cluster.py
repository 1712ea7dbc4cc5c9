"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import pytest

from tests.command import (
    call,
    kill_tree,
    read_rows,
    run,
    started,
    untimed,
    wait_for_rows,
    wait_until,
)
from tests.reference import EXAMPLES

distributed = pytest.importorskip("distributed")

DASK = {"program": [sys.executable, "-m", "dask"], "stderr": subprocess.DEVNULL}
LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
MODEL = "--problem primal --formulation paper --layer pulp"
MANY = "compare --sizes 4 --instances 30 --problem primal --formulation paper --layer matrix"
HELD = """
import time
from pathlib import Path
unheld = solve
def solve(*arguments):
    home = Path({home!r})
    while any(
        (home / "there" / "runs.csv").read_text().count("\\n") > int(hold.stem)
        for hold in home.glob("*.hold")
    ):
        time.sleep(0.02)
    return unheld(*arguments)
"""


@pytest.fixture
def held(tmp_path):
    """A comparison whose solver waits while ``there`` has N rows and the file N.hold exists."""
    source = (EXAMPLES / "linprog.py").read_text() + HELD.format(home=str(tmp_path))
    (tmp_path / "held.py").write_text(source)
    for rows in (5, 15):
        (tmp_path / f"{rows}.hold").touch()
    return MANY, "--solver", tmp_path / "held.py"


@contextmanager
def dask_cluster(home, size):
    contact = home / "scheduler.json"
    with ExitStack() as stack:
        command = ["scheduler --port 0", LOOPBACK, "--scheduler-file", contact]
        scheduler = stack.enter_context(started(*command, **DASK))
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        command = ["worker", address, LOOPBACK, "--nthreads 1 --local-directory", home]
        workers = [stack.enter_context(started(*command, cwd=home, **DASK)) for _ in range(size)]
        with distributed.Client(address) as client:
            client.wait_for_workers(size, timeout=90)
        yield address, scheduler, workers


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("cluster"), size=2) as (address, _, workers):
        yield address, workers


@pytest.mark.slow
def test_the_limits_hold_on_a_cluster(cluster, tmp_path):
    huge = f"compare --sizes 2000,3 --instances 1 {MODEL} --scheduler {cluster[0]}"
    for flag, verdict in (("--time-limit 1", "time_limit"), ("--memory-limit 200", "memory_limit")):
        call(huge, flag, "--overwrite --out", tmp_path)
        assert [row["verdict"] for row in read_rows(tmp_path / "runs.csv")] == [verdict, "correct"]


@pytest.mark.slow
def test_a_sample_in_blocks_gives_the_same_tables_on_a_cluster(cluster, tmp_path):
    command = "run determinant --sizes 100 --instances 45000 --solved 1 --layer matrix"
    call(command, "--scheduler", cluster[0], "--out", tmp_path / "there")
    call(command, "--out", tmp_path / "here")
    for name in ("determinant.csv", "determinant-solves.csv"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


@pytest.mark.slow
def test_a_users_files_are_sent_to_the_workers(cluster, tmp_path):
    study = (EXAMPLES / "presolve.py").read_text().replace('"highs-tuned"', '"./mine.py"')
    # The file is gone before any worker could read it.
    (tmp_path / "study.py").write_text(
        f"{study}\nlisted = jobs\ndef jobs(plan):\n    import os\n    found = list(listed(plan))\n"
        "    os.remove('mine.py'), os.remove('study.py')\n    return found"
    )
    (tmp_path / "mine.py").write_text((EXAMPLES / "linprog.py").read_text())
    run("run study.py --profile smoke --sizes 4 --out out --scheduler", cluster[0], cwd=tmp_path)
    table = read_rows(tmp_path / "out" / "study.csv")
    assert [(row["solver"], row["correct"]) for row in table] == [("highs", "3"), ("mine", "3")]


@pytest.mark.slow
def test_a_killed_client_and_a_lost_worker_cost_nothing(cluster, tmp_path, held):
    (address, workers), there, here = cluster, tmp_path / "there", tmp_path / "here"
    with started(*held, "--scheduler", address, "--out", there) as client:
        wait_for_rows(there, 5)
        client.kill()
    (tmp_path / "5.hold").unlink()
    with started(*held, "--scheduler", address, "--out", there) as client:
        wait_for_rows(there, 15)
        kill_tree(workers[0])
        assert len(read_rows(there / "runs.csv")) < 30
        (tmp_path / "15.hold").unlink()
        assert client.wait(120) == 0

    call(*held, "--out", here)
    assert untimed(there / "runs.csv") == untimed(here / "runs.csv")
    manifest = (there / "manifest.json").read_text()
    assert "127.0.0.1" not in manifest
    for row in read_rows(there / "runs.csv"):
        worker = json.loads(manifest)["workers"][row["worker"]]
        assert worker["cpu"]
        assert "highspy" in worker["versions"]


@pytest.mark.slow
def test_a_lost_scheduler_is_a_clear_error(tmp_path, held):
    with (
        dask_cluster(tmp_path, size=1) as (address, scheduler, _),
        started(*held, "--scheduler", address, "--out", tmp_path / "there") as client,
    ):
        wait_for_rows(tmp_path / "there", 5)
        scheduler.kill()
        message = client.communicate(timeout=60)[1]
    assert client.returncode == 2
    assert "lost the Dask scheduler" in message
    assert "Traceback" not in message


@pytest.mark.parametrize("suffix", ["", "typo"])
@pytest.mark.slow
def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, suffix):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # Ours, with nothing listening.
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}{suffix}"
        done = run(MANY, "--scheduler", address, "--out", tmp_path, status=2)
    assert f"cannot reach the Dask scheduler at {address}" in done.stderr
    assert not list(tmp_path.iterdir())
