"""Random changes to a case that keep its point optimal.

They build what presolvers look for: parallel and dominated rows and columns, singletons, short
equations, implied and huge bounds, big-M rows and common divisors.
"""

import random
from collections.abc import Iterable, Sequence
from itertools import product
from math import floor, inf
from operator import mul
from typing import TypeVar

from experiments.bugs.hunt.case import GRID, Case, Column, Constraint, Interval
from experiments.bugs.hunt.optimum import spacing

T = TypeVar("T")
_LARGEST_ENTRY = 200
_ENTRIES = (
    (1, 1, 1, 2),
    (1, 1, 2, 3, 4, 5),
    (1, 1, 1, 1, 2, 7, 20, 68),
    (1, 2, 3, 6, 7, 9, 10, 15, 0.5, 1.5),
    (1, 2, 3, 5, 11, 13, 24, 37, 0.25, 2.5),
)
_ROOMS = (0, 0.25, 0.5, 1, 1, 2, 2.5, 3, 5, 10, 40, 1000, 100_000)


class Dice:
    """The random choices of one case, all from ``random()``, which Python never changes."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(seed).random
        # Each case favours a few numbers, so that coincidences among them are common.
        self._entries = self.pick(_ENTRIES)
        self._rooms = self.sample(_ROOMS, self.pick((2, 4, len(_ROOMS))))
        self._unbounded_share = self.pick((0.1, 0.35, 0.5, 0.6))

    def pick(self, choices: Sequence[T]) -> T:
        return choices[int(self.random() * len(choices))]

    def sample(self, choices: Sequence[T], count: int) -> list[T]:
        return sorted(choices, key=lambda _: self.random())[:count]

    def entry(self) -> float:
        return self.pick(self._entries) * self.pick((1, -1))

    def room(self) -> float:
        return inf if self.random() < self._unbounded_share else self.pick(self._rooms)

    def move_sides(self, interval: Interval) -> None:
        interval.below, interval.above = self.room(), self.room()
        interval.tighten()


def _fit(numbers: Iterable[float]) -> bool:
    return all(abs(number) <= _LARGEST_ENTRY and number * GRID % 1 == 0 for number in numbers)


def _add_row(case: Case, dice: Dice, entries: dict[Column, float]) -> None:
    if _fit(entries.values()):
        case.rows.append(row := Constraint(entries, price=dice.pick((0, 0, 0, dice.entry()))))
        dice.move_sides(row)
        if row.price >= 0 and dice.random() < 0.5:
            row.below = inf


def _add_column(case: Case, dice: Dice, entries: dict[Constraint, float]) -> None:
    if _fit(entries.values()):
        case.columns.append(column := Column(price=dice.pick((0, dice.entry()))))
        dice.move_sides(column)
        column.value = column.below if column.below <= 10 else 0  # Most bounds are 0 in practice.
        for row, entry in entries.items():
            row.entries[column] = entry


def _add_multiple(target: Constraint, factor: float, source: Constraint) -> bool:
    sums = {c: target.entries.get(c, 0) + factor * entry for c, entry in source.entries.items()}
    if fits := _fit(sums.values()):
        target.entries = {c: entry for c, entry in (target.entries | sums).items() if entry}
    return fits


def scale_row(case: Case, dice: Dice) -> None:
    row, factor = dice.pick(case.rows), dice.entry()
    if _add_multiple(row, factor - 1, row):
        row.scale(factor)


def scale_column(case: Case, dice: Dice) -> None:
    column, factor = dice.pick(case.columns), dice.pick((-1, -1, 2, 0.5))
    entries = {row: entry / factor for row, entry in case.entries(column).items()}
    if _fit([*entries.values(), column.value * factor]):
        column.scale(factor)
        column.value *= factor
        for row, entry in entries.items():
            row.entries[column] = entry


def shift_column(case: Case, dice: Dice) -> None:
    dice.pick(case.columns).value += dice.entry()


def add_equation_to_row(case: Case, dice: Dice) -> None:
    row, equation, factor = dice.pick(case.rows), dice.pick(case.rows), dice.entry()
    if equation.below == equation.above == 0 and row is not equation:
        _add_multiple(row, factor, equation)


def split_row(case: Case, dice: Dice) -> None:
    """Turn a row's lower side into a row of its own, or drop that side if it has no price."""
    row = dice.pick(case.rows)
    if row.price < 0 or dice.random() < 0.5:
        case.rows.append(Constraint(dict(row.entries), below=row.below, price=min(row.price, 0)))
    row.below, row.price = inf, max(row.price, 0)


def add_slack(case: Case, dice: Dice) -> None:
    row, sign = dice.pick(case.rows), dice.pick((1, -1))
    case.columns.append(slack := Column(below=row.below, above=row.above, price=row.price))
    slack.scale(sign)
    row.entries[slack], row.below, row.above = -sign, 0, 0


