import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import closedform as cf
from tests.reference import random_vertex

Q = np.array([1 / 3, 1 / 9, 1 / 2, 1 / 18])
Z = np.linspace(0, 1, 257)
NORMAL = stats.norm()
METHODS = ["trace", "permuted", "volume", "monotone"]
SQUARES = [lambda z: 2 * z - z**2, lambda z: z**2]
CONTINUOUS = {"frozen": stats.gamma(2, scale=3), "new-style": stats.Normal(mu=1, sigma=2)}
DISCRETE = {
    "frozen": (stats.poisson(4), np.arange(60)),
    "new-style": (stats.Binomial(n=10, p=0.3), np.arange(11)),
    "listed": (stats.rv_discrete(values=([0.5, 1.7, 4], [0.2, 0.3, 0.5])), np.array([0.5, 1.7, 4])),
    "samples": ([3, 1, 1, 2.5, 1, 3, 8], np.array([1, 2.5, 3, 8])),
}
families = pytest.mark.parametrize("family", ["uniform", "beta"])
family_names = st.sampled_from(["uniform", "beta"])
counts = st.lists(st.integers(0, 50) | st.floats(1e-30, 1), min_size=1, max_size=9).filter(any)


@families
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [1, 2, 30, 500])
def test_the_transforms_mix_back_to_the_identity(family, method, n):
    q = np.random.default_rng(n).dirichlet(np.ones(n))
    t = cf.synthesize(NORMAL, q, family, method).transform(Z)
    assert np.abs(q @ t - Z).max() < 1e-12
    assert (t[:, 0] == 0).all() and (t[:, -1] == 1).all()
    assert np.diff(t).min() > -1e-14


@given(st.integers(1, 6), st.integers(0, 100), family_names)
def test_any_feasible_matrix_is_coherent(n, seed, family):
    rng = np.random.default_rng(seed)
    q = rng.dirichlet(np.ones(n))
    u = random_vertex(np.full(n + 1, 1 / (n + 1)), q, rng)
    assert_allclose(q @ cf.synthesize(NORMAL, q, family, u).transform(Z), Z, atol=1e-12)


@pytest.mark.parametrize("n", [2, 7, 60])
@pytest.mark.parametrize(("family", "extra"), [("uniform", 0), ("beta", 1)])
def test_the_spacing_of_the_base_transforms(n, family, extra):
    distances = cf.synthesize(NORMAL, np.full(n, 1 / n), family).wasserstein()
    steps = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    assert_allclose(distances, steps / (n + extra), atol=1e-12)


@families
def test_distances_between_crossing_conditionals(family):
    groups = cf.synthesize(NORMAL, Q, family)
    first, second = groups.conditionals[:2]
    x = np.linspace(-9, 9, 200_001)
    expected = integrate.trapezoid(np.abs(first.cdf(x) - second.cdf(x)), x)
    assert groups.wasserstein(conditionals=True)[0, 1] == pytest.approx(expected, abs=1e-6)


@given(counts, family_names, st.none() | st.integers(1, 40))
def test_monotone_is_always_ordered(weights, family, components):
    groups = cf.synthesize(
        NORMAL, weights, family, "monotone", components=components, normalize=True
    )
    t = groups.transform(Z)
    assert groups.is_ordered
    assert (np.diff(t, axis=0) <= 1e-13).all()
    assert_allclose(groups.weights @ t, Z, atol=1e-12)


@families
def test_the_groups_of_example_3_cross_although_their_means_are_in_order(family):
    groups = cf.synthesize(NORMAL, Q, family)
    assert not groups.is_ordered
    assert groups.out_of_order == [0]
    assert np.diff([group.mean() for group in groups.conditionals]).min() > 0


def test_more_components_part_groups_that_coincide():
    q = [0.05, 0.05, 0.9]
    assert cf.synthesize(NORMAL, q, method="monotone").coinciding == [0]
    assert cf.synthesize(NORMAL, q, method="monotone", components=20).coinciding == []


