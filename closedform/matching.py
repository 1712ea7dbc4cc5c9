"""Which corner each vertex should be drawn to. ``docs/mathematics.md`` has the proofs.

p and q have the shape (..., n). A matching gives, for each q, the place of its p in ``p.flat``.
"""

import numpy as np

from closedform.arithmetic import Array, Indices, is_exact
from closedform.blocks import block_firsts
from closedform.limits import MAX_DENSE_N

# Losses of trace that differ by no more than this may differ only by the rounding of the weights.
_SLACK = 16 * float(np.finfo(float).eps)


def volume_matching(p: Array, q: Array) -> Indices:
    """The matching of largest |det|: the k-th smallest q goes with the k-th smallest p."""
    return _paired(_order(p), _order(q)).reshape(p.shape)


@np.errstate(under="ignore")
def trace_matching(p: Array, q: Array) -> Indices:
    """The matching that maximises Σ min(p[matching[i]] / q[i], 1), in O(n log n).

    Of several such matchings it is one with the largest |det|.
    """
    shape, slack = p.shape, 0 if is_exact(p) else _SLACK
    p_order, q_order = _order(p), _order(q)
    p, q = p.take(p_order), q.take(q_order)
    # The ranks with q <= p are exactly the chains that start with a q. They cost nothing as they
    # stand, so only the other ranks are matched anew. The margin keeps every loss above the slack.
    short = (q - p > 2 * slack * q).nonzero()[0]
    if short.size > 1:
        p, q = p[short], q[short]
        p_chained, q_chained, is_first = _chains(p, q, short // shape[-1])
        partner = _partners(block_firsts(p[p_chained], q[q_chained], is_first, slack))
        p_order[short[q_chained]] = p_order[short[p_chained[partner]]]
    return _paired(p_order, q_order).reshape(shape)


def row_starts(values: Array) -> Indices:
    """The place in ``values.flat`` at which each row starts, in a shape that broadcasts."""
    return np.arange(0, values.size, values.shape[-1]).reshape(*values.shape[:-1], 1)


def _order(values: Array) -> Indices:
    """The places in ``values.flat``, with each row's in the order of its values."""
    # A stable sort breaks ties alike on every CPU. It is several times slower, so it is kept for
    # the sizes at which someone can look at the matrix.
    order = values.argsort(kind="stable" if values.shape[-1] <= MAX_DENSE_N else None)
    if values.ndim == 1:
        return order
    order += row_starts(values)
    return order.ravel()


def _paired(p_order: Indices, q_order: Indices) -> Indices:
    matching = np.empty_like(p_order)
    matching[q_order] = p_order
    return matching


def _chains(p: Array, q: Array, instance: Indices) -> tuple[Indices, Indices, Array]:
    """Group ``p < q``, sorted within each instance, into chains p_1 < q_1 <= p_2 < ... < q_m.

    Returns the positions of the p's and of the q's, chain after chain, and a mark on the first
    pair of each chain.
    """
    m = len(p)
    points = np.concatenate([q, p])
    if instance[0] != instance[-1]:
        # Order by instance first. NumPy compares complex numbers by real, then by imaginary part.
        instances = np.concatenate([instance, instance])
        points = 2 * instances + points if is_exact(p) else instances + 1j * points
    is_p = points.argsort(kind="stable") >= m
    # A point at place t of the merged order, of rank k among its kind, follows t - k of the others.
    twice_rank = np.arange(0, 2 * m, 2)
    p_level = twice_rank - is_p.nonzero()[0]
    q_level = (~is_p).nonzero()[0] - twice_rank - 1
    narrow = np.min_scalar_type(p_level.max())  # NumPy sorts narrow integers by radix.
    p_chained = p_level.astype(narrow).argsort(kind="stable")
    q_chained = q_level.astype(narrow).argsort(kind="stable")
    chain = (instance * m + p_level)[p_chained]
    is_first = np.empty(m, dtype=bool)
    is_first[0], is_first[1:] = True, chain[1:] != chain[:-1]
    return p_chained, q_chained, is_first


def _partners(is_first: Array) -> Indices:
    """In a block each q takes the next p, except the last q, which takes the first p."""
    starts = is_first.nonzero()[0]
    partner = np.arange(1, len(is_first) + 1)
    partner[starts[1:] - 1], partner[-1] = starts[:-1], starts[-1]
    return partner
