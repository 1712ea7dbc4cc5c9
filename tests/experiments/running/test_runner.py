"""Real processes and real signals."""

import os
import resource
import signal
from contextlib import suppress

import psutil
import pytest

from tests.command import (
    call,
    is_alive,
    read_rows,
    refusal,
    run,
    started,
    untimed,
    wait_for_rows,
    wait_until,
)
from tests.routes import route

MANY = "compare --sizes 25 --instances 100 --problem primal --formulation paper --layer pulp"
# PuLP needs minutes and gigabytes for the first instance; the second is done at once.
HUGE = "compare --sizes 2000,3 --instances 1 --problem primal --formulation paper --layer pulp"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    call(MANY, "--jobs 1 --out", out := tmp_path_factory.mktemp("unbroken"))
    return out


def assert_resumes(out, unbroken):
    kept = (out / "runs.csv").read_text().split("\n")[1:-1]
    assert 0 < len(kept) < 100
    call(MANY, "--jobs 3 --out", out)
    assert set(kept) <= set((out / "runs.csv").read_text().split("\n"))
    for table in ("runs.csv", "compare.csv"):
        assert untimed(out / table) == untimed(unbroken / table)


def busy_worker(parent):
    """The worker, once it is deep in the huge model."""

    def find():
        with suppress(psutil.NoSuchProcess):
            family = parent.children(recursive=True)
            return next((p for p in family if p.memory_info().rss > 200 * 2**20), None)

    return wait_until(find)


def run_with_little_room(*command):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    no_caches = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    return run(*command, status=2, preexec_fn=limit_files, env=no_caches)


def verdicts(out):
    return [row["verdict"] for row in read_rows(out / "runs.csv")]


@pytest.mark.slow
def test_model_building_counts_against_the_time_limit(tmp_path):
    call(HUGE, "--jobs 1 --time-limit 1 --out", tmp_path)
    assert verdicts(tmp_path) == ["time_limit", "correct"]
    killed = read_rows(tmp_path / "runs.csv")[0]
    assert "killed" in killed["message"]
    assert (killed["objective"], killed["rel_gap"]) == ("", "")


def test_the_memory_limit(tmp_path):
    call(HUGE, "--jobs 1 --memory-limit 200MB --out", tmp_path)
    assert verdicts(tmp_path) == ["memory_limit", "correct"]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSEGV])
@pytest.mark.slow
def test_a_dead_worker_is_recorded_and_replaced(tmp_path, number):
    with started(HUGE, "--jobs 1 --out", tmp_path) as process:
        busy_worker(process).send_signal(number)
        assert process.wait(90) == 0
    assert verdicts(tmp_path) == ["crashed", "correct"]
    assert signal.strsignal(number) in read_rows(tmp_path / "runs.csv")[0]["message"]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 130), (signal.SIGKILL, -9)])
@pytest.mark.slow
def test_no_busy_worker_and_no_temporary_file_outlives_its_parent(tmp_path, number, status):
    (scratch := tmp_path / "scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    with started(HUGE, "--jobs 1 --out", tmp_path, env=environment) as process:
        busy_worker(process)
        family = process.children(recursive=True)
        assert list(scratch.iterdir())
        # A scheduler sends SIGTERM to every process of the job.
        for member in [*family * (number == signal.SIGTERM), process]:
            member.send_signal(number)
        assert process.wait(20) == status
        wait_until(lambda: not any(map(is_alive, family)), seconds=10)
    assert verdicts(tmp_path) == []
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("solver", [route("glpk")])
@pytest.mark.slow
def test_no_solver_program_outlives_the_run(tmp_path, solver):
    def find():
        with suppress(psutil.NoSuchProcess):
            programs = [p for p in process.children(recursive=True) if p.name() == "glpsol"]
            return next((p for p in programs if p.cpu_times().user > 0.3), None)

    hard = "compare --sizes 60 --instances 1 --formulation joint --layer pulp --solver glpk"
    with started(hard, "--out", tmp_path) as process:
        program = wait_until(find)
        process.kill()
        wait_until(lambda: not is_alive(program), seconds=10)


@pytest.mark.slow
def test_a_run_carries_on_after_ctrl_c(tmp_path, unbroken):
    with started(MANY, "--jobs 2 --out", tmp_path) as process:
        wait_for_rows(tmp_path, 10)
        os.killpg(process.pid, signal.SIGINT)  # A terminal signals the whole group.
        message = process.communicate(timeout=20)[1]
    assert process.returncode == 130
    assert "carries on" in message
    assert "Traceback" not in message
    assert_resumes(tmp_path, unbroken)


@pytest.mark.slow
def test_a_run_carries_on_after_kill_9_in_the_middle_of_a_row(tmp_path, unbroken):
    with started(MANY, "--jobs 2 --out", tmp_path) as process:
        wait_for_rows(tmp_path, 10)
        process.kill()
    with (tmp_path / "runs.csv").open("a") as file:
        file.write("compare,dirichlet/25/99,dirich")
    assert_resumes(tmp_path, unbroken)


@pytest.mark.slow
def test_a_run_carries_on_after_the_disk_took_no_more(tmp_path, unbroken):
    done = run_with_little_room(MANY, "--out", tmp_path)
    assert "runs.csv: File too large" in done.stderr
    assert (tmp_path / "runs.csv").read_text().endswith("\n")
    assert_resumes(tmp_path, unbroken)


@pytest.mark.parametrize("solver", [route("glpk")])
@pytest.mark.slow
def test_no_room_for_a_solvers_model_file_is_not_blamed_on_the_solver(tmp_path, solver):
    run_with_little_room(MANY, "--solver glpk --out", tmp_path)
    assert verdicts(tmp_path) == []


@pytest.mark.slow
def test_a_folder_takes_one_run_at_a_time(tmp_path):
    with started(HUGE, "--jobs 1 --out", tmp_path):
        wait_for_rows(tmp_path, 0)
        assert "another run" in refusal("compare --layer matrix --overwrite --out", tmp_path)
