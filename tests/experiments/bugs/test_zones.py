"""The judge of ``hunt``, in both directions, and the copy of its rule in ``reproduce.py``."""

import runpy
import sys
from math import inf, nan

import numpy as np
import pytest

from experiments.bugs import report
from experiments.bugs.hunt import solving, zones
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.proof import Proof
from experiments.bugs.report.reproducer import Attempt, script_source
from experiments.jobs import Setup
from models import Program, Status, catalog

# Maximise x0 + x1 with x0 + x1 <= 10 and x2 = x3, where x0 <= 4 is an integer and x1 >= 0.
MODEL = Program.from_arrays(
    [1, 1, 0, 0],
    [[1, 1, 0, 0], [0, 0, 1, -1]],
    [-inf, 0],
    [10, 0],
    [0, 0, -inf, -inf],
    [4, 500_000, inf, inf],
    [True, False, False, False],
    maximize=True,
)
OPTIMAL = Proof([4, 6, 0, 0], [1, 0])
INFEASIBLE, UNBOUNDED = Proof(None), Proof([0, 0, 0, 0], ray=[0, 1, 0, 0])
POINTS = [
    ([4, 6, 0, 0], "correct"),
    ([0, 10.0009, 7, 7], "correct"),
    ([4, 5.9895, 0, 0], "correct"),
    ([4, 6, 1e17, 1e17], "correct"),
    ([4, 5.988, 0, 0], "suboptimal"),
    ([4, 6.002, 0, 0], "violation"),
    ([3.5, 6.5, 0, 0], "violation"),
    ([4, 6, 0.002, 0], "violation"),
    # Neither a large bound nor a large entry excuses an error in another place.
    ([-0.05, 10.05, 0, 0], "violation"),
    ([4, 10_000, 1.2e10, 1.2e10], "violation"),
    ([4, 6.001005, 0, 0], "undecided"),
    ([4, 6, 1e10, 1e10 + 5], "undecided"),
    ([0, 0, 1e10, 1e10], "undecided"),
]


def zone(row):
    return row["cause"] or row["verdict"]


@pytest.mark.parametrize(
    ("x", "expected"), [*POINTS, ([4, 6, nan, 0], "violation"), ([4, 6, inf, inf], "violation")]
)
def test_a_point_is_right_wrong_or_undecided(x, expected):
    assert zone(zones.judge_point(MODEL, OPTIMAL, np.array(x, dtype=float))) == expected


def test_a_point_that_is_nearly_feasible_does_not_refute_infeasibility():
    assert zone(zones.judge_point(MODEL, INFEASIBLE, np.array([4.0, 6, 0, 0]))) == "undecided"
    assert zone(zones.judge_point(MODEL, INFEASIBLE, np.array([4.0, 7, 0, 0]))) == "false_optimal"
    assert zone(zones.judge_point(MODEL, UNBOUNDED, np.array([4.0, 6, 0, 0]))) == "false_optimal"


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ("infeasible", ["false_infeasible", "correct", "false_infeasible"]),
        ("unbounded", ["false_unbounded", "false_unbounded", "correct"]),
        ("infeasible_or_unbounded", ["false_infeasible", "correct", "correct"]),
        ("error", ["gave_up"] * 3),
        ("unknown", ["undecided"] * 3),
        ("time_limit", ["time_limit"] * 3),
    ],
)
def test_a_status_is_judged_by_what_is_proved(status, expected):
    rows = [zones.judge_status(Status(status), proof) for proof in (OPTIMAL, INFEASIBLE, UNBOUNDED)]
    assert list(map(zone, rows)) == expected


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        ([1, 0], "correct"),
        ([1.005, 0], "undecided"),
        ([0.5, 0], "wrong_duals"),
        ([-1, 0], "wrong_duals"),
        ([0, 0], "wrong_duals"),
        ([1, 0.1], "wrong_duals"),
        ([nan, 0], "wrong_duals"),
    ],
)
def test_duals_must_prove_the_optimum(y, expected):
    assert zone(zones.judge_duals(MODEL, OPTIMAL, np.array(y, dtype=float))) == expected


@pytest.mark.parametrize(("x", "expected"), POINTS)
def test_a_reproducer_applies_the_same_rule(tmp_path, monkeypatch, x, expected):
    file = tmp_path / "fixed.py"
    file.write_text(
        "from models import Result\nGENERAL_INTEGERS = True\n"
        f"def solve(program, options, time_limit):\n    return Result('optimal', {x})\n"
    )
    setup, script = Setup("primal", "paper", "matrix", file), tmp_path / "reproduce.py"
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "argv", ["", str(file)])
    monkeypatch.setitem(sys.modules, "models", sys.modules["models"])
    tolerances = report.Tolerances(0.001, 0.011, 1e-6)
    # A point that breaks a row is charged with that, whatever its objective.
    for cause in ["violation", "suboptimal"][: 1 if expected == "violation" else 2]:
        finding = report.Finding(MODEL, OPTIMAL, setup, {"cause": cause}, tolerances=tolerances)
        script.write_text(script_source(Attempt("solver-file"), finding, tmp_path, "A summary."))
        with pytest.raises(SystemExit) as ending:
            runpy.run_path(str(script))
        assert ending.value.code == (cause == expected)


@pytest.mark.parametrize("number", [1828, 1652])
def test_answers_of_cbc_with_huge_entries_do_not_pass(number):
    """CBC 2.10.8 returns -740,786.5 for -98 and 1.57 for 21.5. Another build may be right."""
    if not catalog.installed("matrix", "cbc"):
        pytest.skip("absent")
    setup = Setup("primal", "paper", "matrix", "cbc")
    row = solving.solve_question(setup, solving.question_for(setup, 0, number), 10)
    assert row["optimum"] == {1828: -98, 1652: 21.5}[number]
    is_near = row.get("objective") == pytest.approx(row["optimum"], abs=0.02)
    assert (row["verdict"] == "correct") == is_near


def test_no_large_bound_excuses_a_broken_one():
    setup, tried = Setup("primal", "paper", "matrix", "highs"), 0
    for number in range(60):
        program, proof = solving.question_for(setup, 0, number, Kind.DUALS).pose()
        for j in np.flatnonzero(np.abs(program.x_lower) < 1000)[:1]:
            x, tried = np.array(proof.x, dtype=float), tried + 1
            x[j] = program.x_lower[j] - 0.05
            assert zones.judge_point(program, proof, x)["cause"] == "violation"
    assert tried > 50
