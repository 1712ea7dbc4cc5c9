"""A flag's value, whether it comes as text from the command line or as a Python object."""

import math
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from experiments.errors import InputError
from experiments.store.commandline import has_folder

Choices: TypeAlias = str | Path | Sequence[str | Path]
"""The value of a list flag whose items are names or paths."""

_UNITS_MB = {"": 1, "k": 2**-10, "m": 1, "g": 2**10, "t": 2**20}
MAX_INSTANCES = 10**6


def listed(value: object) -> list[object]:
    """The items of a list, or one value as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def names(value: object, flag: str) -> list[str]:
    """The items of a list flag, each once. Commas divide text, unless it is the path of a file."""
    found = []
    for item in listed(value):
        text = str(item)
        exists = len(text) < 255 and Path(text).is_file()
        if exists and isinstance(item, Path) and not has_folder(text):
            text = f"./{text}"  # Path("./highs") drops what tells it from the name highs.
        is_file = exists and (text.endswith(".py") or has_folder(text))
        found += [text] if is_file else [part.strip() for part in text.split(",")]
    if not any(found):
        raise InputError(f"{flag} is empty")
    return list(dict.fromkeys(filter(None, found)))


def whole(value: object, flag: str, least: int, most: int = 2**63 - 1) -> int:
    """A whole number from ``least`` to ``most``."""
    text = str(value)
    if not (re.fullmatch(r"[0-9]{1,19}", text) and least <= int(text) <= most):
        span = f"from {least}" + (f" to {most:,}" if most < 2**63 - 1 else ", below 2⁶³")
        raise InputError(f"{flag} takes whole numbers {span}, not {text!r}")
    return int(text)


def seconds(value: object) -> float:
    """The value of ``--time-limit``."""
    with suppress(ValueError):
        if 0 < (found := float(str(value))) < math.inf:
            return found
    raise InputError(f"--time-limit: {str(value)!r} is not a positive number of seconds")


def megabytes(value: object) -> float:
    """The value of ``--memory-limit``."""
    text = str(value)
    found = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?(?:([kmgt])i?b?)?", text.strip().lower())
    if found is None or not float(found[1]):
        raise InputError(
            f"--memory-limit: {text!r} is not an amount of memory such as 500, 500MB or 2GB"
        )
    return float(found[1]) * _UNITS_MB[found[2] or ""]


def path(value: object, flag: str) -> Path:
    """A path, with ``~`` expanded."""
    if isinstance(value, str | os.PathLike):
        with suppress(RuntimeError):
            return Path(value).expanduser()
    raise InputError(f"{flag} takes a path, not {value!r:.60}")
