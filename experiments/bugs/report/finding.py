"""What a bug report is written from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from experiments.bugs.proof import Proof
from experiments.bugs.reduce.reducer import Reduction
from experiments.bugs.variants import Variant
from experiments.jobs import Limits, Row, Setup
from experiments.judging import TOLERANCE
from models import Program


class Tolerances(NamedTuple):
    """The errors above which ``reproduce.py`` says that the fault shows."""

    violation: float = TOLERANCE
    gap: float | None = None
    """Of the objective. By default it is ``violation``, relative to an optimum above 1."""
    relative: float = 0
    """What each entry of the answer may add to either, as a share of its size."""


@dataclass(frozen=True)
class Finding:
    """A program with a proved answer, and a solve of it that went wrong."""

    program: Program
    proof: Proof
    setup: Setup
    row: Row
    origin: str = ""
    """Where the model came from, in Markdown. ``commands`` find the fault again."""
    commands: Sequence[str] = ()
    variants: Sequence[Variant] = ()
    limits: Limits = Limits(10)  # noqa: RUF009  It is frozen.
    tolerances: Tolerances = Tolerances()  # noqa: RUF009  It is a tuple.
    original: Program | None = None
    """The model before it was shrunk, if the report keeps it."""
    reduction: Reduction | None = None
    """The search, if the model is that of a pair of weights."""
