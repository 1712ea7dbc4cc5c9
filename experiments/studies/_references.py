"""Other people's algorithms for the same problems, as reference lines. Each gives the optimum."""

import numpy as np

from models.answer import Array
from models.weights import gains


def pot_trace(p: Array, q: Array) -> float:
    """(P) as a transport problem, by POT's network simplex."""
    import ot

    # POT only warns when its iteration limit cuts it short, so the limit is put out of reach.
    plan = ot.emd(q, p, -np.diag(1 / q), numItermax=10**9)
    return float((plan.diagonal() / q).sum())


def scipy_permuted_trace(p: Array, q: Array) -> float:
    """(P-Perm) by SciPy's assignment solver."""
    from scipy.optimize import linear_sum_assignment

    table = gains(p, q)
    return float(table[linear_sum_assignment(table, maximize=True)].sum())
