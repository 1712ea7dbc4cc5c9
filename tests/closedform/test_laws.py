"""Each law against quadrature of its definition, enumeration or a limit."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import integrate, special, stats

from closedform import laws


def flat_mean(function, n, start=0):
    """The mean of a function of one flat-Dirichlet weight, which is 0 below ``start``."""
    return integrate.quad(lambda x: function(x) * (n - 1) * (1 - x) ** (n - 2), start, 1)[0]


@pytest.mark.parametrize("n", [2, 3, 10])
def test_flat_means_against_quadrature(n):
    def loss(q):
        return integrate.quad(lambda p: (1 - p / q) * (n - 1) * (1 - p) ** (n - 2), 0, q)[0]

    def log_ratio(p):
        return flat_mean(lambda q: math.log(p / q), n, start=p)

    assert laws.mean_trace(n) == pytest.approx(n * (1 - flat_mean(loss, n)))
    assert laws.mean_log_det(n) == pytest.approx(n * flat_mean(log_ratio, n))
    assert laws.mean_log_det_uniform_p(n) == pytest.approx(n * log_ratio(1 / n))


@pytest.mark.parametrize(("n", "a"), [(2, 0.5), (10, 0.05), (4, 3), (6, 200), (10**6, 2)])
def test_any_concentration_against_quadrature_over_the_quantiles(n, a):
    # For independent X and Y with the quantile function Q, E|X − Y| = 2 ∫ (2u − 1) Q(u) du.
    def integrand(u):
        return (2 * u - 1) * math.log(special.betaincinv(a, (n - 1) * a, u))

    expected = -n * integrate.quad(integrand, 0, 1, epsabs=1e-10)[0]
    assert laws.mean_log_det(n, a) == pytest.approx(expected, rel=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [2, 10, 10**6])
def test_extreme_concentrations_approach_their_limits(n):
    # For a small A, −A ln p_1 is 0 with the probability 1/n, and otherwise exponential.
    assert laws.mean_log_det(n, 1e-3) == pytest.approx(-(n - 1 / n) / 2e-3, rel=1e-5)
    # For a large A, ln p_1 is normal with the variance (n − 1) / (n A).
    for a in (1e6, 1e12):
        limit = -math.sqrt(n * (n - 1) / (a * math.pi))
        assert laws.mean_log_det(n, a) == pytest.approx(limit, rel=1e-6)


def volume_with_signs(p, above):
    """The share of the simplex in which q > p exactly at ``above``, by inclusion and exclusion."""
    below = p[~above]
    return sum(
        (-1) ** sum(flipped) * max(1 - p[above].sum() - below @ flipped, 0) ** (len(p) - 1)
        for flipped in product([0, 1], repeat=len(below))
    )


@pytest.mark.parametrize(
    "counts", [[1, 2, 3], [1, 1, 1, 1], [5, 1, 2, 3, 9], [0, 1, 2, 3], [0, 0, 1, 2], [0, 0, 0, 1]]
)
def test_uniqueness_for_a_fixed_p_against_enumeration(counts):
    p = np.array(counts) / sum(counts)
    patterns = map(np.array, product([False, True], repeat=len(p)))
    unique = [above for above in patterns if min(above.sum(), (~above).sum()) <= 1]
    expected = sum(volume_with_signs(p, above) for above in unique)
    assert laws.uniqueness_probability_given(p) == pytest.approx(expected)


@pytest.mark.parametrize("n", [4, 12, 200])
def test_uniqueness_for_a_uniform_p(n):
    expected = (math.factorial(n) + n) / n ** (n - 1)
    assert laws.uniqueness_probability_given([1 / n] * n) == pytest.approx(expected, 1e-11, 0)


def test_uniqueness_for_a_flat_p_is_the_mean_over_p():
    gammas = stats.expon.ppf(stats.qmc.Sobol(5, rng=0).random(1024))
    mean = np.mean([laws.uniqueness_probability_given(g / g.sum()) for g in gammas])
    assert laws.uniqueness_probability(5) == pytest.approx(mean, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_the_smallest_and_a_large_size():
    assert laws.mean_trace(1) == laws.uniqueness_probability_given([1]) == 1
    assert laws.mean_log_det(1) == laws.mean_log_det(1, 0.1) == laws.mean_log_det_uniform_p(1) == 0
    n = 10**6  # The weights are then nearly independent and exponential.
    assert laws.uniqueness_probability(n) == laws.uniqueness_probability_given([1 / n] * n) == 0
    assert laws.mean_trace(n) == pytest.approx(n * math.log(2), rel=1e-5)
    assert laws.mean_log_det(n) == pytest.approx(-n * math.log(2), rel=1e-5)
    assert laws.mean_log_det_uniform_p(n) == pytest.approx(-n * special.exp1(1), rel=1e-5)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="n is 0"):
        laws.mean_trace(0)
    with pytest.raises(ValueError, match="concentration is 0"):
        laws.mean_log_det(3, 0)
