"""Counting what a hunt has found."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from experiments.jobs import Row
from experiments.judging import Verdict

LEAST_CORRECT_SHARE = 0.9
"""Below this share of correct answers, ``--strict`` fails even without a fault."""


@dataclass
class Tally:
    """What a hunt has found, the rows of its earlier runs included. Each kind of a case counts.

    Attributes
    ----------
    folder : Path
        Holds ``hunt.csv`` and ``bugs/``.
    solver : str
        The solver's name and version.
    verdicts, faults, groups : Counter
        The number of cases with each verdict, and of faults with each cause and in each group.
    reports : dict
        The cause of each fault that has a report, by the report's folder.
    reported : dict
        The folder of each group's report.
    outcomes : Counter
        The number of cases by their kind and by ``"correct"``, ``"fault"`` or ``"undecided"``.
    exceptions : Counter
        The number of solves that raised an exception, by its text.
    """

    folder: Path
    solver: str
    verdicts: Counter[str] = field(default_factory=Counter)
    faults: Counter[str] = field(default_factory=Counter)
    reports: dict[Path, str] = field(default_factory=dict)
    groups: Counter[str] = field(default_factory=Counter)
    reported: dict[str, Path] = field(default_factory=dict)
    outcomes: Counter[tuple[str, str]] = field(default_factory=Counter)
    exceptions: Counter[str] = field(default_factory=Counter)

    def count(self, row: Row) -> None:
        outcome = "correct" if row["verdict"] == Verdict.CORRECT else "undecided"
        if row["cause"]:
            outcome = "fault"
            self.faults[str(row["cause"])] += 1
            self.groups[row["group"]] += 1
        elif row["status"] == "error" and row["verdict"] == Verdict.FAILED:
            self.exceptions[row["message"]] += 1
        self.verdicts[str(row["verdict"])] += 1
        self.outcomes[str(row["kind"]), outcome] += 1

    @property
    def has_enough_correct(self) -> bool:
        """Whether so many answers were correct that finding no fault means something."""
        return self.verdicts[Verdict.CORRECT] >= LEAST_CORRECT_SHARE * max(self.verdicts.total(), 1)
