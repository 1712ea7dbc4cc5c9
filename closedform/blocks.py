"""Splitting chains p_1 < q_1 <= p_2 < ... < q_m into the blocks that lose the least trace.

A block a..b loses 1 - p[a] / q[b]. With f(a) the least loss of the pairs before a, the last block
of the pairs up to b starts at the a that minimises f(a) - p[a] / q[b]. A later start is better than
an earlier one until q passes its *expiry*, so the starts worth keeping form a stack with the best
on top. Only the *rise* of f from one start to the next is stored, which keeps floats accurate and
fractions short.

Of starts that tie, the latest gives the largest |det|. Each block's loss is lowered by a *slack*,
so that the latest also wins when only rounding tells them apart.
"""

import math

import numpy as np

from closedform.arithmetic import Array, Indices

# A step through all chains at once pays as long as this many of them have not ended.
_MANY_CHAINS = 64


def block_firsts(p: Array, q: Array, is_first: Array, slack: float) -> Array:
    """Mark the first pair of each block, given chains in a row and a mark on the first of each."""
    bounds = np.concatenate([is_first.nonzero()[0], [len(p)]])
    starts, lengths = bounds[:-1], bounds[1:] - bounds[:-1]
    firsts = is_first.copy()
    longest_together = np.sort(lengths)[-_MANY_CHAINS] if len(starts) >= _MANY_CHAINS else 1
    if longest_together > 1:
        together = (lengths > 1) & (lengths <= longest_together)
        _split_together(p, q, starts[together], lengths[together], slack, firsts)
    alone = lengths > longest_together
    for start, length in zip(starts[alone].tolist(), lengths[alone].tolist(), strict=True):
        chain = slice(start, start + length)
        firsts[chain][_split(p[chain].tolist(), q[chain].tolist(), slack)] = True
    return firsts


def _split(p: list[float], q: list[float], slack: float) -> list[int]:
    """The positions at which the blocks of one chain start."""
    below: list[tuple[int, float, float, float]] = []
    top_rise: float
    top, top_p, top_rise, top_expiry = 0, p[0], 0, math.inf
    best = [0]
    for b, p_b, q_b, q_before in zip(range(1, len(p)), p[1:], q[1:], q, strict=False):
        rise = (q_before - top_p) / q_before - slack
        expiry = (p_b - top_p) / rise
        while expiry >= top_expiry:
            rise += top_rise
            top, top_p, top_rise, top_expiry = below.pop()
            expiry = (p_b - top_p) / rise
        if q_b <= expiry:
            below.append((top, top_p, top_rise, top_expiry))
            top, top_p, top_rise, top_expiry = b, p_b, rise, expiry
        else:
            while q_b > top_expiry:
                top, top_p, top_rise, top_expiry = below.pop()
        best.append(top)

    starts = [best[-1]]
    while starts[-1]:
        starts.append(best[starts[-1] - 1])
    return starts


@np.errstate(under="ignore")
def _split_together(
    p: Array, q: Array, starts: Indices, lengths: Indices, slack: float, firsts: Array
) -> None:
    """Do what ``_split`` does in many chains at once, and mark the blocks' starts in ``firsts``.

    The arithmetic is the same step for step, so a chain's blocks do not depend on its company.
    """
    best, below = np.arange(len(p)), np.empty(len(p), dtype=np.intp)
    rises, expiries = np.empty_like(p), np.full_like(p, math.inf)
    ends = starts + lengths
    b, end = starts + 1, ends
    while b.size:
        top, p_b, q_b, q_before = best[b - 1], p[b], q[b], q[b - 1]
        rise = (q_before - p[top]) / q_before - slack
        expiry = (p_b - p[top]) / rise
        k = np.flatnonzero(expiry >= expiries[top])
        while k.size:
            rise[k] += rises[top[k]]
            top[k] = below[top[k]]
            expiry[k] = (p_b[k] - p[top[k]]) / rise[k]
            k = k[expiry[k] >= expiries[top[k]]]
        below[b], rises[b], expiries[b] = top, rise, expiry
        k = np.flatnonzero(q_b > expiry)
        while k.size:
            best[b[k]] = below[best[b[k]]]
            k = k[q_b[k] > expiries[best[b[k]]]]
        k = np.flatnonzero(b + 1 < end)
        b, end = b[k] + 1, end[k]

    while ends.size:
        ends = best[ends - 1]
        ends = ends[~firsts[ends]]
        firsts[ends] = True
