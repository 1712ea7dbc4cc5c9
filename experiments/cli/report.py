"""The command ``report``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli.flags import flag


class FigureFormat(StrEnum):
    pdf = "pdf"
    svg = "svg"


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
    figures: Annotated[
        FigureFormat | None,
        flag("--figures", "Also write the figures in this vector format.", case_sensitive=False),
    ] = None,
    latex: Annotated[
        bool, flag("--latex", "Also write each study's main columns as STUDY.tex.")
    ] = False,
) -> None:
    """Rebuild a folder's tables, figures and reports from its stored rows."""
    from experiments.api.results import rebuild

    rebuild(folder, figures and figures.value, latex).summarize()
