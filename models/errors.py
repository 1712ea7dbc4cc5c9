"""The errors that ``models`` raises for a request that it cannot serve."""

from collections.abc import Collection


class ModelError(ValueError):
    """The weights, a name or an option is not valid."""


class UnsupportedError(ModelError):
    """Every name is valid, but they do not go together."""


class NotInstalledError(ModelError):
    """An optional layer or solver is missing."""


def check_choice(kind: str, name: str, choices: Collection[str]) -> None:
    if name not in choices:
        raise ModelError(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")
