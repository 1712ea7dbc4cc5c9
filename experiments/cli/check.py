"""The command ``check``."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags, reader_flags
from experiments.files.reader import ReadOptions


def check(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that export wrote.")],
    answers: Annotated[
        Path, typer.Argument(help="A table of file, objective, and optionally status and seconds.")
    ],
    strict: flags.Strict = False,
    sheet: reader_flags.Sheet = None,
    decimal: reader_flags.Decimal = None,
) -> None:
    """Judge another solver's answers to an export, and write DIR/verdicts.csv."""
    from experiments.api.check import judge_answers
    from experiments.api.values import path
    from experiments.console.check import print_verdicts
    from experiments.console.terminal import note
    from experiments.files.writing import check_outputs, write_frame

    folder, answers = path(folder, "DIR"), path(answers, "ANSWERS")
    out, reading = folder / "verdicts.csv", ReadOptions(sheet=sheet, decimal=decimal)
    check_outputs([out], [answers])
    verdicts, is_all_correct = judge_answers(folder, answers, reading, note)
    write_frame(out, verdicts)
    print_verdicts(verdicts, out)
    if strict and not is_all_correct:
        raise typer.Exit(1)
