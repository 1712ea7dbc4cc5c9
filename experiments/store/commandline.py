"""Writing down a command that a user can give again, and reading its lists back."""

import shlex
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any


def command_line(*words: str, **given: Any) -> str:
    """A flag per keyword that has a value. A path loses its folder, which identifies a machine."""
    line = ["barysimplex", *words]
    for name, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            if item is not None and item is not False:
                line.append(f"--{name.replace('_', '-')}")
                line += [] if item is True else [item.name if isinstance(item, Path) else str(item)]
    return shlex.join(line)


def list_flags(command: str) -> dict[str, list[str]]:
    """The items that a recorded command gives each of its flags."""
    found: dict[str, list[str]] = {}
    with suppress(ValueError):
        for flag, value in pairwise(shlex.split(command)):
            if flag.startswith("--"):
                items = [value] if flag == "--option" else map(str.strip, value.split(","))
                found.setdefault(flag[2:], []).extend(items)
    return found
