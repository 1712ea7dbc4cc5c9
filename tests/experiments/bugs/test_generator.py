"""The cases and their proofs, against the closed form, HiGHS and QSopt_ex."""

import hashlib
import re
import shutil
import subprocess
from fractions import Fraction
from math import lcm

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import closedform as cf
from experiments.bugs.hunt import generator, steps
from experiments.bugs.hunt.case import Case, Column, Constraint
from experiments.bugs.hunt.generator import generate
from experiments.bugs.hunt.kinds import Question
from experiments.bugs.hunt.optimum import UnprovedError, prove_optimum
from experiments.bugs.proof import Branch
from experiments.bugs.report import certificate
from models.catalog import Abilities
from models.lpfile import write_mps
from models.matrix.adapter import solve_program

LP_ONLY, BINARY_ONLY = Abilities(False, False, False), Abilities(True, False, False)


def program_of(case):
    return Question(case).pose()[0]


def optimum(case):
    assert prove_optimum(case).optimum(program_of(case)) == case.optimum
    return Fraction(case.optimum)


def is_tight(case):
    return not any(interval.slack for interval in (*case.rows, *case.columns))


@pytest.mark.parametrize("seed", range(10))
def test_a_case_starts_as_the_papers_problem(seed):
    case = generator.start(steps.Dice(str(seed)))
    sums = [int(side) for side in program_of(case).lower]
    q, p = sums[: len(sums) // 2], sums[len(sums) // 2 :]
    trace = cf.max_trace(*([Fraction(count, sum(q)) for count in w] for w in (p, q))).trace
    assert optimum(case) == trace * lcm(*q)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.lists(st.sampled_from(steps.STEPS), min_size=1, max_size=30))
def test_every_step_keeps_the_optimality_conditions(seed, chosen):
    dice = steps.Dice(str(seed))
    case = generator.start(dice)
    for step in chosen:
        step(case, dice)
    program = program_of(case)
    x, y = np.array([c.value for c in case.columns]), np.array([r.price for r in case.rows])
    for value, price, lower, upper in (
        (program.matrix @ x, y, program.lower, program.upper),
        (x, program.cost - y @ program.matrix, program.x_lower, program.x_upper),
    ):
        assert (lower <= value).all()
        assert (value <= upper).all()
        assert (value == upper)[price > 0].all()
        assert (value == lower)[price < 0].all()


def test_the_cases_are_those_of_this_version_of_the_generator():
    digest = hashlib.sha256()
    for number in range(100):
        p = program_of(generate(0, number))
        for part in (p.cost, p.matrix.toarray(), p.lower, p.upper, p.x_lower, p.x_upper, p.integer):
            digest.update(repr((part + 0.0).tolist()).encode())
    assert (generator.VERSION, digest.hexdigest()[:16]) == (1, "7d300970486dbe62")


@pytest.mark.skipif(not shutil.which("esolver"), reason="needs QSopt_ex")
def test_an_exact_solver_finds_the_same_optimum(tmp_path):
    for number in range(30):
        case = generate(7, number)
        expected = optimum(case)
        case.adapt(LP_ONLY)
        write_mps(program_of(case), tmp_path / "model.mps")
        command = ["esolver", "-O", "answer", "model.mps"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        assert (
            Fraction(re.search(r"Value = (\S+)", (tmp_path / "answer").read_text())[1]) == expected
        )


def test_a_relaxation_that_is_not_tight_has_a_proof_too(tmp_path):
    cases = [case for number in range(60) if not is_tight(case := generate(7, number))]
    assert any(prove_optimum(case).cuts for case in cases)
    assert any(isinstance(prove_optimum(case).y, Branch) for case in cases)
    gaps = []
    for case in cases:
        program = program_of(case)
        assert program.cost @ solve_program(program).x == pytest.approx(optimum(case), abs=1e-3)
        rows = write_mps(program, tmp_path / "model.mps")
        source = certificate.source(program, prove_optimum(case), rows)
        with pytest.raises(SystemExit, match=r"^0$"):
            exec(source, {"__name__": "__main__", "__file__": str(tmp_path / "certificate.py")})
        program.integer = np.zeros(len(program.cost))
        gaps.append(program.cost @ solve_program(program).x - optimum(case))
    assert np.median(gaps) > 0.1


def test_a_solver_without_general_integers_gets_the_same_optimum():
    for number in range(40):
        case = generate(7, number)
        expected = optimum(case)
        case.adapt(BINARY_ONLY)
        program = program_of(case)
        assert (program.integer == program.binary).all()
        assert optimum(case) == expected


@pytest.mark.parametrize(
    ("column", "row"),
    [
        ({"price": 1, "above": 1}, {}),
        ({"price": 1, "above": 1, "below": 0, "integer": True, "branched": True}, {"above": 2}),
        ({"integer": True}, {"price": 1, "above": 2}),
        ({}, {"price": 1, "above": 1}),
        ({"integer": True, "value": 0.5}, {}),
        ({"value": 0.1}, {}),
        ({}, {"below": -1}),
    ],
)
def test_a_false_proof_is_refused(column, row):
    x = Column(**column)
    with pytest.raises(UnprovedError):
        prove_optimum(Case([Constraint({x: 2}, **row)], [x]))
