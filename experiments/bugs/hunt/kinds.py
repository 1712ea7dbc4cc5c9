"""The questions that one case can put to a solver. Each answer follows from the case's proof."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from math import inf

import numpy as np

from experiments.bugs.hunt.case import Case, Column
from experiments.bugs.hunt.optimum import UnprovedError, prove_optimum
from experiments.bugs.hunt.steps import Dice
from experiments.bugs.proof import Branch, Numbers, Proof
from models import Program
from models.answer import Array
from models.catalog import Abilities

_LARGEST_OBJECTIVE = 2**43  # Its terms are multiples of 2⁻⁹, so up to here their sum is exact.
_MARGINS = (0, 0.25, 0.5, 0.875)
_NARROW_ROOMS = (0, 0.25, 0.5, 1)


class Kind(StrEnum):
    """What is asked of a case with costs c, optimal point x* and optimum z."""

    OPTIMUM = "optimum"
    """The case itself."""
    RESTATED = "restated"
    """The integers get fractional bounds that admit the same points."""
    FEASIBLE = "feasible"
    """A new row asks for c·x ≥ z, so any false reduction cuts off every feasible point."""
    INFEASIBLE = "infeasible"
    """A new row asks for c·x ≥ z + 1."""
    UNBOUNDED = "unbounded"
    """A new column undoes a step of some variables in every row, and the two together gain 1."""
    DUALS = "duals"
    """The LP relaxation, made tight, whose duals are judged too."""


@dataclass(eq=False)
class Question:
    """A case, and the random choices by which one kind asks it."""

    case: Case
    kind: Kind = Kind.OPTIMUM
    sense: int = 1
    """1 to maximise, or -1 to minimise the negated costs."""
    cost_factor: int = 1
    """Multiplies the costs, where a new row holds them."""
    excess: float = inf
    """How far that row may be exceeded."""
    margins: dict[tuple[Column, str], float] = field(default_factory=dict)
    """How far the ``x_lower`` or ``x_upper`` of an integer is moved outwards."""
    steps: dict[Column, int] = field(default_factory=dict)
    """The ray's step in each variable."""

    def pose(self) -> tuple[Program, Proof]:
        """The model and its right answer. Raises ``UnprovedError`` unless that is proved."""
        proof, arrays = prove_optimum(self.case), self.case.arrays()
        for j, column in enumerate(self.case.columns if self.margins else ()):
            if column.integer:
                arrays["x_lower"][j] -= self.margins.get((column, "x_lower"), 0)
                arrays["x_upper"][j] += self.margins.get((column, "x_upper"), 0)
        if self.kind in (Kind.FEASIBLE, Kind.INFEASIBLE):
            proof = self._add_row_of_costs(arrays, proof)
        elif self.kind == Kind.UNBOUNDED:
            proof = self._add_ray(arrays)
        arrays["cost"] = self.sense * arrays["cost"] + 0.0  # Adding 0 turns -0 into 0.
        program = Program.from_arrays(**arrays, maximize=self.sense > 0)
        return program, replace(proof, y=_changed(proof.y, factor=self.sense))

    def _add_row_of_costs(self, arrays: dict[str, Array], proof: Proof) -> Proof:
        cost, x, row = arrays["cost"], [c.value for c in self.case.columns], len(self.case.rows)
        if np.abs(cost) @ np.abs(x) > _LARGEST_OBJECTIVE:
            raise UnprovedError("a case's optimum is too long for exact arithmetic in doubles")
        goal = float(cost @ x) + (self.kind == Kind.INFEASIBLE)
        _append(arrays, lower=goal, upper=goal + self.excess)
        arrays.update(matrix=np.vstack([arrays["matrix"], cost]), cost=self.cost_factor * cost)
        if self.kind == Kind.FEASIBLE:  # The objective is 0, or is held down by the new row alone.
            return Proof(x, {row: self.cost_factor})
        # The duals that bound c·x by z, less the new row, add up to 0 ≤ -1.
        return Proof(None, _changed(proof.y, subtracted_row=row), proof.cuts)

    def _add_ray(self, arrays: dict[str, Array]) -> Proof:
        columns = self.case.columns
        steps = np.array([self.steps.get(column, 0) for column in columns])
        if np.isfinite([*arrays["x_upper"][steps > 0], *arrays["x_lower"][steps < 0]]).any():
            raise UnprovedError("the ray meets a bound")
        arrays["matrix"] = np.column_stack([arrays["matrix"], -arrays["matrix"] @ steps])
        _append(arrays, cost=1 - arrays["cost"] @ steps, x_lower=0, x_upper=inf, integer=False)
        return Proof([*(column.value for column in columns), 0], ray=[*steps.tolist(), 1])


