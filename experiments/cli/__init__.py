"""The ``barysimplex`` command. A command imports its work only when it runs, so help is quick."""

import errno
import io
import sys
from collections.abc import Sequence
from typing import Any, TextIO

from experiments.errors import terminated_like_ctrl_c


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command, and exit.

    The status is 0 when the work was done, 1 when a gate such as ``--strict`` fails, 2 for bad
    input or a fault of the machine, and 130 after Ctrl-C or SIGTERM.
    """
    sys.stdout, sys.stderr = _forgiving(sys.stdout), _forgiving(sys.stderr)
    try:
        with terminated_like_ctrl_c():
            from experiments.cli.app import invoke

            invoke(arguments)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        print(end="", flush=True)
        if _Output.error is not None:
            print(f"error: cannot write the output: {_Output.error}", file=sys.stderr, flush=True)
            sys.exit(2)


class _Output(io.FileIO):
    """Drops what it cannot write, so that the work goes on and its files are complete."""

    error: str | None = None
    """Why output was lost, unless its reader went away, as ``head`` does."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second.
                _Output.error = error.strerror
            return memoryview(data).nbytes


def _forgiving(stream: TextIO) -> TextIO:
    """A stream that no closed pipe, full disk or character outside its encoding can make raise."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream in (sys.__stdout__, sys.__stderr__) and not stream.isatty():
        stream.flush()
        pipe = io.BufferedWriter(_Output(stream.fileno(), "w", closefd=False))
        stream = io.TextIOWrapper(pipe, stream.encoding, line_buffering=stream.line_buffering)
    stream.reconfigure(errors="backslashreplace")
    return stream
