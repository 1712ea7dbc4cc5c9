"""Writing down a command that a user can give again, and reading its lists back."""

import re
import shlex
import sys
from collections.abc import Iterable, Sequence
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
    return shell_join(line)


def shell_join(words: Iterable[str]) -> str:
    """A command that can be pasted into this system's shell, and that ``list_flags`` can read."""
    return " ".join(map(_quoted_for_windows if sys.platform == "win32" else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    """Double quotes are the ones that cmd, PowerShell and ``shlex.split`` all understand."""
    if re.fullmatch(r"[\w+=:,./-]+", word):
        return word
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)  # Only before a quote is a backslash special.
    return '"' + doubled.replace('"', r"\"") + '"'


def continued(command: str, width: int = 100) -> list[str]:
    """An indented command in lines of at most ``width`` characters, which the shell joins again.

    On Windows it stays on one line, since cmd and PowerShell continue a line with different signs.
    """
    if sys.platform == "win32":
        return [f"  {command}"]
    lines = [" "]
    for word in map(shlex.quote, shlex.split(command)):
        if len(f"{lines[-1]} {word} \\") <= width:
            lines[-1] += f" {word}"
        else:
            lines[-1:] = [f"{lines[-1]} \\", f"    {word}"]
    return lines


def has_folder(text: str) -> bool:
    """Whether text is a path such as ``./highs``, or ``.\\highs`` on Windows, and no bare name."""
    return Path(text).name != text


def comma_list(items: Sequence[object] | None) -> str | None:
    """The value of a list flag as it is recorded, or None if the flag was not given."""
    return None if items is None else ",".join(without_folder(str(item)) for item in items)


def without_folder(item: str) -> str:
    """An item of a list flag, which may be a name, a PATH or NAME=PATH, as it is recorded."""
    if item.endswith(".py"):
        return Path(item).name
    if not has_folder(item):
        return item
    name, equals, path = item.partition("=")
    is_named = equals and not has_folder(name)
    return f"{name}=./{Path(path).name}" if is_named else f"./{Path(item).name}"


def list_flags(command: str) -> dict[str, list[str]]:
    """The items that a recorded command gives each of its flags."""
    found: dict[str, list[str]] = {}
    with suppress(ValueError):
        for flag, value in pairwise(shlex.split(command)):
            if flag.startswith("--"):
                items = [value] if flag == "--option" else map(str.strip, value.split(","))
                found.setdefault(flag[2:], []).extend(items)
    return found
