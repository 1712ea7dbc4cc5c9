"""``check``."""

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
) -> None:
    """Judge another program's answers to an export, and write DIR/verdicts.csv."""
    from experiments.api.check import check

    checked = check(folder, answers)
    checked.show()
    if strict and not checked.is_all_correct:
        raise typer.Exit(1)
