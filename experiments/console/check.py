"""What ``check`` prints."""

from pathlib import Path

import pandas as pd

from experiments.console import terminal
from experiments.judging import Cause, Verdict
from experiments.metrics import count_verdicts

_MAX_PRINTED_ROWS = 50


def print_verdicts(verdicts: pd.DataFrame, files: int, path: Path) -> None:
    """Print the answers, or the first faults if there are many, and how many ``files`` passed."""
    faults = verdicts[verdicts["verdict"] != Verdict.CORRECT]
    listed = (verdicts if len(verdicts) <= _MAX_PRINTED_ROWS else faults)[:_MAX_PRINTED_ROWS]
    if len(listed):
        causes = ["cause"] if (listed["cause"] != "").any() else []
        columns = ["file", "verdict", *causes, "objective", "optimum", "rel_gap"]
        terminal.print_frame(listed[columns])
        terminal.say()
    more = {"max_rel_gap": ("rel_gap", "max"), "median_s": ("seconds", "median")}
    terminal.print_frame(count_verdicts(verdicts, ["problem", "formulation"], **more))
    terminal.say()
    terminal.say(f"{len(verdicts) - len(faults):,} of {files:,} files have a correct answer.")
    if better := (faults["cause"] == Cause.SUPEROPTIMAL).sum():
        terminal.say(f"Of the others, {better:,} beat the optimum, which no feasible point does.")
    terminal.say("This judged objectives only: without the variables, feasibility is not checked.")
    terminal.say(f"Verdicts: {path}")
