import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import closedform as cf
from tests.reference import gains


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
