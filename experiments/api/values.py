"""A flag's value, whether it comes as text from the command line or as a Python object."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from experiments.errors import InputError

_UNITS_MB = {"": 1, "k": 2**-10, "m": 1, "g": 2**10, "t": 2**20}
MAX_INSTANCES = 10**6


def listed(value: Any) -> list[Any]:
    """The items of a list, or one value as a list."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def names(value: Any, flag: str) -> list[str]:
    """The items of a list flag, each once. Commas divide text, unless it names a Python file."""
    found = []
    for text in map(str, listed(value)):
        is_file = text.endswith(".py") and len(text) < 255 and Path(text).is_file()
        found += [text] if is_file else [part.strip() for part in text.split(",")]
    if not any(found):
        raise InputError(f"{flag} is empty")
    return list(dict.fromkeys(filter(None, found)))


def whole(value: Any, flag: str, least: int, most: int = 2**63 - 1) -> int:
    text = str(value)
    if not (re.fullmatch(r"[0-9]{1,19}", text) and least <= int(text) <= most):
        span = f"from {least}" + (f" to {most:,}" if most < 2**63 - 1 else ", below 2⁶³")
        raise InputError(f"{flag} takes whole numbers {span}, not {text!r}")
    return int(text)


def seconds(value: Any) -> float:
    try:
        if 0 < (found := float(str(value))) < math.inf:
            return found
    except ValueError:
        pass
    raise InputError(f"--time-limit: {str(value)!r} is not a positive number of seconds")


def megabytes(value: Any) -> float:
    text = str(value)
    found = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) ?(?:([kmgt])i?b?)?", text.strip().lower())
    if found is None or not float(found[1]):
        raise InputError(
            f"--memory-limit: {text!r} is not an amount of memory such as 500, 500MB or 2GB"
        )
    return float(found[1]) * _UNITS_MB[found[2] or ""]


def path(value: Any, flag: str) -> Path:
    try:
        return Path(value).expanduser()
    except (TypeError, RuntimeError):
        raise InputError(f"{flag} takes a path, not {value!r:.60}") from None
