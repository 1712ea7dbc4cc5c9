"""Many instances in one call: each gets what a call of its own gives."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import closedform as cf
from closedform.weights import check_stacks
from tests.reference import fractions

SOLVERS = [cf.max_trace, cf.max_permuted_trace, cf.max_volume]
HALVES = [0.5, 0.5]


def counts(rng, shape):
    return rng.integers(0, 5, shape) + np.eye(1, shape[-1], dtype=int)[0]


def shuffled_shares(rng, shape):
    """Tenths with one sum in p and q, whose ties only the rescaling can part."""
    p = counts(rng, shape[1:]) / 10
    return np.array([p, rng.permuted(p, axis=-1)])


def within_rounding(rng, shape):
    q = rng.dirichlet(np.ones(shape[-1]), shape[1:-1])
    return q * (1 + rng.integers(-60, 60, shape) * np.finfo(float).eps)


DRAWS = {
    "flat": lambda rng, shape: rng.exponential(size=shape),
    "ties and zeros": counts,
    "30 decades": lambda rng, shape: 10 ** rng.uniform(-30, 0, shape),
    "tenths": shuffled_shares,
    "float32": lambda rng, shape: shuffled_shares(rng, shape).astype(np.float32),
    "within rounding": within_rounding,
    "column order": lambda rng, shape: np.asfortranarray(rng.exponential(size=shape)),
    "fractions": lambda rng, shape: fractions(counts(rng, shape).tolist()),
}


def assert_rows_equal_single_calls(p, q, rows):
    for function in (cf.is_unique, cf.face_dimension):
        stack = function(p, q, normalize=True)
        assert stack[rows].tolist() == [function(p[k], q[k], normalize=True) for k in rows]
    checked = np.array(check_stacks(p, q, normalize=True))
    for k in rows:
        assert_array_equal(checked[:, k], cf.check_weights(p[k], q[k], normalize=True))
    for solve in SOLVERS:
        stack = solve(p, q, normalize=True)
        singles = [solve(p[k], q[k], normalize=True) for k in rows]
        for name in ("trace", "abs_det", "log_abs_det", "eigenvalues", "matching"):
            assert_array_equal(getattr(stack, name)[rows], [getattr(s, name) for s in singles])
        for k, single in zip(rows, singles, strict=True):
            assert np.array_equal(stack[k].matrix.toarray(), single.matrix.toarray())


@pytest.mark.parametrize("draw", DRAWS)
@settings(max_examples=10)
@given(n=st.integers(2, 12), seed=st.integers(0, 2**32))
def test_each_row_of_a_stack_equals_the_single_call(draw, n, seed):
    assert_rows_equal_single_calls(*DRAWS[draw](np.random.default_rng(seed), (2, 4, n)), range(4))


@pytest.mark.parametrize("draw", DRAWS)
def test_so_it_does_when_the_chains_of_many_rows_are_split_together(draw):
    p, q = DRAWS[draw](np.random.default_rng(0), (2, 100, 40))
    alone = [cf.max_permuted_trace(*pair, normalize=True) for pair in zip(p, q, strict=True)]
    together = cf.max_permuted_trace(p, q, normalize=True)
    assert_array_equal(together.matching, [solution.matching for solution in alone])


def test_leading_axes_broadcast_and_are_indexed_as_in_numpy():
    rng = np.random.default_rng(0)
    p, q = rng.dirichlet(np.ones(5), (3, 1)), rng.dirichlet(np.ones(5), 4)
    stack, single = cf.max_permuted_trace(p, 3 * q, normalize=True), cf.max_permuted_trace
    assert (stack.matching.shape, stack.matrix.shape) == ((3, 4, 5), (3, 4, 5, 5))
    assert stack[2, 1].trace == stack[-1][1].trace == pytest.approx(single(p[2, 0], q[1]).trace)
    for index in (np.s_[1:], np.s_[..., 0], stack.trace > 3.5, [2, 0]):
        assert_array_equal(stack[index].trace, stack.trace[index])
    assert [solution.trace for solution in stack[0]] == stack.trace[0].tolist()
    assert cf.is_unique(p[0, 0], q).shape == (4,)
    with pytest.raises(IndexError):
        stack[0, 0, 0]
    with pytest.raises(TypeError, match="one instance"):
        stack[0, 0][0]


def test_one_instance_gives_plain_numbers():
    best = cf.max_volume([HALVES], [0.2, 0.8])[0]
    assert {type(best.trace), type(best.abs_det), type(best.log_abs_det)} == {float}
    assert cf.is_unique(HALVES, HALVES) is True
    assert type(cf.face_dimension(HALVES, HALVES)) is int
    assert type(cf.max_trace([[Fraction(1), 0]], [0, 1])[0].trace) is Fraction


@pytest.mark.parametrize("solve", SOLVERS)
def test_no_instances_and_instances_of_one_weight(solve):
    assert solve(np.empty((0, 2)), HALVES).log_abs_det.shape == (0,)
    assert solve(np.ones((3, 1, 1)), [1]).trace.tolist() == [[1], [1], [1]]
    assert check_stacks([[2], [3]], [1], normalize=True)[0].tolist() == [[1], [1]]


def test_a_surplus_that_rounding_hides_is_restored_in_its_own_row():
    p = np.array([[1, 1e-20], HALVES, [1e-20, 1], HALVES])
    q = np.array([[1, 1e-17], HALVES, [1e-17, 1], [0.2, 0.8]])
    assert_rows_equal_single_calls(p, q, range(4))


@pytest.mark.parametrize(
    ("q", "message"),
    [
        ([HALVES, [1.5, -0.5]], r"instance 1: q\[1\] is -0.5"),
        ([[HALVES, HALVES], [[np.nan, 1], HALVES]], r"instance \(1, 0\): q\[0\] is nan"),
        ([HALVES, [0.5, "0.5"]], r"instance 1: q\[1\] is '0.5'"),
        ([HALVES, [1, 10**400]], r"instance 1: q\[1\] is too large"),
        (np.ma.masked_array([HALVES] * 2, [[0, 0], [1, 0]]), r"instance 1: q\[0\] is masked"),
        ([[HALVES, np.ma.masked_array(HALVES, [0, 1])]], r"instance \(0, 1\): q\[1\] is masked"),
        ([HALVES, [0.5, 0.4], [1, 2]], "instance 1: q sums to 0.9, not 1; pass normalize"),
        ([HALVES, [0, 0]], "instance 1: q sums to 0;"),
        ([[0.5, 0.25, 0.25]], "p has 2 entries and q has 3 in each instance"),
        ([[], []], "q is empty"),
        ([[0.5], [0.5]], r"shape \(2, 1\); use .ravel"),
        (pd.DataFrame([HALVES, HALVES]), "cannot have labels"),
        ([pd.Series(HALVES), pd.Series(HALVES)], "cannot have labels"),
        ([pd.DataFrame([HALVES, HALVES])], "cannot have labels"),
    ],
)
@pytest.mark.parametrize("function", [cf.max_permuted_trace, cf.is_unique])
def test_bad_stacks_are_named(function, q, message):
    with pytest.raises(cf.WeightsError, match=message):
        function(HALVES, q)


def test_stacks_of_different_lengths_are_refused():
    with pytest.raises(cf.WeightsError, match=r"p has shape \(2, 2\) and q has shape \(3, 2\)"):
        cf.max_trace([HALVES] * 2, [HALVES] * 3)


@pytest.mark.parametrize("function", [cf.check_weights, cf.dual, cf.alternative_optimum])
def test_the_other_functions_take_one_instance(function):
    with pytest.raises(cf.WeightsError, match="one-dimensional"):
        function([HALVES, HALVES], HALVES)


@pytest.mark.parametrize(
    "use",
    [
        np.asarray,
        lambda matrix: matrix.T,
        lambda matrix: matrix @ HALVES,
        lambda matrix: HALVES @ matrix,
        cf.StructuredMatrix.diagonal,
        cf.StructuredMatrix.min,
        cf.StructuredMatrix.inverse,
        cf.StructuredMatrix.is_m_matrix,
    ],
)
def test_the_matrices_of_a_stack_are_used_one_at_a_time(use):
    with pytest.raises(ValueError, match=r"solution\[k\]"):
        use(cf.max_trace([HALVES, HALVES], [0.2, 0.8]).matrix)
