"""The error for a mistake that the user can mend."""

from collections.abc import Callable
from typing import TypeAlias

Note: TypeAlias = Callable[[str], None]
"""Tells the user something that is worth knowing but does not stop the work."""


class InputError(ValueError):
    """Shown as one message, without a traceback, with exit status 2."""


def ignore(message: str) -> None:
    """A ``Note`` that says nothing."""
