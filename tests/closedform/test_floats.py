"""Whatever the rounding, the matrix is finite, non-negative and stochastic, with no warning."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import closedform as cf
from tests.reference import flat_pair

generators = st.integers(0, 2**32).map(np.random.default_rng)
sizes = st.integers(1, 12)


def assert_sound(p, q):
    with np.errstate(all="raise"):
        solutions = [solve(p, q) for solve in (cf.max_trace, cf.max_permuted_trace, cf.max_volume)]
        matrices = [solution.matrix.toarray() for solution in solutions]
        other, d = cf.alternative_optimum(p, q), cf.dual(p, q)
        assert all(solution.log_abs_det <= 0 <= solution.abs_det for solution in solutions)
        assert (d.gamma() >= 0).all()
    p, q = (np.asarray(v, dtype=float) / np.sum(v, dtype=float) for v in (p, q))
    assert d.objective == pytest.approx(solutions[0].trace, abs=1e-13)
    for u in matrices if other is None else [*matrices, other]:
        assert (u >= 0).all()
        assert np.abs(u.sum(axis=1) - 1).max() < 1e-14
        assert np.abs(q @ u - p).max() < 1e-14


@given(sizes, generators)
def test_p_within_one_ulp_of_q(n, rng):
    q = rng.dirichlet(np.ones(n))
    assert_sound(np.nextafter(q, q + rng.integers(-1, 2, n)), q)
    assert_sound(np.nextafter(q, 0), q)
    assert_sound(np.nextafter(q, 2), q)


@given(sizes, generators)
def test_weights_over_300_decades(n, rng):
    assert_sound(*(v / v.sum() for v in 10 ** rng.uniform(-300, 0, (2, n))))


@given(sizes, generators)
def test_float32(n, rng):
    assert_sound(*rng.dirichlet(np.ones(n), 2).astype(np.float32))


@given(sizes, generators)
def test_zeros(n, rng):
    assert_sound(*rng.dirichlet(np.full(n, 0.005), 2))


def test_a_deficit_whose_surplus_is_lost_to_rounding():
    assert_sound([1, 1e-20], [1, 1e-17])
    assert cf.max_trace([1, 1e-20], [1, 1e-17]).trace == pytest.approx(1.001)


def test_the_logarithm_survives_where_the_determinant_underflows():
    p, q = flat_pair(5000)
    best = cf.max_trace(p, q)
    assert best.abs_det == 0
    assert best.log_abs_det == pytest.approx(np.minimum(np.log(p) - np.log(q), 0).sum())
