"""The command ``diff``."""

from pathlib import Path
from typing import Annotated

import typer

import experiments
from experiments.api import values
from experiments.cli.flags import flag
from experiments.errors import InputError

_CONDITIONS = ("regressed", "worse", "duals", "missing", "iterations", "undecided")


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The folder of a run or a hunt.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The one to compare with it.")],
    strict: Annotated[bool, flag("--strict", "Exit with status 1 if a verdict regressed.")] = False,
    out: Annotated[
        Path | None, flag("--out", "Write a row per solve to this CSV file.", metavar="FILE")
    ] = None,
    fail_on: Annotated[
        str | None,
        flag(
            "--fail-on", f"Exit with 1 on any of: {', '.join(_CONDITIONS)}; or all.", metavar="LIST"
        ),
    ] = None,
) -> None:
    """Show which verdicts and times differ between two runs, or two hunts of one seed."""
    from experiments.console import terminal
    from experiments.console.diff import show

    asked = [] if fail_on is None else values.names(fail_on.lower(), "--fail-on")
    for word in asked:
        if word not in (*_CONDITIONS, "all"):
            raise InputError(f"--fail-on takes {', '.join(_CONDITIONS)} or all, not {word!r}")
    if strict:
        asked.append("regressed")
    if asked:  # No gate may pass a solver that does nothing.
        asked.append("undecided")
    found = experiments.diff(old, new, out=out)
    show(found)
    met = [word for word, count in found.alarms.items() if count and {word, "all"} & set(asked)]
    if met:
        terminal.note(f"failing on: {', '.join(met)}")
        raise typer.Exit(1)
