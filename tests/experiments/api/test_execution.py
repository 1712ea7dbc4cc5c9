"""What a run says before it starts, and what `--strict` must not pass."""

import itertools

import pytest

from experiments.running import experiment
from tests.command import call, read_rows
from tests.reference import EXAMPLES

SMALL = "--sizes 3 --instances 2 --problem primal --formulation paper --layer matrix --jobs 1"


def test_a_long_listing_shows_progress_and_the_plan_comes_first(tmp_path, monkeypatch):
    monkeypatch.setattr(experiment, "monotonic", itertools.count().__next__)
    said = call("compare --strict", SMALL, "--out", tmp_path).stderr.splitlines()
    assert said[:2] == ["listing the jobs: 1 so far", "solves planned: 2"]


def test_strict_fails_right_values_with_wrong_duals(tmp_path):
    source = (EXAMPLES / "linprog.py").read_text()
    (solver := tmp_path / "mine.py").write_text(source.replace("found.x, duals", "found.x, -duals"))
    done = call("compare --strict", SMALL, "--solver", solver, "--out", tmp_path / "out", status=1)
    assert "wrong duals: 2" in done.stderr
    assert {row["verdict"] for row in read_rows(tmp_path / "out" / "runs.csv")} == {"correct"}


@pytest.mark.parametrize(
    ("jobs", "flags"),
    [("[]", ""), ("[Measure(list)]", "--solver highs-ipx")],
    ids=["none", "other"],
)
def test_strict_fails_a_run_that_tested_nothing(tmp_path, jobs, flags):
    (study := tmp_path / "idle.py").write_text(
        f"from experiments.jobs import Measure\njobs = lambda plan: {jobs}\n"
        "table = lambda rows: rows.measurements"
    )
    call("run --strict", study, flags, "--out", tmp_path / "out", status=1)


PLANTED = """
sound = solve
def solve(program, options, time_limit):
    right = sound(program, options, time_limit)
    n = round(len(program.cost) ** 0.5)
    status, x = {cases}[n - 2]
    return models.Result(status, x)
"""
WRONG = (
    "[('optimal', x) for x in (0 * right.x, right.x[::-1], right.x + 1e30, right.x * np.nan)]",
    ["wrong"] * 4,
)
IDLE = (
    "[(status, None) for status in ('unknown', 'time_limit', 'error', 'infeasible')]",
    ["failed", "time_limit", "failed", "failed"],
)


@pytest.mark.parametrize(
    ("command", "cases", "verdicts"), [("compare", *WRONG), ("run", *IDLE)], ids=["wrong", "idle"]
)
def test_strict_fails_a_wrong_solver_and_an_idle_one(tmp_path, command, cases, verdicts):
    source = (EXAMPLES / "linprog.py").read_text() + PLANTED.format(cases=cases)
    (tmp_path / "mine.py").write_text(source)
    (tmp_path / "study.py").write_text(
        "from experiments.instances import Generated\n"
        "from experiments.jobs import Setup, Solve\n"
        "setup = Setup('primal', 'paper', 'matrix', './mine.py')\n"
        "jobs = lambda plan: [Solve(Generated('dirichlet', n, 0, 0), setup) for n in range(2, 6)]\n"
        "table = lambda rows: rows.solves"
    )
    flags = "--sizes 2,3,4,5 --instances 1 --problem primal --formulation paper --solver mine.py"
    given = "study.py" if command == "run" else flags
    call(command, given, "--strict --jobs 1 --out out", status=1, cwd=tmp_path)
    assert [row["verdict"] for row in read_rows(tmp_path / "out" / "runs.csv")] == verdicts