@families
@pytest.mark.parametrize("kind", CONTINUOUS)
def test_continuous_conditionals_are_consistent(family, kind):
    marginal = CONTINUOUS[kind]
    groups = cf.synthesize(marginal, Q, family)
    levels = np.linspace(0.013, 0.987, 12).reshape(3, 4)
    for group in groups.conditionals:
        x = group.ppf(levels)
        assert_allclose(group.cdf(x), levels, atol=1e-12)
        assert_allclose(group.sf(x), 1 - levels, atol=1e-12)
        assert_allclose(group.pdf(x), (group.cdf(x + 1e-6) - group.cdf(x - 1e-6)) / 2e-6, rtol=1e-5)
        assert np.isnan([group.cdf(np.nan), group.pdf(np.nan), group.ppf(1.5)]).all()
    assert_allclose(
        sum(w * g.pdf(x) for w, g in zip(Q, groups.conditionals, strict=True)), marginal.pdf(x)
    )
    assert Q @ [group.mean() for group in groups.conditionals] == pytest.approx(marginal.mean())


@families
@pytest.mark.parametrize("kind", DISCRETE)
def test_discrete_conditionals_are_consistent(family, kind):
    marginal, values = DISCRETE[kind]
    groups = cf.synthesize(marginal, Q, family)
    masses = np.array([group.pmf(values) for group in groups.conditionals])
    expected = np.array([3, 1, 2, 1]) / 7 if kind == "samples" else marginal.pmf(values)
    assert_allclose(Q @ masses, expected, atol=1e-14)
    for group, mass in zip(groups.conditionals, masses, strict=True):
        likely = values[mass > 1e-9]
        assert_allclose(group.cdf(values + 0.25), mass.cumsum(), atol=1e-14)
        assert (group.ppf(group.cdf(likely[:-1])) == likely[:-1]).all()
        assert (group.isf(group.sf(likely[:-1])) == likely[:-1]).all()
        assert group.pmf(values[0] + 0.25) == 0
        assert group.mean() == pytest.approx(mass @ values)
        drawn = group.rvs(20_000, random_state=0)
        assert_allclose((drawn[:, None] == values).mean(axis=0), mass, atol=0.015)


def test_means_are_those_of_order_statistics():
    groups = cf.synthesize(stats.expon(), np.full(5, 0.2))
    assert_allclose([g.mean() for g in groups.conditionals], np.cumsum(1 / np.arange(5, 0, -1)))


def test_means_under_heavy_tails():
    low, middle, high = cf.synthesize(stats.cauchy(), np.full(3, 1 / 3)).conditionals
    assert (low.mean(), middle.mean(), high.mean()) == (-np.inf, pytest.approx(0, abs=1e-9), np.inf)
    for law in (stats.zipf(2.5), stats.pareto(1.01), stats.fisk(1.1), stats.geom(1e-5)):
        assert Q @ [g.mean() for g in cf.synthesize(law, Q).conditionals] == pytest.approx(
            law.mean()
        )


def test_tails_keep_their_digits():
    smaller, larger = cf.synthesize(NORMAL, [0.5, 0.5]).conditionals
    tail = NORMAL.sf(8)
    assert_allclose([smaller.sf(8), larger.sf(8), larger.cdf(-8)], [tail**2, 2 * tail, tail**2])
    assert_allclose([smaller.isf(tail**2), larger.ppf(tail**2)], [8, -8])
    assert_allclose(smaller.pdf(8), 2 * tail * NORMAL.pdf(8))
    lower, upper = cf.synthesize(NORMAL, [0.5, 0.5], "uniform").conditionals
    assert_allclose([lower.sf(8), upper.sf(8)], [0, 2 * tail])


