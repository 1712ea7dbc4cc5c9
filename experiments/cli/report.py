"""``report``."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
) -> None:
    """Rebuild a folder's tables, figures and reports from its stored rows."""
    from experiments.api.results import rebuild

    rebuild(folder).summarize()
