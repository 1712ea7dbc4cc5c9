"""Making a failing case smaller: first n, then the digits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product

from experiments.bugs.faults import CLEAR, error, same_fault
from experiments.bugs.reduce import decimals
from experiments.bugs.reduce.decimals import (
    FLOAT_DIGITS,
    Decimals,
    DecimalWeights,
    balanced,
    rounded,
)
from experiments.instances import Instance
from experiments.jobs import Row

# Up to this n, it is cheap to try every pair of an entry of p and another of q.
_ALL_PAIRS_N = 12
_FLOORS = [Decimal(size) for size in ("1e-5", "1e-7", "1e-8", "2e-9")]


class Shrinker:
    """Holds the best case so far, so that an interrupted search loses nothing.

    ``trial`` solves and judges an instance. ``fault`` is what it gave for the original one.
    ``is_excused`` says whether a case has a coefficient that the engine says it ignores. Any case
    without one is better than any case with one.
    """

    def __init__(
        self,
        trial: Callable[[Instance], Row | None],
        fault: Row,
        is_excused: Callable[[DecimalWeights], bool] = lambda case: False,
    ) -> None:
        self._trial, self._fault, self._is_excused = trial, fault, is_excused
        self._least_error = min(error(fault), CLEAR)
        self._tried: set[DecimalWeights] = set()
        self.best: tuple[DecimalWeights, Row] | None = None

    def start(self, cases: Iterable[DecimalWeights]) -> bool:
        """Begin with the first of these that shows the fault, if any does."""
        # Even a step in the last digit moves the error, so the first case may fall a little short.
        self._least_error /= 2
        found = any(self._accept(case.p, case.q) for case in cases)
        if self.best is not None:
            self._least_error = min(error(self.best[1]), CLEAR)
        return found

    def shrink(self) -> None:
        """Take steps until none succeeds. Each lowers the case's rank, so this ends."""
        before = None
        while self._case != before:
            before = self._case
            self._raise_tiny()
            self._drop_blocks()
            self._drop_pairs()
            self._round_all()
            for side, i in product("pq", range(self._case.n)):
                self._shorten(side, i)

    @property
    def _case(self) -> DecimalWeights:
        assert self.best is not None
        return self.best[0]

    def _accept(self, p: Decimals | None, q: Decimals | None) -> bool:
        if p is None or q is None or (case := DecimalWeights(p, q)) in self._tried:
            return False
        self._tried.add(case)
        if self.best is not None and self._rank(case) >= self._rank(self._case):
            return False
        row = self._trial(case.instance)
        if row is None or not same_fault(row, self._fault) or error(row) < self._least_error:
            return False
        self.best = case, row
        if error(row) >= CLEAR:
            self._least_error = CLEAR
        return True

    def _rank(self, case: DecimalWeights) -> tuple[bool, int, int]:
        return self._is_excused(case), case.n, decimals.places(case.p + case.q)

    def _raise_tiny(self) -> None:
        """Look for the fault outside the range that the engine ignores."""
        for floor, keeps_order in product(_FLOORS, (True, False)):
            if not self._is_excused(self._case):
                return
            p, q = (_raised(v, floor, keeps_order) for v in (self._case.p, self._case.q))
            self._accept(balanced(p), balanced(q))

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


def _raised(weights: Decimals, floor: Decimal, keeps_order: bool) -> list[Decimal]:
    """With no positive weight below ``floor``: by a power of them all, or by lifting those."""
    least = min(filter(None, weights))
    if keeps_order and least < floor:
        power = floor.ln() / least.ln()
        return list(decimals.rescaled([weight**power for weight in weights]))
    return [weight and max(weight, floor) for weight in weights]


def _simpler(weight: Decimal) -> Iterator[Decimal]:
    """With fewer digits, and then less tiny: a case should be no more extreme than it must be."""
    for digits in range(1, min(len(weight.as_tuple().digits), FLOAT_DIGITS + 1)):
        yield rounded(weight, digits)
    zeros = -weight.adjusted()
    while weight and (zeros := zeros // 2):
        yield rounded(weight, FLOAT_DIGITS).scaleb(zeros)
