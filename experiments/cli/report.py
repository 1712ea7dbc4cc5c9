"""The command ``report``."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    figures: flags.Figures = None,
    latex: flags.Latex = False,
) -> None:
    """Rebuild a folder's tables, figures and reports from its stored rows."""
    from experiments.api.results import rebuild

    rebuild(folder, figures and figures.value, latex).summarize()
