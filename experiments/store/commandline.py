"""Writing down a command that a user can give again, and reading its lists back."""

import shlex
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path


def command_line(*words: str, **given: object) -> str:
    """The command with a flag for each keyword that has a value, repeated if that is a list.

    A ``Path`` is written without its folder, which could identify a machine or a user.
    """
    line = ["barysimplex", *words]
    for name, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            if item is not None and item is not False:
                line.append(f"--{name.replace('_', '-')}")
                line += [] if item is True else [item.name if isinstance(item, Path) else str(item)]
    return shlex.join(line)


def comma_list(items: Sequence[object] | None) -> str | None:
    """The value of a list flag as it is recorded, or None if the flag was not given."""
    return None if items is None else ",".join(without_folder(str(item)) for item in items)


def without_folder(item: str) -> str:
    """An item of a list flag, which may be a name, a PATH or NAME=PATH, as it is recorded."""
    if item.endswith(".py"):
        return Path(item).name
    if "/" not in item:
        return item
    name, equals, path = item.partition("=")
    return f"{name}=./{Path(path).name}" if equals and "/" not in name else f"./{Path(item).name}"


def list_flags(command: str) -> dict[str, list[str]]:
    """The items that a recorded command gives each of its flags."""
    found: dict[str, list[str]] = {}
    with suppress(ValueError):
        for flag, value in pairwise(shlex.split(command)):
            if flag.startswith("--"):
                items = [value] if flag == "--option" else map(str.strip, value.split(","))
                found.setdefault(flag[2:], []).extend(items)
    return found
