from fractions import Fraction

import numpy as np
import pytest

import closedform as cf
from tests.reference import KNOWN, fractions


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: case["name"])
@pytest.mark.parametrize("exact", [True, False])
def test_known_answers(case, exact):
    p, q = (fractions(case[name]).astype(object if exact else float) for name in "pq")

    def expected(text):
        return Fraction(text) if exact else pytest.approx(float(Fraction(text)), abs=1e-14)

    best, permuted = cf.max_trace(p, q), cf.max_permuted_trace(p, q)
    assert best.matrix.toarray().ravel().tolist() == list(map(expected, np.ravel(case["matrix"])))
    assert best.trace == expected(case["trace"])
    assert best.abs_det == expected(case["abs_det"])
    assert cf.dual(p, q).objective == expected(case["trace"])
    assert cf.is_unique(p, q) is case["unique"]
    assert permuted.trace == expected(case["permuted_trace"])
    assert cf.max_volume(p, q).abs_det == expected(case["max_abs_det"])
    if case["permuted_matching"] is not None:
        assert permuted.matching.tolist() == case["permuted_matching"]
        assert permuted.abs_det == expected(case["permuted_abs_det"])


def test_second_optimum_of_example_1_is_the_printed_one():
    p, q = (fractions(KNOWN[0][name]) for name in "pq")
    printed = fractions([["0", "1/2", "1/2", "0"], ["3/4", "0", "0", "1/4"]])
    assert (cf.alternative_optimum(p, q)[2:] == printed).all()
