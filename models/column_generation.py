"""The scaled (P) by column generation: the same rounds in every layer.

An optimum needs only about 2n of the n² variables. Each round solves the model on the cells chosen
so far, prices all the others from its duals, and adds some that would gain. When none would, the
duals are feasible for the whole model, and so by LP duality the answer is optimal for it.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from models.answer import Array, Outcome, Shape, Status
from models.errors import UnsupportedError
from models.lp import Mask, Positions
from models.request import Request, SolvedModel
from models.stopwatch import NO_TIME_LEFT, Stopwatch
from models.weights import Scaling

Model = TypeVar("Model")

PENALTY = 2.0
"""The cost of falling short in a constraint. No optimum pays it, but allowing it keeps every
restricted model feasible, however the weights were rounded."""

_SMALLEST_GAIN = 1e-9
_LARGEST_SHORTFALL = 1e-6


class NewVariables(NamedTuple):
    """Variables y_ij to add, with their coefficients in the objective, row i and column j."""

    i: Positions
    j: Positions
    cost: Array
    s: Array
    c: Array

    def each(self) -> Iterator[tuple[int, int, float, float, float]]:
        return zip(*(part.tolist() for part in self), strict=True)


class Generation(SolvedModel, Generic[Model]):
    """Runs all the rounds of one solve, and can then be read like a solved ``scaled`` model.

    A layer supplies the restricted model. Its blocks of variables are vectors: ``y`` in the order
    of addition, and ``shortfall`` with an entry for each constraint.
    """

    can_persist = True
    """Whether the layer can change a model that the engine holds."""

    @abstractmethod
    def start(self, constrained: Mask) -> Model:
        """The model with no y yet: ``row_sum``, and ``barycenter`` for the columns marked."""

    @abstractmethod
    def add(self, model: Model, cells: NewVariables) -> None:
        """Add these variables to the model."""

    def __init__(self, p: Array, q: Array, request: Request, clock: Stopwatch) -> None:
        scaling = Scaling.of(p, q)
        pricing, model = _Pricing(scaling), self.start(scaling.constrained)
        if self.can_persist:
            request = replace(request, route=request.route.keeping(model, request.options))
        cells = pricing.choose(_first_cells(p, q))
        endings: list[Outcome] = []
        while True:
            self.add(model, cells)
            self._last = request.run(model, clock)
            endings.append(ended := self._last.outcome)
            if ended.status != Status.OPTIMAL:
                break
            if not ended.has_duals and len(endings) == 1:
                raise UnsupportedError(f"columns needs duals, and {request.engine} gives none")
            if (prices := self._prices(len(p))) is None:
                ended = Outcome(
                    Status.ERROR, message=f"{request.engine} gave no finite duals for pricing"
                )
                break
            clock.switch("build_s")
            cells = pricing.choose(pricing.improving(*prices))
            if not cells.i.size:
                # A shortfall violates (P) but not the solver's model, so it is no false claim.
                short = self._last.values("shortfall", (len(p) + len(scaling.columns),)).max()
                if short > _LARGEST_SHORTFALL:
                    message = f"{ended.message}, but a constraint falls short by {short:.2g}"
                    ended = Outcome(Status.UNKNOWN, message=message)
                break
            if (left := clock.remaining()) is not None and left <= NO_TIME_LEFT:
                ended = Outcome(Status.TIME_LIMIT, message="the time ran out")
                break
        self._order = np.concatenate(pricing.order)
        self.outcome = _over_all_rounds(ended, endings)

    def values(self, name: str, shape: Shape) -> Array:
        whole = np.zeros(shape)
        whole.flat[self._order] = self._last.values(name, self._order.shape)
        return whole

    def duals(self, name: str, shape: Shape) -> Array:
        return self._last.duals(name, shape)

    def _prices(self, n: int) -> Array | None:
        if not self._last.outcome.has_duals:
            return None
        prices = np.array([self.duals("row_sum", (n,)), self.duals("barycenter", (n,))])
        return prices if np.isfinite(prices).all() else None


def _over_all_rounds(ended: Outcome, rounds: list[Outcome]) -> Outcome:
    counts = [each.iterations for each in rounds if each.iterations is not None]
    seconds = [each.engine_s for each in rounds if each.engine_s is not None]
    return replace(
        ended,
        message=f"round {len(rounds)}: {ended.message}",
        iterations=sum(counts) if counts else None,
        rounds=len(rounds),
        engine_s=sum(seconds) if len(seconds) == len(rounds) else None,
        warning="; ".join(dict.fromkeys(each.warning for each in rounds if each.warning)),
    )


def _first_cells(p: Array, q: Array) -> Mask:
    """The cells that have a cost, a feasible plan, and the heaviest row and column."""
    n = len(p)
    cells = np.eye(n, dtype=bool)
    cells[q.argmax()] = cells[:, p.argmax()] = True
    # The north-west corner rule, from the lightest weights up so that none is lost in a sum.
    rows, columns = q.argsort(), p.argsort()
    supplied, demanded = q[rows].cumsum()[:-1], p[columns].cumsum()[:-1]
    corners = np.concatenate([supplied, demanded])
    cells[rows[supplied.searchsorted(corners)], columns[demanded.searchsorted(corners)]] = True
    return cells


class _Pricing:
    """Which cells are in the model, and which should join them."""

    def __init__(self, scaling: Scaling) -> None:
        self._s, self._c = scaling.s, scaling.c * scaling.constrained
        self._outside = scaling.s > 0  # Any other cell is 0 in U, whatever its y.
        self._random = np.random.default_rng(0)
        self.order: list[Positions] = []

    def choose(self, wanted: Mask) -> NewVariables:
        self.order.append(np.flatnonzero(wanted & self._outside))
        i, j = np.unravel_index(self.order[-1], wanted.shape)
        self._outside[i, j] = False
        return NewVariables(i, j, self._s[i, j] * (i == j), self._s[i, j], self._c[i, j])

    @np.errstate(all="ignore")  # A solver may return any duals.
    def improving(self, beta: Array, a: Array) -> Mask:
        """At most one cell for each row and each column, of those with a positive reduced gain."""
        # The diagonal is in the model from the start, and no other cell has a cost.
        gain = -(self._s * beta[:, None] + self._c * a)
        worthwhile = self._outside & (gain > _SMALLEST_GAIN)
        cells = np.zeros_like(worthwhile)
        if worthwhile.any():
            # By gain alone most rows would pick the same column, which triples the rounds.
            score = np.where(worthwhile, gain * self._random.uniform(0.01, 1, gain.shape), 0)
            every = np.arange(len(a))
            cells[every, score.argmax(axis=1)] = cells[score.argmax(axis=0), every] = True
        return cells & worthwhile
