"""The ``barysimplex`` command. Each command imports what it needs, so that help is instant."""

import io
import sys
from collections.abc import Sequence

from experiments.errors import terminated_like_ctrl_c


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit with 0 when the work was done, 2 for bad input and 130 after Ctrl-C or SIGTERM."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # For terminals that lack Ū or ≥.
    try:
        with terminated_like_ctrl_c():
            from experiments.cli.app import invoke

            invoke(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
