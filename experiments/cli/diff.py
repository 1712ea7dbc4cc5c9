"""``diff``."""

from pathlib import Path
from typing import Annotated

import typer

import experiments
from experiments.cli.flags import flag


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A result folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The one to compare with it.")],
    strict: Annotated[bool, flag("--strict", "Exit with status 1 if a verdict regressed.")] = False,
    out: Annotated[
        Path | None, flag("--out", "Write a row per solve to this CSV file.", metavar="FILE")
    ] = None,
) -> None:
    """Show which verdicts and times differ between two result folders."""
    from experiments.report.console.diff import show

    found = experiments.diff(old, new, out=out)
    show(found)
    if strict and found.counts["regressed"]:
        raise typer.Exit(1)
