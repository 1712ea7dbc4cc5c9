"""What check-windows runs on a Windows Python, with the results of Linux in the folder "linux".

It has no ``__main__`` guard, as a user's script need not have one.
"""

import locale
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import psutil

import experiments

WORK = Path("Zoë's work")
MISBEHAVING = """
import faulthandler, subprocess, sys, time
from pathlib import Path
behaving = solve

def solve(program, options, time_limit):
    n = round(len(program.cost) ** 0.5)
    if n == 5:
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        Path("child").write_text(str(child.pid))
        time.sleep(600)
    if n == 6:
        taken = b"x" * 2**30
        time.sleep(600)
    if n == 7:
        faulthandler._read_null()
    if n == 8:
        Path(Path.home(), "Ann Lee", "missing.txt").read_text()
    return behaving(program, options, time_limit)
"""


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain until {what}"
        time.sleep(0.02)


def python(*arguments: object) -> str:
    """What a command prints to a pipe, where the code page applies."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert done.returncode == 0 and "\\u" not in done.stdout, done.stdout
    return done.stdout


def assert_same_as_linux(folder: Path, study: str) -> None:
    def read(path: Path) -> pd.DataFrame:
        table = pd.read_csv(path)
        if path.name == "runs.csv":
            kept = ["job", "instance", "layer", "solver", "verdict", "objective", "optimum"]
            return table.loc[table["study"] == study, kept].reset_index(drop=True)
        return table.loc[:, ~table.columns.str.endswith(("_s", "_mb"))]

    for name in (f"{study}.csv", "runs.csv"):
        ours, theirs = read(folder / name), read(Path("linux", name))
        assert len(theirs), name
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-9, atol=1e-9)


def check_a_study_as_a_script() -> None:
    studies, flags = Path(experiments.__file__).parent / "studies", ["--profile", "smoke", "--out"]
    python(studies / "gaps.py", *flags, WORK / "script")
    assert_same_as_linux(WORK / "script", "gaps")
    python(shutil.copy(studies / "determinant.py", WORK / "mine.py"), *flags, WORK / "copy")
    ours, theirs = pd.read_csv(WORK / "copy" / "mine.csv"), pd.read_csv("linux/determinant.csv")
    pd.testing.assert_frame_equal(ours, theirs)


def check_a_run_carries_on_after_a_kill() -> None:
    out, runs = WORK / "killed", WORK / "killed" / "runs.csv"
    command = ["-m", "experiments", "run", "uniqueness", "determinant"]
    command += ["--profile", "smoke", "--out", str(out)]
    first = psutil.Popen([sys.executable, *command], stdout=subprocess.DEVNULL)
    wait_until(lambda: runs.exists() and runs.read_bytes().count(b"\n") > 3, "rows were written")
    family = first.children(recursive=True)
    first.kill()
    wait_until(lambda: not any(member.is_running() for member in family), "the workers ended")
    assert not (out / "determinant.csv").exists(), "the kill came too late"
    printed = python(*command)
    assert "already holds" in printed and f'barysimplex report "{out}"' in printed, printed
    assert_same_as_linux(out, "uniqueness")
    assert_same_as_linux(out, "determinant")


def check_a_hang_a_memory_limit_and_a_crash() -> None:
    solver = WORK / "misbehaving.py"
    solver.write_text(Path("linprog.py").read_text() + MISBEHAVING)
    runs = experiments.compare(
        sizes=[5, 6, 7, 8, 9],
        instances=1,
        problem="primal",
        formulation="paper",
        layer="matrix",
        solver=solver,
        time_limit=15,
        memory_limit=600,
        out=WORK / "faults",
    ).runs
    verdicts = list(runs["verdict"])
    assert verdicts[:3] + verdicts[4:] == ["time_limit", "memory_limit", "crashed", "correct"], runs
    assert not psutil.pid_exists(int(Path("child").read_text())), "a solver's child lives on"
    message = runs["message"][3]
    assert "directory: 'missing.txt'" in message, message


assert os.name == "nt" and locale.getencoding() != "utf-8"
WORK.mkdir()
for check in (
    check_a_study_as_a_script,
    check_a_run_carries_on_after_a_kill,
    check_a_hang_a_memory_limit_and_a_crash,
):
    started = time.monotonic()
    check()
    print(f"Windows passed {check.__name__} in {time.monotonic() - started:.0f} s")
left = list(Path(tempfile.gettempdir()).glob("barysimplex-*"))
assert not left, left
