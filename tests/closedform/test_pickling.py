"""What the library returns or raises can be sent to another process."""

import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import closedform as cf

P, Q = [0.5, 0.25, 0.25], [0.2, 0.3, 0.5]


def sent(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "call",
    [
        lambda: cf.max_trace([1, 2], [1, 2]),
        lambda: cf.max_trace([-1, 2], [1, 0]),
        lambda: cf.max_trace([1, 0], [0, 1]).inverse,
        lambda: cf.max_trace(*[[Fraction(1)] * 10_001] * 2),
        lambda: cf.max_trace(pd.Series(P), pd.Series(Q)[::-1]),
        lambda: cf.synthesize([1, 2], Q, "no such family"),
    ],
)
def test_errors_and_warnings_keep_their_kind_and_words(call):
    with pytest.raises((ValueError, Warning)) as caught:
        call()
    copy = sent(caught.value)
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))
    assert caught.type.__module__.startswith("closedform")


def test_solutions():
    stack, dual = cf.max_permuted_trace([P, Q], Q), cf.dual(P, Q)
    assert_array_equal(sent(stack)[0].inverse, sent(stack[0].inverse))
    assert_array_equal(sent(dual).gamma(), dual.gamma())
    residuals = cf.kkt_residuals(P, Q, stack[0].matrix, dual.alpha, dual.beta)
    assert sent(residuals) == residuals


@pytest.mark.parametrize(
    ("marginal", "family"),
    [
        (stats.norm(), "uniform"),
        (stats.Normal(mu=1, sigma=2), "beta"),
        (stats.truncate(stats.Normal(mu=1, sigma=2), 0, 5), "uniform"),
        (stats.Binomial(n=5, p=0.3), "uniform"),
        (stats.poisson(3, loc=0.1), "uniform"),
        ([1, 2, 2], [stats.beta(k, 4 - k) for k in (1, 2, 3)]),
    ],
)
def test_groups_after_they_have_been_used(marginal, family):
    def figures(groups):
        last = groups.conditionals[-1]
        return last.mean(), last.var(), last.rvs(random_state=0), groups.is_ordered

    groups = cf.synthesize(marginal, Q, family)
    assert figures(groups) == figures(sent(groups))
    assert np.array_equal(sent(groups.conditionals[0]).cdf(1), groups.conditionals[0].cdf(1))
