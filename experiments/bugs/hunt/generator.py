"""From a seed and a number to a case: (P) on small counts, and then random steps."""

from itertools import product
from math import floor, inf, lcm

from experiments.bugs.hunt import steps
from experiments.bugs.hunt.case import GRID, Case, Column, Constraint
from experiments.bugs.hunt.steps import Dice

VERSION = 1
"""Raise it with any change to the cases, so that no hunt is resumed with other ones."""
_LARGEST_ROOM = 500_000  # HiGHS calls a bound above a million excessive.


def generate(seed: int, number: int) -> Case:
    """The case with this seed and number, which is the same on every platform."""
    dice = Dice(f"{seed}/{number}")
    case = start(dice)
    # Each case favours a few steps, so that it is rich in a few kinds of structure.
    favoured = [step for step in steps.STEPS for _ in range(dice.pick((0, 0, 1, 1, 4)))]
    rows, columns = dice.pick((4, 6, 8, 8, 12, 16)), dice.pick((8, 16, 24, 32, 40))
    for _ in range(dice.pick(range(20, 121))):
        dice.pick([*favoured, steps.add_columns])(case, dice)
        while len(case.rows) > rows:
            steps.drop_row(case, dice)
        while len(case.columns) > columns:
            steps.drop_column(case, dice)
    case.drop_idle_rows()
    while not case.rows:
        steps.add_row(case, dice)
        case.drop_idle_rows()
    finish(case, dice)
    return Case(dice.sample(case.rows, len(case.rows)), dice.sample(case.columns, columns))


def start(dice: Dice) -> Case:
    """(P) in the flows x_ij = q_i u_ij, with the objective times lcm(q), and the paper's optima."""
    n = dice.pick((2, 2, 2, 3, 3, 4))
    q = [dice.pick((1, 1, 2, 3, 4, 6)) for _ in range(n)]
    draws = [dice.pick(range(n)) for _ in range(sum(q) - n)]
    p = [1 + draws.count(j) for j in range(n)]
    costs = [lcm(*q) // count for count in q]
    alpha = [costs[j] if p[j] < q[j] else 0 for j in range(n)]
    beta = [costs[i] - alpha[i] for i in range(n)]
    flows = {}
    # The diagonal is filled first, and the rest of q goes wherever p still has room.
    for i, j in sorted(product(range(n), repeat=2), key=lambda cell: cell[0] != cell[1]):
        flow = min(q[i], p[j])
        q[i], p[j] = q[i] - flow, p[j] - flow
        flows[i, j] = Column(flow, below=flow, price=0 if i == j else -beta[i] - alpha[j])
    sums = [{flows[i, j]: 1.0 for j in range(n)} for i in range(n)]
    sums += [{flows[i, j]: 1.0 for i in range(n)} for j in range(n)]
    rows = [
        Constraint(row, below=0, above=0, price=y)
        for row, y in zip(sums, beta + alpha, strict=True)
    ]
    return Case(rows, list(flows.values()))


def finish(case: Case, dice: Dice) -> None:
    """Choose the integers and round the rooms. Some cases then lose their tight relaxation."""
    share = dice.pick((0, 0.3, 0.3, 0.5, 0.5, 0.7, 0.7, 0.7, 0.85, 1))
    for column in case.columns:
        column.integer = dice.random() < share and column.value % 1 == 0
    # A false reduction shows only if it cuts off every optimum, so most cases get fewer of them.
    is_strict = dice.random() < 0.75
    for interval in (*case.rows, *case.columns):
        # GLPK refuses an integer variable with a fractional bound.
        grid = 1 if isinstance(interval, Column) and interval.integer else GRID
        interval.below, interval.above = (
            room if room == inf else floor(min(room, _LARGEST_ROOM) * grid) / grid
            for room in (interval.below, interval.above)
        )
        if is_strict and not interval.price and 0 in (interval.below, interval.above):
            interval.price = abs(dice.entry()) * (1 if interval.above == 0 else -1)
    for step in (steps.loosen_integer_rows, steps.add_knapsacks):
        if dice.random() < 0.25:
            step(case, dice)