def turn_bounds_into_row(case: Case, dice: Dice) -> None:
    column = dice.pick(case.columns)
    case.rows.append(
        Constraint({column: 1}, below=column.below, above=column.above, price=column.price)
    )
    column.price = 0
    dice.move_sides(column)


def repeat_row(case: Case, dice: Dice) -> None:
    """Add a multiple of a row, perhaps with one entry changed."""
    factor, entries = dice.pick((1, dice.entry())), dice.pick(case.rows).entries
    change = {column: dice.entry() for column in dice.sample(case.columns, dice.pick((0, 1)))}
    _add_row(case, dice, {column: factor * entry for column, entry in entries.items()} | change)


def repeat_column(case: Case, dice: Dice) -> None:
    factor, entries = dice.pick((1, dice.entry())), case.entries(dice.pick(case.columns))
    change = {row: dice.entry() for row in dice.sample([*entries], dice.pick((0, 0, 1)))}
    _add_column(case, dice, {row: factor * entry for row, entry in entries.items()} | change)


def add_row(case: Case, dice: Dice) -> None:
    columns = dice.sample(case.columns, dice.pick((2, 2, 3, 3, 4, 6)))
    _add_row(case, dice, {column: dice.entry() for column in columns})


def add_columns(case: Case, dice: Dice) -> None:
    for _ in range(dice.pick((1, 2, 3))):
        rows = dice.sample(case.rows, dice.pick((1, 1, 2, 3)))
        _add_column(case, dice, {row: dice.entry() for row in rows})


def make_binary(case: Case, dice: Dice) -> None:
    """Confine a variable to 0 and 1, and perhaps let it switch another's bound with a big M."""
    column, other = dice.sample(case.columns, 2)
    on = int(column.price > 0) if column.price else dice.pick((0, 1))
    column.value, column.below, column.above = on, on, 1 - on
    if dice.random() < 0.5:
        _add_row(case, dice, {other: dice.pick((1, -1)), column: dice.pick((-2, -5, 10, -100))})


def change_entry(case: Case, dice: Dice) -> None:
    dice.pick(case.rows).entries[dice.pick(case.columns)] = dice.entry()


def move_sides(case: Case, dice: Dice) -> None:
    dice.move_sides(dice.pick(case.rows))


def move_bounds(case: Case, dice: Dice) -> None:
    column = dice.pick(case.columns)
    column.price = dice.pick((0, column.price))
    dice.move_sides(column)


def clear_cost(case: Case, dice: Dice) -> None:
    column = dice.pick(case.columns)
    price = -sum(row.price * entry for row, entry in case.entries(column).items())
    if _fit([price]):
        column.price = price
        column.tighten()


def drop_row(case: Case, dice: Dice) -> None:
    if len(case.rows) > 1:
        case.rows.remove(dice.pick(case.rows))


def drop_column(case: Case, dice: Dice) -> None:
    if len(case.columns) > 2:
        case.remove(dice.pick(case.columns))


STEPS = (
    scale_row, scale_column, shift_column, add_equation_to_row, split_row, add_slack,
    turn_bounds_into_row, repeat_row, repeat_column, add_row, add_columns, make_binary,
    change_entry, move_sides, move_bounds, clear_cost, drop_row, drop_column,
)  # fmt: skip
"""The steps that keep the LP relaxation tight. The two below do not."""


def loosen_integer_rows(case: Case, dice: Dice) -> None:
    """Move the binding side of each row of integers, by too little to admit another point."""
    for row in case.rows:
        if row.price and row.below + row.above > 0:
            room = floor(spacing(row) * GRID * dice.random()) / GRID
            row.below, row.above = (row.below, room) if row.price > 0 else (room, row.above)


def add_knapsacks(case: Case, dice: Dice) -> None:
    """Give a few integers any prices, then add rows that cut off each point that would beat x*."""
    columns = dice.sample([c for c in case.columns if c.integer], dice.pick((2, 3, 4, 5)))
    for column in columns:
        column.below, column.above = min(column.below, 1), min(column.above, 2)
        column.price, column.branched = dice.pick(range(-9, 10)), True
    prices = [column.price for column in columns]
    moves = product(*(range(-int(c.below), int(c.above) + 1) for c in columns))
    gains = [move for move in moves if sum(map(mul, prices, move)) > 0]
    while gains:
        entries = [dice.pick((dice.entry(), dice.pick(range(-9, 10)))) for _ in columns]
        if (excess := sum(map(mul, entries, gains[0]))) > 0:
            room = floor(excess * dice.random())
            pairs = zip(columns, entries, strict=True)
            case.rows.append(Constraint({c: entry for c, entry in pairs if entry}, above=room))
            gains = [move for move in gains if sum(map(mul, entries, move)) <= room]
