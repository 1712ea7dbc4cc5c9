"""``check``."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags
from experiments.files.writing import check_outputs
from experiments.report import terminal

VERDICTS_FILE = "verdicts.csv"
_MAX_PRINTED_ROWS = 50


def check(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that export wrote.")],
    answers: Annotated[
        Path, typer.Argument(help="A table of file, objective, and optionally status and seconds.")
    ],
    strict: flags.Strict = False,
) -> None:
    """Judge another program's answers to an export, and write DIR/verdicts.csv."""
    from experiments.files.writing import write_frame
    from experiments.judging import exchange
    from experiments.metrics import count_verdicts

    check_outputs([folder / VERDICTS_FILE], [answers])
    verdicts, unanswered = exchange.check(folder, answers, terminal.note)
    write_frame(folder / VERDICTS_FILE, verdicts)
    faults = verdicts[verdicts["verdict"] != "correct"]
    listed = (verdicts if len(verdicts) <= _MAX_PRINTED_ROWS else faults).head(_MAX_PRINTED_ROWS)
    if len(listed):
        terminal.print_frame(listed[["file", "verdict", "objective", "optimum", "rel_gap"]])
        terminal.say()
    more = {"max_rel_gap": ("rel_gap", "max"), "median_s": ("seconds", "median")}
    terminal.print_frame(count_verdicts(verdicts, ["problem", "formulation"], **more))
    terminal.say()
    terminal.say(f"{len(verdicts) - len(faults):,} of {len(verdicts):,} answers are correct.")
    terminal.say("This judged objectives only: without the variables, feasibility is not checked.")
    terminal.say(f"Verdicts: {folder / VERDICTS_FILE}")
    if strict and (len(faults) or unanswered):
        raise typer.Exit(1)
