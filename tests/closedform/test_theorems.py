"""The paper's lemmas and theorems, and the results past it, in exact arithmetic."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import closedform as cf
from tests.reference import (
    brute_force_permuted_trace,
    determinant,
    random_vertex,
    ratio,
    weight_pairs,
)

solvers = st.sampled_from([cf.max_trace, cf.max_permuted_trace, cf.max_volume])
generators = st.integers(0, 2**32).map(np.random.default_rng)
positive_pairs = weight_pairs(zeros=False)


def assert_feasible(u, p, q):
    assert (u >= 0).all()
    assert (u.sum(axis=1) == 1).all()
    assert (q @ u == p).all()


@given(weight_pairs(), solvers)
def test_the_matrix_is_feasible_and_made_of_fractions(pair, solve):
    solution = solve(*pair)
    u = solution.matrix.toarray()
    assert_feasible(u, *pair)
    assert all(type(entry) is Fraction for entry in u.ravel())
    assert solution.trace == u[np.arange(len(u)), solution.matching].sum()


@given(weight_pairs())
def test_the_dual_is_feasible(pair):
    p, q = pair
    d = cf.dual(p, q)
    gamma = np.outer(q, d.alpha) + d.beta[:, None] - np.eye(len(p), dtype=int)
    assert (d.gamma() == gamma).all()
    assert (gamma >= 0).all()


@given(weight_pairs())
def test_complementary_slackness_and_strong_duality(pair):
    p, q = pair
    best, d = cf.max_trace(p, q), cf.dual(p, q)
    assert not (best.matrix.toarray() * d.gamma()).any()
    assert best.trace == d.objective == p @ d.alpha + d.beta.sum()
    assert cf.kkt_residuals(p, q, best.matrix, d.alpha, d.beta).largest == 0


@given(positive_pairs, generators)
def test_no_feasible_matrix_has_a_larger_diagonal_entry(pair, rng):
    assert (random_vertex(*pair, rng).diagonal() <= cf.max_trace(*pair).eigenvalues).all()


@given(weight_pairs())
def test_a_second_optimum_exists_exactly_when_the_first_is_not_unique(pair):
    best, other = cf.max_trace(*pair), cf.alternative_optimum(*pair)
    assert (other is None) == cf.is_unique(*pair)
    if other is not None:
        assert_feasible(other, *pair)
        assert other.trace() == best.trace
        assert (other != best.matrix.toarray()).any()


@given(weight_pairs(max_size=5), generators)
def test_uniqueness_agrees_with_the_width_of_the_optimal_face(pair, rng):
    p, q = (vector.astype(float) for vector in pair)
    n = len(p)
    rows = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(q, np.eye(n)), np.eye(n).ravel()])
    sums = np.concatenate([np.ones(n), p, [sum(map(ratio, p, q))]])
    direction = rng.normal(size=n * n)
    low, high = (linprog(sign * direction, A_eq=rows, b_eq=sums).x for sign in (1, -1))
    assert cf.is_unique(*pair) == (np.abs(high - low).max() < 1e-9)


@given(weight_pairs(max_size=3))
def test_the_optimum_is_unique_up_to_three_points(pair):
    assert cf.is_unique(*pair)


@given(positive_pairs, solvers)
def test_the_inverse_inverts(pair, solve):
    p, q = pair
    solution = solve(p, q)
    u, v = solution.matrix.toarray(), solution.inverse.toarray()
    assert (u @ v == np.eye(len(p))).all()
    assert (v.sum(axis=1) == 1).all()
    assert (p @ v == q).all()


@given(positive_pairs)
def test_the_inverse_is_an_m_matrix(pair):
    best = cf.max_trace(*pair)
    v = best.inverse.toarray()
    assert (v[~np.eye(len(v), dtype=bool)] <= 0).all()
    assert all(determinant(v[:k, :k]) > 0 for k in range(1, len(v) + 1))
    assert best.inverse.is_m_matrix()
    assert best.matrix.is_m_matrix() == (pair[0] == pair[1]).all()


@given(positive_pairs)
def test_each_index_has_a_row_or_a_column_that_is_zero_off_the_diagonal(pair):
    best = cf.max_trace(*pair)
    for matrix in (best.matrix.toarray(), best.inverse.toarray()):
        filled = matrix != 0
        assert (np.minimum(filled.sum(axis=0), filled.sum(axis=1)) == 1).all()


@given(positive_pairs, solvers, st.fractions(-2, 2, max_denominator=50))
def test_the_eigenvalues_are_the_diagonal(pair, solve, x):
    solution = solve(*pair)
    shift = x * np.eye(len(pair[0]), dtype=int)
    u = solution.matrix.toarray()[:, solution.matching]
    v = solution.inverse.toarray()[solution.matching]
    assert determinant(u - shift) == (solution.eigenvalues - x).prod()
    assert determinant(v - shift) == (1 / solution.eigenvalues - x).prod()


@given(weight_pairs(), solvers)
def test_the_determinant(pair, solve):
    solution = solve(*pair)
    size = abs(determinant(solution.matrix.toarray()))
    assert solution.abs_det == size
    assert solution.log_abs_det == pytest.approx(math.log(size) if size else -math.inf, abs=1e-12)


@given(weight_pairs())
def test_the_permuted_trace_beats_every_permutation(pair):
    assert cf.max_permuted_trace(*pair).trace == brute_force_permuted_trace(*pair)


@given(weight_pairs())
def test_the_volume_beats_every_permutation(pair):
    p, q = pair
    best = max(math.prod(map(ratio, order, q)) for order in permutations(p))
    assert cf.max_volume(p, q).abs_det == best


@given(weight_pairs(max_size=5, zeros=False), generators, st.fractions(0, 1, max_denominator=20))
def test_the_volume_bounds_feasible_matrices_made_another_way(pair, rng, share):
    bound = cf.max_volume(*pair).abs_det
    for _ in range(5):
        first, second = random_vertex(*pair, rng), random_vertex(*pair, rng)
        for u in (first, share * first + (1 - share) * second):
            assert_feasible(u, *pair)
            assert abs(determinant(u)) <= bound


@given(st.integers(1, 9), generators)
def test_the_probability_of_uniqueness_matches_a_simulation(n, rng):
    draws = 20_000
    p, q = rng.dirichlet(np.ones(n), (2, draws))
    share = (np.minimum((p > q).sum(axis=1), (p < q).sum(axis=1)) <= 1).mean()
    law = cf.uniqueness_probability(n)
    assert abs(share - law) <= 5 * math.sqrt(law * (1 - law) / draws)


def test_the_probability_of_uniqueness_at_known_sizes():
    assert list(map(cf.uniqueness_probability, [3, 4, 5, 6, 10**6])) == [1, 2 / 5, 1 / 7, 1 / 21, 0]


@pytest.mark.parametrize(
    "counts", [[3, 3, 3, 3, 3], [7, 2, 2, 2, 2], [5, 4, 3, 2, 1], [5, 5, 4, 1, 0], [5, 4, 2, 2, 2]]
)
def test_the_optima_that_a_solver_finds_span_the_face_and_have_one_volume(counts):
    p, q, n = np.array(counts) / 15, np.full(5, 3 / 15), 5
    best = cf.max_trace(p, q)
    rows = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(q, np.eye(n)), np.eye(n).ravel()])
    directions = np.random.default_rng(0).normal(size=(10, n * n))
    optima = np.array(
        [linprog(c, A_eq=rows, b_eq=[*[1] * n, *p, best.trace]).x for c in directions]
    )
    assert cf.face_dimension(p, q) == np.linalg.matrix_rank(optima - optima[0], tol=1e-7)
    assert np.linalg.det(optima.reshape(-1, n, n)) == pytest.approx(best.abs_det)
    distances = np.abs(optima - best.matrix.toarray().ravel()).max(axis=1)
    assert ((distances < 1e-7) == cf.is_unique(p, q)).all()
