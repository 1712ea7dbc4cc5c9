"""The errors that ``models`` raises."""

from collections.abc import Collection


class ModelError(ValueError):
    """The weights, a name or an option is not valid."""


class UnsupportedError(ModelError):
    """Every name is valid, but they do not go together."""


class NotInstalledError(ModelError):
    """An optional layer or solver is missing."""


class SizeLimitError(UnsupportedError):
    """The model is larger than the solver's licence allows."""


class ScriptError(ModelError):
    """A user's Python file cannot be read or imported, or lacks what it must have."""


class SelfCheckError(ModelError):
    """A route gets a small known instance wrong, so its verdicts would mean nothing."""


class MachineError(OSError):
    """The fault is the machine's, such as a full disk, and says nothing about the solver."""


class NoOptimumError(Exception):
    """Raised to leave a layer's own ``solve`` before it reads values that are not there."""


def check_choice(kind: str, name: str, choices: Collection[str]) -> None:
    """Raise a ``ModelError`` that lists the choices, unless ``name`` is one of them."""
    if name not in choices:
        raise ModelError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")
