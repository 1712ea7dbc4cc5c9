"""Exact probabilities and means for random weights. ``docs/mathematics.md`` has the proofs.

A *flat-Dirichlet* vector is uniform on the simplex. p and q are independent, and Ū is the optimum
of (P).
"""

import math
import operator

import numpy as np
from scipy import special

from closedform.weights import Weights, check_float_weights

_UNDERFLOW_N = 600
_LEAST_LOG = -600
# From this concentration on, the logarithm of a weight is normal to within one part in 10⁸.
_NEARLY_NORMAL = 1e7


def uniqueness_probability(n: int) -> float:
    """How often (P) has one optimum, for independent flat-Dirichlet p and q of length ``n``.

    It is 2n / C(2n − 2, n − 1) from n = 3 on, and 1 below.

    Parameters
    ----------
    n
        The length of p and q.

    Returns
    -------
    float
        The probability.

    Raises
    ------
    ValueError
        If ``n`` is less than 1.

    Examples
    --------
    >>> uniqueness_probability(4)
    0.4
    """
    n = _checked_size(n)
    if n < 3:
        return 1.0
    return 2 * n / math.comb(2 * n - 2, n - 1) if n < _UNDERFLOW_N else 0.0


@np.errstate(divide="ignore", under="ignore")
def uniqueness_probability_given(p: Weights) -> float:
    """How often (P) has one optimum, for this p and a flat-Dirichlet q.

    It is (n − 1)! Σ_k Π_{i≠k} p_i + Σ_k p_k^(n−1) from n = 3 on, and 1 up to n = 3.
    """
    p = np.sort(check_float_weights(p, "p"))
    n = len(p)
    if n <= 3:
        return 1.0
    probability = (p ** (n - 1)).sum()
    if p[1] > 0:
        # The largest product leaves out the least weight, and the others are multiples of it.
        largest = np.exp(math.lgamma(n) + np.log(p[1:]).sum())
        probability += largest * (1 + (p[0] / p[1:]).sum())
    return min(float(probability), 1.0)


def mean_trace(n: int) -> float:
    """E tr Ū for flat-Dirichlet p and q: 1 + (n − 1)(H_(2n−2) − H_(n−1))."""
    n = _checked_size(n)
    return 1 + (n - 1) * _harmonic_difference(n)


def mean_log_det(n: int, concentration: float = 1.0) -> float:
    """E ln det Ū when p and q are Dirichlet, with every parameter equal to ``concentration``.

    It is −n ∫ F(x)(1 − F(x)) / x dx over [0, 1], where F is the CDF of one weight. For flat
    weights that is −n (H_(2n−2) − H_(n−1)).
    """
    n = _checked_size(n)
    if not 0 < concentration < math.inf:
        raise ValueError(f"concentration is {concentration}; it must be finite and above 0")
    if n == 1:
        return 0.0
    if concentration == 1:
        return -n * _harmonic_difference(n)
    return -n / 2 * _mean_log_distance(concentration, (n - 1) * concentration)


def mean_log_det_uniform_p(n: int) -> float:
    """E ln det Ū for p = 1/n and a flat-Dirichlet q: −n (ln n − Σ_{k<n} (1 − 1/n)^k / k)."""
    n = _checked_size(n)
    if n == 1:
        return 0.0
    k = np.arange(1, n)
    return -n * (math.log(n) - float((np.exp(k * math.log1p(-1 / n)) / k).sum()))


def _checked_size(n: int) -> int:
    n = operator.index(n)
    if n < 1:
        raise ValueError(f"n is {n}; it must be at least 1")
    return n


def _harmonic_difference(n: int) -> float:
    """H_(2n−2) − H_(n−1), where H_k = 1 + 1/2 + ... + 1/k."""
    return float((1 / np.arange(n, 2 * n - 1)).sum())


def _mean_log_distance(a: float, b: float) -> float:
    """E|ln X − ln Y| for independent X and Y with the distribution Beta(a, b), where a <= b."""
    from scipy import integrate  # It takes longer to import than all the rest of the package.

    deviation = math.sqrt(special.polygamma(1, a) - special.polygamma(1, a + b))
    if a >= _NEARLY_NORMAL:
        return 2 * deviation / math.sqrt(math.pi)

    def spread(t: float) -> float:
        """F(1 − F) at x = e^t."""
        if t < _LEAST_LOG:  # x underflows, and there F is a multiple of x^a.
            below = special.betainc(a, b, math.exp(_LEAST_LOG)) * math.exp(a * (t - _LEAST_LOG))
        else:
            below = special.betainc(a, b, math.exp(t))
        return float(below * (1 - below))

    # The pieces follow the bulk of ln X, and the bend near x = 1 / b, which is sharp beside that
    # bulk when a is small.
    mean = special.digamma(a) - special.digamma(a + b)
    bulk = mean + deviation * np.array([-40, -10, -3, 0, 3, 10])
    bend = np.array([-30, -3, 0, 3]) - math.log1p(b)
    points = [t for t in (*bulk[1:], *bend) if bulk[0] < t < 0]
    return float(2 * integrate.quad(spread, bulk[0], 0, points=points, epsabs=0, epsrel=1e-10)[0])