def test_a_quantile_on_a_flat_stretch_is_its_left_end():
    u = [[0.5, 0, 0, 0.5], [0, 0.5, 0.5, 0]]
    outer, inner = cf.synthesize(stats.uniform(), [0.5, 0.5], "uniform", u).conditionals
    assert outer.ppf(0.5) == pytest.approx(0.25)
    assert_allclose(inner.ppf([0, 1]), [0.25, 0.75])


@pytest.mark.parametrize(
    "family", ["uniform", "beta", SQUARES, [stats.beta(1, 2), stats.beta(2, 1)]]
)
def test_samples_and_assigned_observations_follow_their_groups(family):
    q = Q if isinstance(family, str) else np.array([0.3, 0.7])
    groups, rng = cf.synthesize(NORMAL, q, family), np.random.default_rng(0)
    drawn = [g.rvs(round(18_000 * w), rng) for w, g in zip(q, groups.conditionals, strict=True)]
    assert stats.kstest(np.concatenate(drawn), NORMAL.cdf).pvalue > 1e-3
    x = NORMAL.rvs(18_000, rng)
    assigned = groups.assign(x, rng)
    assert stats.chisquare(np.bincount(assigned), 18_000 * q).pvalue > 1e-3
    for i, group in enumerate(groups.conditionals):
        assert stats.kstest(drawn[i], group.cdf).pvalue > 1e-3
        assert stats.kstest(x[assigned == i], group.cdf).pvalue > 1e-3


@families
def test_tied_observations_are_shared_between_groups(family):
    x = np.repeat([0.0, 1.0], [27_000, 9_000])
    groups = cf.synthesize(x, Q, family)
    assigned = groups.assign(x, 0)
    assert_allclose(np.bincount(assigned) / len(x), Q, atol=0.01)
    for i, group in enumerate(groups.conditionals):
        assert x[assigned == i].mean() == pytest.approx(group.pmf(1), abs=0.03)


def test_draws_have_the_shape_asked_for_and_follow_the_seed():
    group = cf.synthesize(NORMAL, Q).conditionals[0]
    assert np.ndim(group.rvs()) == 0
    assert group.rvs((2, 3), np.random.RandomState(1)).shape == (2, 3)
    assert (group.rvs(5, random_state=7) == group.rvs(5, random_state=7)).all()


def test_own_transforms_with_unequal_weights():
    pieces = [stats.uniform(0, 0.2), stats.uniform(0.2, 0.8)]
    groups = cf.synthesize(stats.uniform(), [0.2, 0.8], pieces, base_weights=[0.2, 0.8])
    assert_allclose([group.mean() for group in groups.conditionals], [0.1, 0.6], atol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": "gamma"}, "choose from uniform, beta"),
        ({"method": "best"}, "choose from trace, permuted, volume, monotone"),
        ({"components": 5}, "only 'monotone'"),
        ({"method": "monotone", "components": 0}, "positive integer"),
        ({"method": [[1, 0], [1, 0]]}, "not feasible: column 0"),
        ({"method": [[1.5, -0.5], [-0.5, 1.5]]}, r"matrix\[0, 1\] is -0.5"),
        ({"method": [[1, 1], [0, 1]]}, "row 0 of the matrix sums to 2"),
        ({"family": [np.sqrt, np.square]}, "not coherent"),
        ({"family": [lambda z: z / 2, np.square]}, "not from 0 to 1"),
        ({"family": [lambda z: z + np.sin(2 * np.pi * z), np.square]}, "decreases"),
        ({"family": SQUARES, "base_weights": [1]}, "2 base transforms but 1"),
        ({"marginal": [1, np.nan]}, r"samples\[1\] is nan"),
        ({"marginal": stats.norm(0, -1)}, "outside their domain"),
        ({"marginal": stats.gamma}, "all its parameters"),
        ({"weights": [0.5, 0.6]}, "weights sums to 1.1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        cf.synthesize(**{"marginal": NORMAL, "weights": [0.5, 0.5]} | arguments)