def _append(arrays: dict[str, Array], **entries: float) -> None:
    arrays.update({name: np.append(arrays[name], entry) for name, entry in entries.items()})


def _changed(
    y: Numbers | Branch, factor: int = 1, subtracted_row: int | None = None
) -> Numbers | Branch:
    """A tree of multipliers times a factor, with a -1 for a new row in each list of duals."""
    if isinstance(y, Branch):
        down, up = (_changed(side, factor, subtracted_row) for side in (y.down, y.up))
        return replace(y, down=down, up=up)
    if isinstance(y, dict):  # This leaf is infeasible whatever the costs.
        return {row: factor * value for row, value in y.items()}
    duals = [factor * value for value in y]
    if subtracted_row is not None:
        duals.insert(subtracted_row, -factor)
    return duals


def ask(case: Case, kind: Kind, dice: Dice) -> Question:
    """Make the random choices of a kind. This changes the case, but keeps its point optimal."""
    question = Question(case, kind, sense=1 if kind == Kind.OPTIMUM else dice.pick((1, -1)))
    if kind == Kind.RESTATED:
        sides = ((c, side) for c in case.columns if c.integer for side in ("x_lower", "x_upper"))
        question.margins = {side: margin for side in sides if (margin := dice.pick(_MARGINS))}
    elif kind == Kind.FEASIBLE:
        question.cost_factor, question.excess = dice.pick((0, -1)), dice.pick((0, inf))
        if dice.random() < 0.5:
            _narrow(case, dice)
    elif kind == Kind.INFEASIBLE:
        question.cost_factor = dice.pick((0, 1, -1))
    elif kind == Kind.UNBOUNDED:
        _narrow(case, dice)
        question.steps = _choose_ray(case, dice)
    elif kind == Kind.DUALS:
        case.adapt(Abilities(integers=False, general_integers=False, duals=True))
    return question


def _narrow(case: Case, dice: Dice) -> None:
    """Keep few variables, and little room in most rows, so that integer points are hard to find."""
    needed = list(case.rows[0].entries)[:1]  # At least one row must be left.
    for column in [c for c in case.columns if c not in needed][dice.pick(range(4, 12)) :]:
        case.remove(column)
    for row in case.rows:
        if dice.random() < 0.8:
            row.below = min(row.below, dice.pick(_NARROW_ROOMS))
            row.above = min(row.above, dice.pick(_NARROW_ROOMS))
    case.drop_idle_rows()
    if dice.random() < 0.45:
        _make_nearly_linear(case, dice)


def _make_nearly_linear(case: Case, dice: Dice) -> None:
    """Leave one integer, and open most equations into ranges.

    Presolve then makes the reductions of an LP, but no simplex run checks them afterwards.
    """
    case.tighten()
    kept = dice.pick(case.columns)
    for column in case.columns:
        column.integer = column is kept and column.value % 1 == 0
    if kept.integer:
        kept.below, kept.above = np.floor([kept.below, kept.above]).tolist()
    for row in case.rows:
        if dice.random() < 0.8:
            row.below = row.below or dice.pick(_NARROW_ROOMS[1:])
            row.above = row.above or dice.pick(_NARROW_ROOMS[1:])
            row.tighten()


def _choose_ray(case: Case, dice: Dice) -> dict[Column, int]:
    """One to three variables step towards an infinite bound. Without one, the ray needs none."""
    ways = [(c, 1) for c in case.columns if c.above == inf]
    ways += [(c, -1) for c in case.columns if c.below == inf]
    return dict(dice.sample(ways, dice.pick((1, 2, 3))))
