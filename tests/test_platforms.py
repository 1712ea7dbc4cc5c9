"""What must work on other machines than this one, and in other surroundings."""

import os
import subprocess
import sys

import pytest

from tests.command import PROGRAM, refusal, words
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
