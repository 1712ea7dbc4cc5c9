"""The script that proves an optimum."""

import re
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import permutations
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.bugs.proof import Branch, Cut, Proof
from experiments.bugs.reduce.decimals import DecimalWeights, balanced, rescaled
from experiments.bugs.reduce.optimum import closed_form_proof
from experiments.bugs.reduce.reducer import program_of
from experiments.bugs.report import certificate
from experiments.jobs import Setup
from models import PROBLEMS, Program
from models.lpfile import write_mps

MODELS = [(p, f) for p, formulations in PROBLEMS.items() for f in formulations if f != "columns"]
CASE = DecimalWeights(*(tuple(map(Decimal, v.split())) for v in ("0.1 0.25 0.65", "0.45 0.05 0.5")))
# Maximise x + y with 2x + 2y <= 3 in integers. The relaxation has 1.5, and the optimum is 1.
KNAPSACK = Program.from_arrays([1, 1], [[2, 2]], upper=3, integer=True, maximize=True)


@pytest.fixture(scope="module")
def mps(tmp_path_factory):
    return tmp_path_factory.mktemp("certificate") / "model.mps"


def source(program, proof, mps):
    return certificate.source(program, proof, write_mps(program, mps))


def source_of(case, model, mps):
    program = program_of(case, Setup(*model, "matrix"))
    return source(program, closed_form_proof(case, model[0], program), mps)


def loaded(text):
    names = {"__name__": "certificate"}
    limit = sys.get_int_max_str_digits()
    exec(text, names)
    sys.set_int_max_str_digits(limit)
    return names


def holds(text, mps):
    try:
        return loaded(text)["main"](mps) == 0
    except SystemExit:
        return False


@st.composite
def cases(draw):
    weight = st.builds(
        Decimal.scaleb, st.integers(0, 4).map(Decimal), st.sampled_from([0, -1, -40, -320])
    )
    n = draw(st.integers(1, 4))
    vector = st.lists(weight, min_size=n, max_size=n).filter(any)
    return DecimalWeights(*(balanced(rescaled(draw(vector))) for _ in "pq"))


@pytest.mark.parametrize("model", MODELS, ids="-".join)
@settings(max_examples=15, derandomize=True, deadline=None)
@given(case=cases())
def test_it_proves_the_optimum_that_brute_force_finds(model, mps, case):
    p, q = ([Fraction(w) for w in vector] for vector in (case.p, case.q))
    orders = permutations(p) if model[0] == "perm" else [p]
    best = max(sum(min(a / b, 1) if b else 1 for a, b in zip(o, q, strict=True)) for o in orders)
    script = loaded(source_of(case, model, mps))
    assert script["main"](mps) == 0
    if model[1] in ("paper", "joint"):
        assert script["OPTIMUM"] == best
    else:  # The file holds rounded ratios. A subnormal double has only a few digits.
        is_subnormal = min(filter(None, p + q)) < sys.float_info.min
        assert script["OPTIMUM"] == pytest.approx(best, rel=1e-2 if is_subnormal else 1e-14)


@pytest.mark.parametrize("model", MODELS[:3], ids="-".join)
def test_it_rejects_a_change_to_any_one_number(model, mps):
    text = source_of(CASE, model, mps)
    numbers = list(re.finditer(r'F\("[^"]+"\)', text))
    assert len(numbers) > 8
    for number in numbers:
        for sign in "+-":
            spoiled = f"{text[: number.end()]} {sign} F(1, 10**30){text[number.end() :]}"
            assert not holds(spoiled, mps), number


@pytest.mark.parametrize("model", MODELS, ids="-".join)
def test_it_checks_the_model_in_the_file(model, mps):
    text = source_of(CASE, model, mps)
    assert holds(text, mps)
    mps.write_text(re.sub(r"(RHS r0) \S+", r"\1 1.000001", mps.read_text()))
    assert not holds(text, mps)


def test_it_rejects_equal_objectives_of_a_point_that_is_not_optimal(mps, capsys):
    program = program_of(CASE, Setup("primal", "paper", "matrix"))
    every_row_p = Proof([Fraction(w) for w in CASE.p] * 3, {0: 1}, exact={})
    assert not holds(source(program, every_row_p, mps), mps)
    assert capsys.readouterr().out.endswith("OPTIMUM\nFAILS: no feasible point is better\n")


@pytest.mark.parametrize("sign", [1, -1])
def test_it_takes_ranged_and_free_rows_and_every_kind_of_bound(sign, mps):
    # The best x0 + x1 - x2 is 0.3 + 2. No MPS range states the first row, so it is split.
    matrix = [[1, 1, 0, 0], [1, 0, 0, 1], [0, 1, 1, 1]]
    program = Program.from_arrays(
        *([sign, sign, -sign, 0], matrix, [-1e20 / 3, -inf, -4], [0.3, inf, 8]),
        *([-inf, -inf, -2, 1], [inf, 5, 7, 1], [False, True, True, False]),
        maximize=sign > 0,
    )
    proof = Proof([0.3, 0, -2, 1], [sign, 0, 0])
    assert holds(source(program, proof, mps), mps)
    assert proof.optimum(program) == sign * (Fraction(0.3) + 2)
    assert not holds(source(program, replace(proof, y=[0, 0, 0]), mps), mps)
    assert not holds(source(program, replace(proof, x=[0.3 - 0.5, 0.5, -2, 1]), mps), mps)


@pytest.mark.parametrize(
    ("proof", "is_valid"),
    [
        (Proof([1, 0], [0.5]), False),
        (Proof([1, 0], [0, 1], [Cut([1, 1], 1, [0.5])]), True),
        (Proof([0, 0], [0, 1], [Cut([1, 1], 0, [0.5])]), False),
        (Proof([1, 0], Branch(0, 0, Branch(1, 1, [0], [1]), Branch(1, 0, [0], [1]))), False),
        (
            Proof(
                [1, 0],
                Branch(0, 0, Branch(1, 1, [0], [1]), Branch(1, 0, Branch(0, 1, [0], [1]), [1])),
            ),
            True,
        ),
    ],
)
def test_cuts_and_branches_need_integers(proof, is_valid, mps):
    assert holds(source(KNAPSACK, proof, mps), mps) == is_valid
    relaxed = Program.from_arrays([1, 1], [[2, 2]], upper=3, maximize=True)
    assert not holds(source(relaxed, proof, mps), mps)


def test_it_needs_no_package_and_takes_numbers_past_the_digits_that_python_prints(mps):
    def status(text):
        (script := mps.with_name("certificate.py")).write_text(text)
        command = [sys.executable, "-I", "-S", "-O", script]
        return subprocess.run(command, capture_output=True).returncode

    q = Decimal("0.6" + "0" * 5000 + "1"), Decimal("0.3" + "9" * 5001)
    text = source_of(DecimalWeights((Decimal("0.5"),) * 2, q), MODELS[0], mps)
    assert (status(text), status(text.replace("OPTIMUM = ", "OPTIMUM = 1 + "))) == (0, 1)
