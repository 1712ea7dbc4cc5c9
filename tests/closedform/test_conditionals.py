"""The methods that conditionals share with SciPy's frozen distributions."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import closedform as cf

Q = np.array([0.2, 0.3, 0.5])
HALVES = [0.5, 0.5]
families = pytest.mark.parametrize("family", ["uniform", "beta"])


def split(marginal, weights=Q, family="beta"):
    return cf.synthesize(marginal, weights, family, "monotone").conditionals


def test_means_of_a_shifted_poisson():
    means = [group.mean() for group in split(stats.poisson(3, loc=0.1))]
    assert_allclose(means, [1.714, 2.43, 4.056], atol=1e-3)


@families
@pytest.mark.parametrize("loc", [0.1, 0.14, -2.7, 1e6 + 0.3])
@pytest.mark.parametrize(
    "law",
    [
        lambda loc: stats.poisson(3, loc),
        lambda loc: stats.hypergeom(30, 12, N=9, loc=loc),
        lambda loc: stats.rv_discrete(values=([0, 1, 4, 8], [0.1, 0.2, 0.3, 0.4]))(loc=loc),
    ],
)
def test_a_shift_only_shifts(family, loc, law):
    k, levels = np.arange(12), np.linspace(0.01, 0.99, 9)
    plain, moved = (split(law(shift), family=family)[1] for shift in (0, loc))
    for x in (k + loc, np.round(k + loc, 2)):
        for name in ("pmf", "cdf", "sf", "logpmf", "logcdf"):
            assert_allclose(getattr(moved, name)(x), getattr(plain, name)(k), err_msg=name)
    assert (moved.ppf(levels) == plain.ppf(levels) + loc).all()
    assert (moved.rvs(50, 0) == plain.rvs(50, 0) + loc).all()
    assert_allclose(moved.stats(), [plain.mean() + loc, plain.var()], rtol=1e-9)
    bounded = moved.expect(np.ones_like, round(1 + loc, 2), round(4 + loc, 2))
    assert bounded == pytest.approx(plain.pmf([1, 2, 3, 4]).sum())


def test_listed_decimals_give_the_groups_of_their_ranks():
    rng = np.random.default_rng(0)
    for _ in range(100):
        values = np.sort(rng.choice(2000, 5, replace=False) - 500) / 100
        masses = rng.dirichlet(np.ones(5))
        groups = split(stats.rv_discrete(values=(values, masses)))
        # The k-th smallest of three draws, mixed by the north-west-corner matrix.
        ranks = np.diff(
            [stats.beta(k, 4 - k).cdf(np.append(0, masses.cumsum())) for k in (1, 2, 3)]
        )
        expected = np.array([[1, 0, 0], [4 / 9, 5 / 9, 0], [0, 1 / 3, 2 / 3]]) @ ranks
        assert_allclose([group.mean() for group in groups], expected @ values, atol=1e-12)
        assert_allclose(groups[1].pmf(values), expected[1], atol=1e-14)


@families
@pytest.mark.parametrize(
    "law",
    [
        stats.poisson(0.6),
        stats.poisson(1e10, loc=0.5),
        stats.zipf(3.5, loc=0.1),
        stats.betabinom(1000, 1, 0.001),
        stats.skellam(15, 8, loc=-0.3),
        stats.gamma(0.05),
        stats.t(2.1),
        stats.lognorm(3),
        stats.invgauss(0.15),
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
def test_means_and_variances_mix_back(family, law):
    means, variances = np.transpose([group.stats() for group in split(law, family=family)])
    assert Q @ means == pytest.approx(law.mean(), rel=1e-10, abs=1e-10)
    assert Q @ (variances + (means - law.mean()) ** 2) == pytest.approx(law.var(), rel=1e-6)


@pytest.mark.parametrize(
    ("marginal", "weights", "family", "law", "x"),
    [
        (stats.expon(), HALVES, "beta", stats.expon(scale=0.5), [-1, 1e-200, 0.3, 40, 2000]),
        (stats.norm(), HALVES, "uniform", stats.truncnorm(-np.inf, 0), [-100, -9, -0.5, 1]),
        (stats.uniform(), [0.01] * 100, "beta", stats.beta(1, 100), [1e-30, 0.01, 0.9999]),
        (stats.pareto(3), HALVES, "beta", stats.pareto(6), [1.5, 1e10]),
        (stats.Normal(mu=1, sigma=2), [1], "beta", stats.norm(1, 2), [-200, 0, 30, 200]),
        (stats.geom(0.5), HALVES, "beta", stats.geom(0.75), [0, 1, 2.5, 3, 60, 400]),
        (stats.Binomial(n=9, p=0.3), [1], "uniform", stats.binom(9, 0.3), [0, 2, 9, 10]),
        ([0, 1, 1, 1], HALVES, "beta", stats.bernoulli(9 / 16), [-1, 0, 0.5, 1]),
    ],
)
def test_a_lowest_group_whose_law_is_known(marginal, weights, family, law, x):
    group = split(marginal, weights, family)[0]
    density = "logpmf" if hasattr(law.dist, "pmf") else "logpdf"
    for name in (density, "logcdf", "logsf"):
        with np.errstate(divide="ignore"):
            expected = getattr(law, name)(x)
        if name == "logsf" and x[-1] == 0.9999:  # SciPy's underflows.
            expected = 100 * np.log1p(-np.array(x))
        assert_allclose(getattr(group, name)(x), expected, rtol=1e-9, atol=1e-16, err_msg=name)
        assert np.isnan(getattr(group, name)(np.nan))
    assert_allclose(group.stats("mvsk"), law.stats("mvsk"), rtol=1e-8, atol=1e-10)
    assert_allclose([group.std(), group.moment(3)], [law.std(), law.moment(3)])
    assert_allclose(group.interval([0.5, 0.99]), law.interval([0.5, 0.99]))
    low, high = law.ppf([0.2, 0.9])
    for bounds in ({"lb": low, "ub": high}, {"lb": high, "conditional": True}):
        assert group.expect(np.square, **bounds) == pytest.approx(law.expect(np.square, **bounds))
    halfnormal = stats.halfnorm().entropy()  # SciPy's is NaN with an infinite end.
    entropy = halfnormal if law.dist.name == "truncnorm" else law.entropy()
    assert group.entropy() == pytest.approx(entropy)


def test_logarithms_where_the_marginals_own_tail_underflows():
    low, high = split(stats.gamma(2), HALVES)
    tail, density = math.log(1001) - 1000, math.log(1000) - 1000
    assert_allclose([low.logsf(1000), high.logsf(1000)], [2 * tail, tail + math.log(2)])
    assert low.logpdf(1000) == pytest.approx(math.log(2) + tail + density)

    law = stats.poisson(900)
    low, high = split(law, HALVES)
    after, at = (special.logsumexp(law.logpmf(np.arange(k, 5000))) for k in (3001, 3000))
    assert low.logsf(3000) == pytest.approx(2 * after, rel=1e-12)
    assert low.logpmf(3000) == pytest.approx(law.logpmf(3000) + np.logaddexp(at, after), rel=1e-12)
    assert_allclose(high.logpmf([0, 1]), [-1800, -1800 + math.log(901**2 - 1)], rtol=1e-12)


def test_own_transforms_keep_the_upper_tail():
    high = cf.synthesize(stats.norm(), HALVES, [stats.beta(1, 2), stats.beta(2, 1)]).conditionals[1]
    assert high.logsf(40) == pytest.approx(math.log(2) + stats.norm.logsf(40))
    assert high.var() == pytest.approx(1 - 1 / math.pi)


@pytest.mark.parametrize("marginal", [stats.norm(), stats.poisson(3, loc=0.1), [1, 2, 2]])
def test_groups_can_be_sent_to_another_process(marginal):
    group = split(marginal)[1]
    assert pickle.loads(pickle.dumps(group)).stats() == group.stats()


def test_moments_that_do_not_exist():
    low, high = split(stats.pareto(1.5), HALVES)
    assert (low.var(), high.var()) == (pytest.approx(stats.pareto(3).var()), np.inf)
    assert low.moment(3) == np.inf
    low, high = split(stats.zipf(1.5), HALVES, "uniform")
    assert (low.mean(), high.mean()) == (pytest.approx(2 - 2 / special.zeta(1.5)), np.inf)
    assert np.isnan(split([7, 7, 7, 8], family="uniform")[0].stats("s"))


def test_expectations_of_steps_and_far_in_a_tail():
    group = split(stats.expon(scale=2e6), HALVES)[0]
    assert group.expect(lambda x: x > 1e6) == pytest.approx(math.exp(-1))
    assert group.expect(math.log) == pytest.approx(math.log(1e6) - np.euler_gamma)
    assert group.expect(lb=1e8, conditional=True) == pytest.approx(1.01e8)
    assert split(stats.geom(0.5), HALVES)[0].expect(lb=99, conditional=True) == pytest.approx(
        99 + 1 / 3
    )


@pytest.mark.parametrize(
    ("values", "word"),
    [
        (np.ma.masked_array([1, -999, 3], [0, 1, 0]), "masked"),
        ([1, np.ma.masked, 3], "masked"),
        (np.array(["2020", "NaT"], "M8[s]"), "NaT"),
        (pd.Series(pd.to_timedelta(["1s", None])), "NaT"),
        (pd.Series(pd.to_datetime(["2020", None], utc=True)), "NaT"),
        ([1.5, pd.NaT], "NaT"),
    ],
)
def test_missing_values_are_not_data(values, word):
    with pytest.raises(cf.SynthesisError, match=rf"samples\[1\] is {word}"):
        cf.synthesize(values, HALVES)
    groups = cf.synthesize(stats.norm(), HALVES)
    with pytest.raises(cf.SynthesisError, match=rf"x\[1\] is {word}"):
        groups.assign(values)


def test_masks_in_matrices_parameters_and_arguments():
    masked = np.ma.masked_array([0, 1], [1, 0])
    with pytest.raises(cf.SynthesisError, match=r"matrix\[2\] is masked"):
        cf.synthesize(stats.norm(), HALVES, method=[[1, 0], masked])
    with pytest.raises(cf.SynthesisError, match="parameter of the marginal is masked"):
        cf.synthesize(stats.norm(np.ma.masked), HALVES)
    assert_allclose(split(stats.uniform())[0].cdf(masked), [np.nan, 1])
    assert split(np.ma.masked_array([1, 3], False), [1])[0].mean() == 2


def histogram_moment(counts, edges, order):
    low, high = np.array(edges[:-1], float), np.array(edges[1:], float)
    means = (high ** (order + 1) - low ** (order + 1)) / ((order + 1) * (high - low))
    return np.dot(counts, means) / np.sum(counts)


@pytest.mark.parametrize(
    ("counts", "edges"),
    [
        ([999, 0, 1], [0, 1, 1000, 1001]),
        ([1, 0, 2, 0, 4], [-500, -499, 0, 1, 70, 72]),
        ([1e11, 0, 1], [0, 1, 1e6, 1e6 + 1]),
        (np.arange(4001) % 2, np.arange(4002)),
        np.histogram(np.append(np.random.default_rng(0).normal(size=3000), 400), bins=500),
    ],
)
def test_moments_of_a_marginal_with_gaps(counts, edges):
    law = stats.rv_histogram((counts, edges), density=False)
    for weights, family in (([1], "beta"), (Q, "beta"), (Q, "uniform")):
        groups = split(law, weights, family)
        for order in (1, 2, 4):
            mixed = np.dot(weights, [group.moment(order) for group in groups])
            exact = histogram_moment(counts, edges, order)
            assert mixed == pytest.approx(exact, rel=1e-6 if max(counts) < 1e10 else 1e-4)


def test_moments_of_two_normals_far_apart():
    parts = [stats.Normal(mu=0.0, sigma=1.0), stats.Normal(mu=100.0, sigma=2.0)]
    (group,) = split(stats.Mixture(parts, weights=[0.97, 0.03]), [1])
    assert group.stats() == pytest.approx((3, 0.97 + 0.03 * (4 + 100**2) - 9), rel=1e-6)


def test_a_marginal_that_is_too_irregular_gets_a_warning(monkeypatch):
    monkeypatch.setattr("closedform.synthesis.discretization._MOST_PANELS", 2_000)
    law = stats.rv_histogram((np.arange(401) % 2, np.arange(402) ** 2), density=False)
    with pytest.warns(cf.AccuracyWarning):
        split(law, [1])[0].var()


@pytest.mark.parametrize(
    ("marginal", "law"),
    [
        (stats.truncate(stats.Normal(), lb=0), stats.halfnorm()),
        (stats.exp(stats.Normal()), stats.lognorm(1)),
        (stats.abs(stats.Normal()), stats.halfnorm()),
        (2 * stats.Normal() + 1, stats.norm(1, 2)),
    ],
)
def test_transformed_distributions(marginal, law):
    (group,) = split(marginal, [1])
    assert (group.pdf(0.7), *group.stats()) == pytest.approx((law.pdf(0.7), *law.stats()))


def test_without_a_random_state_draws_follow_numpys_global_seed():
    groups = cf.synthesize(stats.norm(), Q)

    def draws(seed=None):
        if seed is not None:
            np.random.seed(seed)  # noqa: NPY002
        return groups.conditionals[0].rvs(3).tolist(), groups.assign(np.zeros(50)).tolist()

    first, second = draws(seed=1), draws()
    assert draws(seed=1) == first
    assert first[0] != second[0]
    assert first[1] != second[1]
