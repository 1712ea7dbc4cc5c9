"""What ``check`` found, and how it is printed."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from experiments.judging import Cause, Verdict
from experiments.metrics import count_verdicts
from experiments.report import terminal

_MAX_PRINTED_ROWS = 50


@dataclass(frozen=True)
class Checked:
    """The result of ``check``."""

    verdicts: pd.DataFrame
    """A row for each answer."""
    unanswered: list[str]
    """The exported files that have no answer."""
    path: Path
    """Where the verdicts are written."""

    @property
    def faults(self) -> pd.DataFrame:
        """The rows whose verdict is not ``correct``."""
        return self.verdicts[self.verdicts["verdict"] != Verdict.CORRECT]

    @property
    def is_all_correct(self) -> bool:
        """Whether every exported file has a correct answer."""
        return self.faults.empty and not self.unanswered

    def show(self) -> None:
        """Print the answers, or the first faults if there are many, and then the counts."""
        verdicts, faults = self.verdicts, self.faults
        listed = (verdicts if len(verdicts) <= _MAX_PRINTED_ROWS else faults)[:_MAX_PRINTED_ROWS]
        if len(listed):
            causes = ["cause"] if (listed["cause"] != "").any() else []
            columns = ["file", "verdict", *causes, "objective", "optimum", "rel_gap"]
            terminal.print_frame(listed[columns])
            terminal.say()
        more = {"max_rel_gap": ("rel_gap", "max"), "median_s": ("seconds", "median")}
        terminal.print_frame(count_verdicts(verdicts, ["problem", "formulation"], **more))
        terminal.say()
        terminal.say(f"{len(verdicts) - len(faults):,} of {len(verdicts):,} answers are correct.")
        if better := (faults["cause"] == Cause.SUPEROPTIMAL).sum():
            terminal.say(f"Of the others, {better:,} beat the optimum, as tolerances may allow.")
        terminal.say(
            "This judged objectives only: without the variables, feasibility is not checked."
        )
        terminal.say(f"Verdicts: {self.path}")
