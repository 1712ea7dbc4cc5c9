"""What a bug report is written from."""

from collections.abc import Sequence
from dataclasses import dataclass

from experiments.bugs.proof import Proof
from experiments.bugs.reduce.search import Reduction
from experiments.bugs.variants import Variant
from experiments.jobs import Limits, Row, Setup
from experiments.judging import TOLERANCE
from models import Program


@dataclass(frozen=True)
class Finding:
    """A program with a proved optimum, and a solve of it that went wrong."""

    program: Program
    proof: Proof
    setup: Setup
    row: Row
    origin: str = ""
    """Where the model came from, in Markdown. ``commands`` find the fault again."""
    commands: Sequence[str] = ()
    variants: Sequence[Variant] = ()
    limits: Limits = Limits(10)  # noqa: RUF009  It is frozen.
    tolerance: float = TOLERANCE
    """The error above which ``reproduce.py`` says that the fault shows."""
    reduction: Reduction | None = None
    """The search, if the model is that of a pair of weights."""
