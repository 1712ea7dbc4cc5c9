"""Weights as decimals that sum to exactly 1, so that a case has an optimum in exact arithmetic."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import partial
from itertools import chain, product
from typing import TypeAlias

import numpy as np

from experiments.instances import Given, Instance

Decimals: TypeAlias = tuple[Decimal, ...]

FLOAT_DIGITS = 17
# Enough to add any floats' decimals without rounding.
_EXACT = Context(prec=1000)


@dataclass(frozen=True)
class DecimalWeights:
    p: Decimals
    q: Decimals

    @property
    def n(self) -> int:
        return len(self.p)

    @property
    def instance(self) -> Given:
        """The nearest floats. They sum to 1 up to rounding, so nothing rescales them."""
        p, q = (np.array(vector, dtype=float) for vector in (self.p, self.q))
        return Given("weights.csv", "weights", p, q)


def near(instance: Instance) -> Iterator[DecimalWeights]:
    """Cases next to an instance's floats, the nearest first. A fault may turn on the last bit."""
    vectors = [[Decimal(repr(w)) for w in vector.tolist()] for vector in instance.weights()]
    for digits, rank in product(range(FLOAT_DIGITS, 9, -1), range(min(instance.n, 4))):
        p, q = (balanced([rounded(w, digits) for w in vector], rank) for vector in vectors)
        # A tiny weight that took the difference would make it another instance.
        if p and q and all(map(partial(math.isclose, rel_tol=1e-6), p + q, chain(*vectors))):
            yield DecimalWeights(p, q)


def rounded(weight: Decimal, digits: int) -> Decimal:
    return Context(prec=digits).normalize(weight)


def rescaled(weights: Sequence[Decimal]) -> Decimals:
    """Divided by their sum, as nearly as floats could be."""
    with localcontext(_EXACT):
        total = sum(weights) or 1
        return tuple(rounded(weight / total, FLOAT_DIGITS) for weight in weights)


def balanced(weights: Sequence[Decimal], rank: int = 0) -> Decimals | None:
    """With a sum of exactly 1: the largest weight, or the one of that rank, takes the difference.

    None if that weight is too small to take it.
    """
    k = sorted(range(len(weights)), key=weights.__getitem__, reverse=True)[rank]
    with localcontext(_EXACT):
        rest = 1 - sum(weights) + weights[k]
        if rest <= 0:
            return None
        return tuple((rest if i == k else w).normalize() for i, w in enumerate(weights))


def places(weights: Iterable[Decimal]) -> int:
    """How many decimal places it takes to write them all out."""
    return sum(len(f"{weight:f}".partition(".")[2]) for weight in weights)


def text(weight: Decimal) -> str:
    """Every digit, with an exponent in place of a run of zeros."""
    return f"{weight:e}" if weight.adjusted() < -3 else f"{weight:f}"
