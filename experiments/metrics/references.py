"""General algorithms from other libraries, against which the closed form is timed."""

import numpy as np

from models.answer import Array
from models.weights import gains


def pot_trace(p: Array, q: Array) -> float:
    """The optimum of (P) for weights p and q, as a transport problem by POT's network simplex."""
    import ot

    # POT only warns when its iteration limit cuts it short, so the limit is put out of reach.
    plan = ot.emd(q, p, -np.diag(1 / q), numItermax=10**9)
    return float((plan.diagonal() / q).sum())


def scipy_permuted_trace(p: Array, q: Array) -> float:
    """The optimum of (P-Perm) for weights p and q, by SciPy's assignment solver."""
    from scipy.optimize import linear_sum_assignment

    table = gains(p, q)
    return float(table[linear_sum_assignment(table, maximize=True)].sum())
