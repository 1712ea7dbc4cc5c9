"""What must work on other machines than this one, and in other surroundings."""

import errno
import fcntl
import os
import resource
import subprocess
import sys
from pathlib import PureWindowsPath
from types import SimpleNamespace

import pytest

import experiments
from experiments.store import commandline
from experiments.store.locking import locked
from tests.command import PROGRAM, read_rows, refusal, run, words
from tests.reference import EXAMPLES

LIKE_WINDOWS = """
import asyncio, signal, subprocess, sys, enum, multiprocessing
import filelock, matplotlib, pandas, psutil, pulp, pyomo.environ, scipy.stats, typer

# The libraries above have their own code for Windows. From here on, only ours is imported.
kept = {s.name: s.value for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGABRT")}
for name in {*signal.Signals.__members__, "pthread_sigmask", "sigpending"} - set(kept):
    delattr(signal, name)
signal.Signals = enum.IntEnum("Signals", kept)
sys.modules.update(fcntl=None, resource=None)

import models
from experiments.api import diff, results, synthesize
from experiments.cli import main

print(models.solve([0.5, 0.5], [0.2, 0.8]).status)
for command in sys.argv[1:]:
    try:
        main(command.split())
    except SystemExit as ending:
        assert not ending.code, command
"""

IN_A_POOL = """
import multiprocessing, sys
import experiments

def compare(options):
    chosen = dict(sizes=30, instances=1, problem="primal", formulation="paper", layer="matrix")
    return list(experiments.compare(**chosen, **options).runs["verdict"])

if __name__ == "__main__":
    with multiprocessing.get_context(sys.argv[1]).Pool(1) as pool:
        for options in [{}, {"seed": -1}, {"time_limit": 1e-6, "strict": True, "out": "out"}]:
            try:
                print(pool.apply_async(compare, [options]).get(120))
            except Exception as error:
                print(type(error).__name__)
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.slow
def test_without_posix_signals_and_modules(tmp_path):
    commands = [
        "--help",
        "list",
        "solve --p 0.5,0.5 --q 0.2,0.8",
        "tabulate --sizes 3 --instances 2 --out tables",
        "export --sizes 3 --instances 1 --out models",
    ]
    printed = python("-c", LIKE_WINDOWS, *commands, cwd=tmp_path).stdout
    assert printed.startswith("optimal") and "1.625" in printed


def test_help_does_not_wait_for_numpy():
    done = python("-X", "importtime", *PROGRAM[1:], "--help")
    assert "compare" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.slow
def test_a_closed_pipe_changes_neither_the_files_nor_the_exit_status(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = words("compare --sizes 3 --instances 1 --layer matrix --strict --out", tmp_path)
    status = subprocess.call([*PROGRAM, *command], stdout=writer, stderr=writer, timeout=300)
    os.close(writer)
    assert status == 0
    assert (tmp_path / "compare.csv").exists() and (tmp_path / "report.html").exists()


def test_a_machine_without_shared_memory_is_told_so(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "import _multiprocessing\n"
        "class SemLock:\n"
        "    SEM_VALUE_MAX = 1\n"
        "    def __init__(self, *_): raise OSError(38, 'Function not implemented')\n"
        "_multiprocessing.SemLock = SemLock"
    )
    monkeypatch.syspath_prepend(tmp_path)
    given = "--input", EXAMPLES / "binomials.csv"
    assert "/dev/shm" in refusal("compare --layer matrix", *given, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def with_open_files(soft, hard):
    return lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))


@pytest.mark.slow
def test_a_low_limit_on_open_files_is_respected(tmp_path):
    """Each solver file has workers of its own, so eight jobs would keep forty of them."""
    files = [tmp_path / f"solver{k}.py" for k in range(5)]
    for file in files:
        file.write_text((EXAMPLES / "linprog.py").read_text())
    command = "compare --sizes 4 --instances 24 --problem primal --formulation paper --layer matrix"
    solvers = ",".join(file.name for file in files)
    options = {"cwd": tmp_path, "preexec_fn": with_open_files(256, 256)}
    run(command, "--jobs 8 --strict --out out --solver", solvers, **options)
    assert len(read_rows(tmp_path / "out" / "runs.csv")) == 5 * 24


@pytest.mark.slow
def test_a_low_limit_on_open_files_is_raised_where_that_is_allowed(tmp_path):
    command = "compare --sizes 3 --instances 1 --layer matrix --strict --out", tmp_path
    run(*command, preexec_fn=with_open_files(16, 256))
    assert read_rows(tmp_path / "runs.csv")


@pytest.mark.slow
@pytest.mark.parametrize("limit", [16, 31])
def test_a_limit_on_open_files_that_leaves_no_room_is_named(limit, tmp_path):
    command = "compare --sizes 3 --instances 1 --layer matrix --out", tmp_path
    message = run(*command, status=2, preexec_fn=with_open_files(limit, limit)).stderr
    assert "ulimit -n" in message and "/dev/shm" not in message


def test_output_in_a_windows_code_page_has_no_escapes():
    code = "from experiments.console import terminal; terminal.say('log₁₀ Ū ≤ −1, Zoë Ж')"
    done = python("-c", code, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    assert done.stdout == "log10 U <= -1, Zoë \\u0416\n"


def test_a_command_for_windows_has_its_quotes_and_is_read_back_anywhere(monkeypatch):
    monkeypatch.setattr(commandline, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(commandline, "Path", PureWindowsPath)
    solvers = commandline.comma_list(["highs", r"new=C:\Users\ann\highs.exe", r".\cbc.exe"])
    options = ['a="b c"', "log=d\\e\\", "f=g&h"]
    command = commandline.command_line("compare", solver=solvers, option=options)
    assert command == (
        "barysimplex compare --solver highs,new=./highs.exe,./cbc.exe "
        r'--option "a=\"b c\"" --option "log=d\e\\" --option "f=g&h"'
    )
    assert commandline.list_flags(command)["option"] == options
    assert commandline.continued(command, width=40) == [f"  {command}"]


def test_a_continued_command_is_joined_again_by_the_shell():
    given = ["it's", "a b", "$HOME", *map(str, range(30))]
    lines = commandline.continued(commandline.shell_join(["printf", "%s\\n", *given]), width=40)
    assert len(lines) > 1 and max(map(len, lines)) <= 40
    assert subprocess.check_output("\n".join(lines), shell=True, text=True).splitlines() == given


def test_a_lock_that_may_have_outlived_its_run_is_not_taken_for_a_live_one(tmp_path, monkeypatch):
    with locked(tmp_path), pytest.raises(experiments.InputError, match="wait for it"):
        locked(tmp_path).__enter__()

    def refuse(*arguments):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)
    (tmp_path / ".lock").write_text("12345\nanother-machine\n")
    with pytest.raises(experiments.InputError, match="delete that file"):
        locked(tmp_path).__enter__()
    (tmp_path / ".lock").unlink()
    with locked(tmp_path):
        assert (tmp_path / ".lock").exists()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_of_a_pool_can_compare_and_pass_on_errors(tmp_path, method):
    (tmp_path / "script.py").write_text(IN_A_POOL)
    printed = python("script.py", method, cwd=tmp_path).stdout
    assert printed.split() == ["['correct']", "InputError", "NotAllCorrectError"]
