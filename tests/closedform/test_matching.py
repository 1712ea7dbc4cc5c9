import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import closedform as cf
from tests.reference import fractions, gains, ratio, weight_pairs


def long_chain(n, rng):
    values = np.sort(10 ** rng.uniform(-rng.uniform(0.1, 8), 0, 2 * n))
    p, q = values[::2].copy(), values[1::2]
    p[-1] += q.sum() - p.sum()
    return rng.permutation(p), rng.permutation(q)


def clustered_chain(n, rng):
    """Wide and narrow gaps at random, so that the best split has many blocks."""
    values = np.exp(np.cumsum(10 ** rng.uniform(-4, 0, 2 * n)))
    p, q = values[::2].copy(), values[1::2]
    p[-1] += q.sum() - p.sum()
    return p, q


DRAWS = {
    "flat": lambda n, rng: rng.exponential(size=(2, n)),
    "20 decades": lambda n, rng: 10 ** rng.uniform(-20, 0, (2, n)),
    "300 decades": lambda n, rng: 10 ** rng.uniform(-300, 0, (2, n)),
    "ties and zeros": lambda n, rng: rng.integers(0, 4, (2, n)) + np.eye(1, n),
    "long chain": long_chain,
    "clustered chain": clustered_chain,
}


@pytest.mark.parametrize("draw", DRAWS)
def test_agrees_with_scipys_assignment_solver(draw):
    rng = np.random.default_rng(1)
    for n in rng.integers(1, 70, 120):
        p, q = (vector / vector.sum() for vector in DRAWS[draw](n, rng))
        table = gains(p, q)
        solution = cf.max_permuted_trace(p, q)
        assert sorted(solution.matching) == list(range(n))
        best = table[linear_sum_assignment(table, maximize=True)].sum()
        assert solution.trace == pytest.approx(best, abs=1e-12)
        assert table[np.arange(n), solution.matching].sum() == pytest.approx(best, abs=1e-12)


def best_trace_and_volume(p, q):
    """The largest trace of all matchings, and the largest |det| of those that have it."""
    diagonals = {tuple(map(ratio, order, q)) for order in set(permutations(p))}
    return max((sum(diagonal), math.prod(diagonal)) for diagonal in diagonals)


def assert_best_in_any_arithmetic(p, q):
    best = best_trace_and_volume(p, q)
    exact = cf.max_permuted_trace(p, q)
    assert (exact.trace, exact.abs_det) == best
    for scale in (1, 100, Fraction(3, 2)):
        found = cf.max_permuted_trace(*(scale * np.array([p, q])).astype(float), normalize=True)
        assert (found.trace, found.abs_det) == pytest.approx(best, rel=1e-12)


@given(weight_pairs(max_size=5))
def test_of_the_best_matchings_it_has_the_largest_volume(pair):
    assert_best_in_any_arithmetic(*pair)


@pytest.mark.parametrize(
    ("p", "q", "volume"),
    [
        ([1, 3, 6], [2, 4, 4], Fraction(3, 8)),
        ([3, 3, 3, 5, 1], [4, 2, 2, 5, 2], Fraction(3, 8)),
        ([3, 4, 3, 1, 3, 4], [2, 2, 2, 3, 6, 3], Fraction(1, 3)),
    ],
)
def test_matchings_that_tie_in_trace_and_not_in_volume(p, q, volume):
    assert_best_in_any_arithmetic(fractions(p) / sum(p), fractions(q) / sum(q))
    scales = np.arange(1, 200)[:, None] / 10
    stack = cf.max_permuted_trace(scales * p, scales[::-1] * q, normalize=True)
    assert stack.abs_det == pytest.approx(float(volume))


def test_small_counts_in_a_stack_against_every_matching():
    n, rng = 5, np.random.default_rng(0)
    p, q = 1 + rng.multinomial(2 * n, np.ones(n) / n, (2, 3000))
    diagonals = np.minimum(p[:, list(permutations(range(n)))] / q[:, None], 1)
    traces, volumes = diagonals.sum(axis=-1), diagonals.prod(axis=-1)
    tied = np.ma.masked_array(volumes, traces < traces.max(axis=1, keepdims=True) - 1e-9)
    assert (tied.min(axis=1) < 0.99 * tied.max(axis=1)).sum() > 10
    found = cf.max_permuted_trace(p / 10, q / 10, normalize=True)
    np.testing.assert_allclose(found.trace, traces.max(axis=1))
    np.testing.assert_allclose(found.abs_det, tied.max(axis=1))
