import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import closedform as cf

HALVES = [0.5, 0.5]


@pytest.mark.parametrize(
    ("q", "message"),
    [
        ([1.5, -0.5], r"q\[1\] is -0.5"),
        ([np.nan, 1], r"q\[0\] is nan"),
        ([0, np.inf], r"q\[1\] is inf"),
        ([0.5, None], r"q\[1\] is None"),
        ([0.5, "0.5"], r"q\[1\] is '0.5'"),
        ([0.5j, 0.5], r"q\[0\] is 0.5j"),
        ([1, 10**400], r"q\[1\] is too large"),
        (np.ma.masked_array(HALVES, [0, 1]), r"q\[1\] is masked"),
        ([0.5, np.ma.masked], r"q\[1\] is masked"),
        (np.array([1, "NaT"], "m8[ns]"), r"q\[1\] is NaT"),
        ([1, np.timedelta64("NaT", "s")], r"q\[1\] is NaT"),
        ([0.5, 0.499], "q sums to 0.999, not 1; pass normalize=True"),
        ([0, 0], "q sums to 0"),
        ([0.5, 0.25, 0.25], "p has 2 entries and q has 3"),
        ([], "q is empty"),
        ([[0.5], [0.5]], "one-dimensional"),
        ([[0.5], HALVES], "flat sequence"),
    ],
)
def test_bad_weights_are_named(q, message):
    with pytest.raises(cf.WeightsError, match=message):
        cf.max_trace(HALVES, q)


def test_a_sum_close_to_one_is_renormalised():
    p, _ = cf.check_weights([0.2, 0.3, 0.50000005], [0.5, 0.25, 0.25])
    assert p[0] == pytest.approx(0.2 / 1.00000005, rel=1e-15)


def test_typed_ties_survive_a_sum_that_is_one_up_to_rounding():
    p, q = [0.3, 0.4, 0.2, 0.1], [0.3, 0.4, 0.05, 0.25]
    assert np.sum(p) != np.sum(q)
    assert cf.check_weights(p, q)[0].tolist() == p
    assert cf.is_unique(p, q)


def test_normalize_takes_counts_and_sums_that_overflow():
    assert cf.max_trace([1e308, 1e308], [1, 3], normalize=True).trace == pytest.approx(5 / 3)


def test_arguments_are_neither_changed_nor_kept():
    p, q = np.array(HALVES), np.array([0.2, 0.8])
    best, dual = cf.max_trace(p, q), cf.dual(p, q)
    assert (p.tolist(), q.tolist()) == (HALVES, [0.2, 0.8])
    q[:] = HALVES
    assert best.trace == 1.625
    assert dual.gamma()[0, 1] == 1.25


def test_one_float_makes_the_arithmetic_inexact():
    thirds = [Fraction(1, 3), Fraction(2, 3)]
    assert cf.max_trace(thirds, np.array([0, 1])).trace == Fraction(5, 3)
    assert type(cf.max_trace(thirds, HALVES).trace) is float


def test_limits_are_named():
    with pytest.raises(cf.LimitError, match="10,000 in exact mode"):
        cf.max_trace(*[[Fraction(1, 10_001)] * 10_001] * 2)
    with pytest.raises(cf.LimitError, match="20,000 for a dense matrix"):
        cf.max_trace(*np.ones((2, 20_001)), normalize=True).matrix.toarray()


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, closedform; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pyomo", "pulp", "pandas", "matplotlib", "scipy.optimize"} & set(loaded)
