"""The script that proves an optimum."""

import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments.jobs import Setup
from experiments.judging.reduce.decimals import Case, balanced, rescaled
from experiments.judging.reduce.proof import prove
from experiments.report.bug.scripts import certificate

MODELS = [("primal", "paper"), ("dual", "scaled"), ("perm", "joint")]
CASE = Case(*(tuple(map(Decimal, v.split())) for v in ("0.1 0.25 0.65", "0.45 0.05 0.5")))


def source(case, model):
    return certificate(case, Setup(*model, "matrix"), prove(case, model[0]))


def loaded(text):
    names = {"__name__": "certificate"}
    limit = sys.get_int_max_str_digits()
    exec(text, names)
    sys.set_int_max_str_digits(limit)
    return names


@st.composite
def cases(draw):
    weight = st.builds(
        Decimal.scaleb, st.integers(0, 4).map(Decimal), st.sampled_from([0, -1, -40])
    )
    n = draw(st.integers(1, 5))
    vector = st.lists(weight, min_size=n, max_size=n).filter(any)
    return Case(*(balanced(rescaled(draw(vector))) for _ in "pq"))


@pytest.mark.parametrize("model", MODELS, ids="-".join)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(case=cases())
def test_it_proves_the_optimum_that_brute_force_finds(model, case):
    p, q = ([Fraction(w) for w in vector] for vector in (case.p, case.q))
    orders = permutations(p) if model[0] == "perm" else [p]
    best = max(sum(min(a / b, 1) if b else 1 for a, b in zip(o, q, strict=True)) for o in orders)
    script = loaded(source(case, model))
    assert script["main"]() == 0
    assert script["OPTIMUM"] == best


@pytest.mark.parametrize("model", MODELS, ids="-".join)
def test_it_rejects_a_change_to_any_one_number(model):
    text = source(CASE, model)
    numbers = list(re.finditer(r'F\("[^"]+"\)', text))
    assert len(numbers) > 15
    for number in numbers:
        for sign in "+-":
            spoiled = f"{text[: number.end()]} {sign} F(1, 10**30){text[number.end() :]}"
            assert loaded(spoiled)["main"]() == 1, number


@pytest.mark.parametrize("model", MODELS, ids="-".join)
def test_it_rejects_equal_objectives_of_a_point_that_is_not_optimal(model):
    script = loaded(source(CASE, model))
    script["U"] = {(i, j): script["P"][j] for i in range(3) for j in range(3)}
    script |= {"OPTIMUM": Fraction(1), "ALPHA": [0, 0, 0], "BETA": [1, 0, 0]}
    assert script["claims"]()["the primal objective is the optimum"]
    assert script["claims"]()["the dual objective is the optimum"]
    assert script["main"]() == 1


def test_it_needs_no_package_and_takes_numbers_past_the_digits_that_python_prints():
    def status(text):
        command = [sys.executable, "-I", "-S", "-O", "-"]
        return subprocess.run(command, input=text.encode(), capture_output=True).returncode

    q = Decimal("0.6" + "0" * 5000 + "1"), Decimal("0.3" + "9" * 5001)
    text = source(Case((Decimal("0.5"),) * 2, q), MODELS[0])
    assert (status(text), status(text.replace("OPTIMUM = ", "OPTIMUM = 1 + "))) == (0, 1)
