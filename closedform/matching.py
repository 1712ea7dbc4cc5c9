"""Which corner each vertex should be drawn to. ``docs/mathematics.md`` has the proofs."""

import math

import numpy as np

from closedform.arithmetic import Array, Indices
from closedform.limits import MAX_DENSE_N


def volume_matching(p: Array, q: Array) -> Indices:
    """The matching of largest |det|: the k-th smallest q goes with the k-th smallest p."""
    matching = np.empty(len(p), dtype=np.intp)
    matching[_order(q)] = _order(p)
    return matching


def trace_matching(p: Array, q: Array) -> Indices:
    """The matching that maximises Σ min(p[matching[i]] / q[i], 1), in O(n log n)."""
    p_order, q_order = _order(p), _order(q)
    p, q = p[p_order], q[q_order]
    # The ranks with q <= p are exactly the chains that start with a q. They cost nothing as they
    # stand, so only the other ranks are matched anew.
    short = np.flatnonzero(p < q)
    if short.size:
        p, q = p[short], q[short]
        p_chained, q_chained, lengths = _chains(p, q)
        partner = _match_chains(p[p_chained], q[q_chained], lengths)
        p_order[short[q_chained]] = p_order[short[p_chained[partner]]]
    matching = np.empty_like(p_order)
    matching[q_order] = p_order
    return matching


def _order(values: Array) -> Indices:
    # A stable sort breaks ties alike on every CPU. It is several times slower, so it is kept for
    # the sizes at which someone can look at the matrix.
    return np.argsort(values, kind="stable" if len(values) <= MAX_DENSE_N else None)


def _chains(p: Array, q: Array) -> tuple[Indices, Indices, Indices]:
    """Group sorted ``p < q`` into chains p_1 < q_1 <= p_2 < ... < q_m.

    Returns the positions of the p's and of the q's, chain after chain, and the chains' lengths.
    """
    m = len(p)
    is_p = np.argsort(np.concatenate([q, p]), kind="stable") >= m
    # A point at place t of the merged order, of rank k among its kind, follows t - k of the others.
    twice_rank = np.arange(0, 2 * m, 2)
    p_level = twice_rank - np.flatnonzero(is_p)
    q_level = np.flatnonzero(~is_p) - twice_rank - 1
    lengths = np.bincount(p_level)
    narrow = np.min_scalar_type(len(lengths))  # NumPy sorts narrow integers by radix.
    return (
        np.argsort(p_level.astype(narrow), kind="stable"),
        np.argsort(q_level.astype(narrow), kind="stable"),
        lengths,
    )


def _match_chains(p: Array, q: Array, lengths: Indices) -> Indices:
    """For each q of the concatenated chains, the position of its p."""
    ends = np.cumsum(lengths)
    is_long = lengths > 1
    firsts = np.ones(len(p), dtype=bool)
    for start, end in zip((ends - lengths)[is_long].tolist(), ends[is_long].tolist(), strict=True):
        firsts[start:end] = False
        firsts[start:end][_block_starts(p[start:end].tolist(), q[start:end].tolist())] = True
    # In a block each q takes the next p, except the last q, which takes the first p.
    starts = np.flatnonzero(firsts)
    partner = np.arange(1, len(p) + 1)
    partner[np.append(starts[1:], len(p)) - 1] = starts
    return partner


def _block_starts(p: list[float], q: list[float]) -> list[int]:
    """Split one chain into the blocks a..b that minimise the sum of the losses 1 - p[a] / q[b].

    With f(a) the least loss of the pairs before a, the last block of the pairs up to b starts at
    the a that minimises f(a) - p[a] / q[b]. A later start is better than an earlier one until q
    reaches its *expiry*, so the starts worth keeping form a stack with the best on top. Only the
    *rise* of f from one start to the next is stored, which keeps floats accurate and fractions
    short.
    """
    below: list[tuple[int, float, float, float]] = []
    top_rise: float
    top, top_p, top_rise, top_expiry = 0, p[0], 0, math.inf
    best = [0]
    for b in range(1, len(p)):
        p_b, q_b, q_before = p[b], q[b], q[b - 1]
        rise = (q_before - top_p) / q_before
        expiry = (p_b - top_p) / rise
        while expiry >= top_expiry:
            rise += top_rise
            top, top_p, top_rise, top_expiry = below.pop()
            expiry = (p_b - top_p) / rise
        if q_b < expiry:
            below.append((top, top_p, top_rise, top_expiry))
            top, top_p, top_rise, top_expiry = b, p_b, rise, expiry
        else:
            while q_b >= top_expiry:
                top, top_p, top_rise, top_expiry = below.pop()
        best.append(top)

    starts = [best[-1]]
    while starts[-1]:
        starts.append(best[starts[-1] - 1])
    return starts
