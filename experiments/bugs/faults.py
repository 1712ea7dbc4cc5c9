"""The faults that a solver can be charged with, and what tells one from another."""

import math
import re
from collections.abc import Sequence
from enum import StrEnum

import numpy as np

from experiments.bugs.variants import NO_LAYER, OTHER_ENGINE, Variant, is_users_model, request_of
from experiments.jobs import Row, Setup
from experiments.judging import TOLERANCE, Cause, Verdict
from models import Program, Status, catalog

CLEAR = 1e-4
"""An error this large is clear of the tolerance. A maintainer dismisses one that sits on it."""


class Fault(StrEnum):
    """The ``cause`` of a faulty solve in ``hunt`` and ``reduce``: each ``Cause``, and four more."""

    VIOLATION = Cause.VIOLATION
    SUBOPTIMAL = Cause.SUBOPTIMAL
    SUPEROPTIMAL = Cause.SUPEROPTIMAL
    FALSE_INFEASIBLE = Cause.FALSE_INFEASIBLE
    FALSE_UNBOUNDED = Cause.FALSE_UNBOUNDED
    GAVE_UP = Cause.GAVE_UP
    FALSE_OPTIMAL = "false_optimal"
    WRONG_DUALS = "wrong_duals"
    CRASH = "crash"
    HANG = "hang"


WITHOUT_ANSWER = {Verdict.CRASHED: Fault.CRASH, Verdict.TIME_LIMIT: Fault.HANG}
"""The fault of a solve that did not end by itself."""

_ACCUSATIONS = {
    Fault.VIOLATION: "calls a point optimal that breaks a constraint of this {model}",
    Fault.SUBOPTIMAL: "calls a point optimal that is worse than the optimum of this {model}",
    Fault.SUPEROPTIMAL: "returns an objective that is better than the optimum of this {model}",
    Fault.FALSE_INFEASIBLE: "calls {truth} {model} {claim}",
    Fault.FALSE_UNBOUNDED: "calls {truth} {model} {claim}",
    Fault.FALSE_OPTIMAL: "calls {truth} {model} {claim}",
    Fault.WRONG_DUALS: "returns duals that do not prove the optimum of this {model}",
    Fault.GAVE_UP: "ends without an answer on {truth} {model}",
    Fault.CRASH: "crashes on {truth} {model}",
    Fault.HANG: "does not finish a small {model}",
}


def accusation(row: Row, program: Program, truth: Status) -> str:
    """What the solver claimed and what is true, as the rest of a sentence that names the solver."""
    opposites = {Status.INFEASIBLE: "a feasible", Status.UNBOUNDED: "a bounded"}
    solvable = opposites.get(row["status"], "a solvable")
    return _ACCUSATIONS[row["cause"]].format(
        truth=solvable if truth == Status.OPTIMAL else f"an {truth}",
        model="MIP" if program.integer.any() else "LP",
        claim=row["status"].replace("_", " "),
    )


def same_fault(row: Row | None, other: Row) -> bool:
    return row is not None and _symptom(row) == _symptom(other)


def is_models_fault(setup: Setup, row: Row, variants: Sequence[Variant]) -> bool:
    """Whether another engine gives a user's model the same wrong answer, and ours is solved."""
    objective = row.get("objective") or 0
    is_repeated = any(
        same_fault(other, row) and abs((other.get("objective") or 0) - objective) <= TOLERANCE
        for other in (variant.reduced for variant in variants if variant.label == OTHER_ENGINE)
    )
    ours = [variant.reduced["verdict"] for variant in variants if not is_users_model(variant.setup)]
    # Any engine's tolerances allow an answer that is feasible and better than the optimum.
    is_false = is_users_model(setup) and row["cause"] != Fault.SUPEROPTIMAL
    return is_false and is_repeated and ours == [Verdict.CORRECT]


def is_layers_fault(setup: Setup, row: Row, variants: Sequence[Variant]) -> bool:
    """Whether a library's own ``solve`` has a fault where the engine, called directly, has none.

    An engine that gives up has claimed nothing, so a false claim in its place is the library's too.
    """
    direct = [variant.reduced["cause"] for variant in variants if variant.label == NO_LAYER]
    blameless = {"", Fault.GAVE_UP} - {row["cause"]}
    return catalog.LAYERS[setup.layer].stock and bool(direct) and direct[0] in blameless


def _symptom(row: Row) -> tuple[str, ...]:
    """The status tells apart the ways of giving up, and the words one error from another."""
    return row["cause"], row["status"], last_words(row)


def last_words(row: Row) -> str:
    """What a solver said as it gave up or crashed, without the numbers."""
    has_words = row["status"] == Status.ERROR or row["cause"] == Fault.CRASH
    return words_of(row["message"]) if has_words else ""


def words_of(message: str) -> str:
    """A message without the numbers, names and asides that change from one model to the next."""
    return " ".join(re.findall(r"\b[A-Za-z]{2,}\b(?<!\binf)", re.sub(r"\(.*?\)", "", message)))


def error(row: Row) -> float:
    """What put the answer over the tolerance. An answer without a point is infinitely far out."""
    found = row.get("residual" if row["cause"] == Fault.VIOLATION else "rel_gap")
    return math.inf if found is None or math.isnan(found) else found


def ignored_size(setup: Setup) -> float:
    """The size up to which the engine says that it treats a coefficient as 0."""
    engine = catalog.engine_of(setup.target)
    return float(request_of(setup).options.get(engine.threshold_option, engine.ignores_below))


def count_ignored(program: Program, size: float) -> int:
    return int(np.count_nonzero(np.abs(program.matrix.data) <= size))
