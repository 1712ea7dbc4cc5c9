"""The exact check that a case's point is optimal, which also yields the proof for a report.

Mostly the prices are the whole proof, by complementary slackness. A row of integers that has a
price and some slack needs a rounding cut, and such an integer variable needs branching.
"""

from fractions import Fraction
from math import gcd, inf

from experiments.bugs.hunt.case import GRID, Case, Column, Constraint
from experiments.bugs.proof import Branch, Cut, Numbers, Proof
from models import ModelError

_LARGEST = 2**20  # Products then have 46 bits, and a double has room to add up 128 of them.


class UnprovedError(ModelError):
    """The point may not be optimal. As a ``ModelError`` it is never taken for a solver's crash."""


def spacing(row: Constraint) -> float:
    """The least step by which a row's value can change, which is 0 unless it is all integers."""
    if not all(column.integer for column in row.entries):
        return 0
    return gcd(*(int(entry * GRID) for entry in row.entries.values())) / GRID


def prove_optimum(case: Case) -> Proof:
    """The proof that x* is optimal. Raises ``UnprovedError`` if there is none."""
    intervals = (*case.rows, *case.columns)
    rooms = [room for i in intervals for room in (i.below, i.above) if room != inf]
    numbers = [*rooms, *(i.price for i in intervals), *(c.value for c in case.columns)]
    numbers += [entry for row in case.rows for entry in row.entries.values()]
    if any(abs(number) > _LARGEST or number * GRID % 1 for number in numbers):
        raise UnprovedError("a case's numbers are too long for exact arithmetic in doubles")
    whole = [n for c in case.columns if c.integer for n in (c.value, c.below, c.above) if n != inf]
    if min(rooms, default=0) < 0 or any(number % 1 for number in whole):
        raise UnprovedError("a case's point is infeasible, or an integer's bound is fractional")
    y, cuts = [row.price for row in case.rows], []
    for i, row in enumerate(case.rows):
        if row.slack:
            if not row.slack < spacing(row):
                raise UnprovedError("a row with a price is not tight")
            unit = Fraction(spacing(row)) * (1 if row.price > 0 else -1)
            entries = {case.columns.index(c): Fraction(e) / unit for c, e in row.entries.items()}
            cuts.append(Cut(entries, Fraction(row.value) / unit, {i: 1 / unit}))
            y[i] = 0
            y.append(row.price * float(unit))
    box = {c: (-c.below, c.above) for c in case.columns if c.branched and c.integer}
    if any(c.below + c.above == inf if c in box else c.slack for c in case.columns):
        raise UnprovedError("a variable with a reduced cost is not at its bound")
    return Proof([c.value for c in case.columns], _branch(case, box, y), cuts)


def _branch(case: Case, box: dict[Column, tuple[float, float]], y: Numbers) -> Numbers | Branch:
    """Show that no move from x* within these ranges is both feasible and a gain."""
    if sum(max(c.price * low, c.price * high) for c, (low, high) in box.items()) <= 0:
        return y
    for i, row in enumerate(case.rows):
        least = (min(e * box[c][0], e * box[c][1]) for c, e in row.entries.items())
        if row.entries.keys() <= box.keys() and sum(least) > row.above:
            return {i: 1}
    for column, (low, high) in box.items():
        if low < high:
            down = _branch(case, box | {column: (low, low)}, y)
            up = _branch(case, box | {column: (low + 1, high)}, y)
            return Branch(case.columns.index(column), int(column.value + low), down, up)
    raise UnprovedError("another point may be better")
