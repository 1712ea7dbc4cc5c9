"""Making a failing case smaller: first n, then the digits."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product

from experiments.instances import Instance
from experiments.jobs import Row
from experiments.judging.reduce import decimals
from experiments.judging.reduce.decimals import FLOAT_DIGITS, Case, Vector, balanced, rounded
from models import Status

CLEAR = 1e-4
"""An error this large is clear of the tolerance. A maintainer dismisses one that sits on it."""

# Up to this n, it is cheap to try every pair of an entry of p and another of q.
_ALL_PAIRS_N = 12


def same_fault(row: Row, other: Row) -> bool:
    return _symptom(row) == _symptom(other)


def _symptom(row: Row) -> tuple[str, str, str]:
    """The status tells apart the ways of giving up, and the words one error from another."""
    words = re.findall(r"[A-Za-z]{4,}", row["message"]) if row["status"] == Status.ERROR else []
    return row["cause"], row["status"], " ".join(words)


def error(row: Row) -> float:
    """What put the answer over the tolerance. A claim without a point is infinitely far out."""
    found = row.get("residual" if row["cause"] == "violation" else "rel_gap")
    return math.inf if found is None or math.isnan(found) else found


class Shrinker:
    """Holds the best case so far, so that an interrupted search loses nothing.

    ``trial`` solves and judges an instance. ``fault`` is what it gave for the original one.
    """

    def __init__(self, trial: Callable[[Instance], Row], fault: Row) -> None:
        self._trial, self._fault = trial, fault
        self._least_error = min(error(fault), CLEAR)
        self._tried: set[Case] = set()
        self.best: tuple[Case, Row] | None = None

    def start(self, cases: Iterable[Case]) -> bool:
        """Begin with the first of these that shows the fault, if any does."""
        # Even a step in the last digit moves the error, so the first case may fall a little short.
        self._least_error /= 2
        found = any(self._accept(case.p, case.q) for case in cases)
        if self.best is not None:
            self._least_error = min(error(self.best[1]), CLEAR)
        return found

    def shrink(self) -> None:
        """Each step lowers n or the number of decimal places, so this ends."""
        before = None
        while self._case != before:
            before = self._case
            self._drop_blocks()
            self._drop_pairs()
            self._round_all()
            for side, i in product("pq", range(self._case.n)):
                self._shorten(side, i)

    @property
    def _case(self) -> Case:
        assert self.best is not None
        return self.best[0]

    def _accept(self, p: Vector | None, q: Vector | None) -> bool:
        if p is None or q is None or (case := Case(p, q)) in self._tried:
            return False
        self._tried.add(case)
        if self.best is not None and _size(case) >= _size(self._case):
            return False
        row = self._trial(case.instance)
        if not same_fault(row, self._fault) or error(row) < self._least_error:
            return False
        self.best = case, row
        if error(row) >= CLEAR:
            self._least_error = CLEAR
        return True

    def _drop_blocks(self) -> None:
        width = self._case.n
        while width := width // 2:
            start = 0
            while start < self._case.n and width < self._case.n:
                block = range(start, start + width)
                if not self._drop(block, block):
                    start += width

    def _drop_pairs(self) -> None:
        while 1 < (n := self._case.n) <= _ALL_PAIRS_N:
            singles = [range(i, i + 1) for i in range(n)]
            if not any(self._drop(*pair) for pair in product(singles, singles)):
                return

    def _drop(self, from_p: range, from_q: range) -> bool:
        p = [w for i, w in enumerate(self._case.p) if i not in from_p]
        q = [w for i, w in enumerate(self._case.q) if i not in from_q]
        # Without rescaling, a tiny weight stays on its side of a solver's thresholds.
        return self._accept(balanced(p), balanced(q)) or self._accept(
            balanced(decimals.rescaled(p)), balanced(decimals.rescaled(q))
        )

    def _round_all(self) -> None:
        for digits in range(1, FLOAT_DIGITS):
            p, q = ([rounded(w, digits) for w in v] for v in (self._case.p, self._case.q))
            if self._accept(balanced(p), balanced(q)):
                return

    def _shorten(self, side: str, i: int) -> None:
        weights = getattr(self._case, side)
        for weight in _simpler(weights[i]):
            changed = balanced([*weights[:i], weight, *weights[i + 1 :]])
            if changed is not None:
                case = replace(self._case, **{side: changed})
                if self._accept(case.p, case.q):
                    return


def _size(case: Case) -> tuple[int, int]:
    return case.n, decimals.places(case.p + case.q)


def _simpler(weight: Decimal) -> Iterator[Decimal]:
    """With fewer digits, and then less tiny: a case should be no more extreme than it must be."""
    for digits in range(1, min(len(weight.as_tuple().digits), FLOAT_DIGITS + 1)):
        yield rounded(weight, digits)
    zeros = -weight.adjusted()
    while weight and (zeros := zeros // 2):
        yield rounded(weight, FLOAT_DIGITS).scaleb(zeros)
