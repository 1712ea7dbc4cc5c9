"""The summary of a comparison, and progress."""

import csv
import subprocess

import pytest

from experiments.console import terminal
from tests.command import call


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Sixty instances. HiGHS is wrong on the last, which has a tiny weight."""
    home = tmp_path_factory.mktemp("summary")
    rows = [(f"{k} " + "町" * 70, p, q) for k in range(59) for p, q in ((0.5, 0.2), (0.5, 0.8))]
    rows += [("it's tiny", 5e-11, 1e-10), ("it's tiny", 0.99999999995, 0.9999999999)]
    with (home / "w.csv").open("w", encoding="utf-8") as file:
        csv.writer(file).writerows([("instance", "p", "q"), *rows])
    call("compare --input w.csv --problem primal --layer matrix --out", "'my out'", cwd=home)
    return home


@pytest.fixture
def printed(home, monkeypatch):
    monkeypatch.chdir(home)
    return call("report 'my out'").stdout


def test_a_comparison_fits_one_screen_and_names_the_failure_first(printed):
    lines = printed.splitlines()
    assert len(lines) <= 40
    assert max(len(line) + line.count("町") for line in lines) <= 100
    first = lines[[line.split()[:1] for line in lines].index(["Instance"]) + 2]
    assert first.split() == ["it's", "tiny", "2", "1", "of", "2", "1", "superoptimal"]
    shown = sum("町" in line for line in lines)
    assert f"and {59 - shown} more instances" in printed


def test_it_ends_with_the_report_and_a_command_that_a_shell_reads(printed):
    assert "Report: my out/report.html" in printed
    command = printed[printed.index("barysimplex reduce") :]
    words = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {command}"], text=True)
    words = words.splitlines()
    assert words[words.index("--input") + 1] == "my out/compare-input.csv"
    assert words[words.index("--instance") + 1] == "it's tiny"


def test_a_log_shows_slow_progress_even_in_a_notebook(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    now = [0]
    monkeypatch.setattr(terminal, "monotonic", lambda: now[0])
    with terminal.progress() as update:
        for done, now[0] in enumerate([0, 1, 60, 61, 62]):
            update("slow", done, 4)
    assert capsys.readouterr().err.splitlines() == [f"slow: {k} of 4 done" for k in (2, 4)]
