"""The command ``check``."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags


def check(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that export wrote.")],
    answers: Annotated[
        Path, typer.Argument(help="A table of file, objective, and optionally status and seconds.")
    ],
    strict: flags.Strict = False,
    sheet: flags.Sheet = None,
    rows: flags.DataRows = None,
    decimal: flags.Decimal = None,
) -> None:
    """Judge another solver's answers to an export, and write DIR/verdicts.csv."""
    from experiments.api.check import check

    if not check(folder, answers, sheet=sheet, rows=rows, decimal=decimal) and strict:
        raise typer.Exit(1)
