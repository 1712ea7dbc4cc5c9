import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse.linalg import aslinearoperator

import closedform as cf
from tests.reference import flat_pair


@given(st.integers(1, 7), st.integers(0, 100), st.booleans())
def test_it_behaves_as_its_dense_form(n, seed, invert):
    solution = cf.max_permuted_trace(*flat_pair(n, seed))
    matrix = solution.inverse if invert else solution.matrix
    dense, x = matrix.toarray(), np.random.default_rng(seed).normal(size=(n, 3))
    operator = aslinearoperator(matrix)
    for found, expected in [
        (matrix @ x, dense @ x),
        (matrix @ x[:, 0].tolist(), dense @ x[:, 0]),
        (x.T @ matrix, x.T @ dense),
        (x[:, 0] @ matrix, x[:, 0] @ dense),
        (matrix.T.toarray(), dense.T),
        (operator @ x, dense @ x),
        (operator.T @ x, dense.T @ x),
        (matrix.diagonal(), dense.diagonal()),
        (matrix.min(), dense.min()),
        (solution.matrix @ solution.inverse, np.eye(n)),
    ]:
        assert_allclose(found, expected, atol=1e-11)


def test_a_million_points_are_solved_and_checked_without_a_dense_matrix():
    p, q = flat_pair(10**6)
    best, dual = cf.max_trace(p, q), cf.dual(p, q)
    assert_allclose(p @ best.inverse, q, atol=1e-12)
    assert cf.kkt_residuals(p, q, best.matrix, dual.alpha, dual.beta).largest < 1e-6


def test_a_singular_matrix_says_why_it_has_no_inverse():
    with pytest.raises(cf.SingularMatrixError, match=r"p\[0\] is 0 and q\[0\] is not"):
        _ = cf.max_trace([0, 1], [0.5, 0.5]).inverse


@given(st.integers(1, 6), st.integers(0, 100))
def test_kkt_residuals_of_any_pair_match_their_definitions(n, seed):
    p, q = flat_pair(n, seed)
    rng = np.random.default_rng(seed)
    u, (alpha, beta) = rng.normal(size=(n, n)), rng.normal(size=(2, n))
    gamma = np.outer(q, alpha) + beta[:, None] - np.eye(n)
    found = cf.kkt_residuals(p, q, u, alpha, beta)
    assert found.row_sum == pytest.approx(np.abs(u.sum(axis=1) - 1).max())
    assert found.barycenter == pytest.approx(np.abs(u.T @ q - p).max())
    assert found.nonnegativity == pytest.approx(max(-u.min(), 0))
    assert found.dual_feasibility == pytest.approx(max(-gamma.min(), 0))
    assert found.complementary_slackness == pytest.approx(abs((u * gamma).sum()))


def test_a_missing_value_is_never_a_small_residual():
    assert np.isnan(cf.kkt_residuals([1], [1], [[1]], [np.nan], [1]).largest)
