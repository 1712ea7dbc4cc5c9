"""The errors that reach a user, and the signals that stop a command."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Note: TypeAlias = Callable[[str], None]
"""Tells the user something that is worth knowing but does not stop the work."""


class InputError(ValueError):
    """A mistake that the user can mend. The command prints its message and exits with 2."""


class NotAllCorrectError(RuntimeError):
    """Raised by ``strict=True`` where ``--strict`` exits with 1.

    Its ``results`` is what the call would have returned: a ``Results`` or a ``Hunt``.
    """

    def __init__(self, results: Any) -> None:
        super().__init__(f"not every answer in {results.folder} is correct")
        self.results = results

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle would otherwise pass the message as ``results``."""
        return type(self), (self.results,), vars(self)


def ignore(message: str) -> None:
    """A ``Note`` that says nothing."""


@contextmanager
def terminated_like_ctrl_c() -> Iterator[None]:
    """Make a request to end raise ``KeyboardInterrupt``, unless it has a handler already."""
    requests = "SIGTERM", "SIGHUP", "SIGBREAK"  # No system has all three.
    present = [number for number in signal.Signals if number.name in requests]
    unhandled = [number for number in present if signal.getsignal(number) == signal.SIG_DFL]
    if threading.current_thread() is not threading.main_thread():
        unhandled = []
    for number in unhandled:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in unhandled:
            signal.signal(number, signal.SIG_DFL)
