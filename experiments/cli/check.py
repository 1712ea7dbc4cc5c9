"""The command ``check``."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags, reader_flags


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
    from experiments.api.check import check

    checked = check(folder, answers, sheet=sheet, decimal=decimal)
    checked.show()
    if strict and not checked.is_all_correct:
        raise typer.Exit(1)
