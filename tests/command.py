"""Running the command as a user would, and reading what it wrote."""

import csv
import io
import shlex
import signal
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout, suppress

import psutil

from experiments.cli import main

PROGRAM = [sys.executable, "-m", "experiments"]
TIMINGS = ("build_s", "handover_s", "solve_s", "readback_s", "total_s", "peak_mb", "added_mb")


def words(*parts):
    """Strings are split as by a shell; a path is one word."""
    return [w for p in parts for w in (shlex.split(p) if isinstance(p, str) else [str(p)])]


def call(*parts, status=0, cwd="."):
    """In this process, which is quicker."""
    out, err = io.StringIO(), io.StringIO()
    with chdir(cwd), redirect_stdout(out), redirect_stderr(err):
        try:
            main(words(*parts))
        except SystemExit as ending:
            code = ending.code or 0
    assert code == status, err.getvalue()
    return subprocess.CompletedProcess(parts, code, out.getvalue(), err.getvalue())


def refusal(*parts):
    return call(*parts, status=2).stderr


def run(*parts, status=0, **options):
    done = subprocess.run(
        [*PROGRAM, *words(*parts)], capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextmanager
def started(*parts, program=PROGRAM, **options):
    """A process in a group of its own, as a shell would start it. Nothing outlives the block."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | options
    # A test run that a script started in the background has SIGINT ignored, and would pass that on.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with psutil.Popen([*program, *words(*parts)], text=True, process_group=0, **options) as process:
        try:
            yield process
        finally:
            with suppress(psutil.NoSuchProcess):
                kill_tree(process)


def kill_tree(process):
    for member in (process, *process.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            member.kill()


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


def wait_for_rows(folder, count):
    runs = folder / "runs.csv"
    wait_until(lambda: runs.exists() and runs.read_bytes().count(b"\n") > count)


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def untimed(path):
    """A table's rows without the cells that differ from run to run."""
    unsteady = (*TIMINGS, "engine_s", "median_total_s", "q1_total_s", "q3_total_s", "worker")
    return [{k: v for k, v in row.items() if k not in unsteady} for row in read_rows(path)]
