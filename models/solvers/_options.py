"""Helpers for an engine's ``check_option``, which raises ``ValueError`` with the reason.

The layers silently ignore a wrong option, so a benchmark would not measure what it claims to.
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

OptionValue: TypeAlias = bool | int | float | str
Options: TypeAlias = Mapping[str, OptionValue]
Check: TypeAlias = Callable[[str], OptionValue]

_FLAGS = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


def convert(text: str, kind: type) -> OptionValue:
    """An option's text as a ``bool``, ``int``, ``float`` or ``str``."""
    if kind is bool:
        if text.lower() not in _FLAGS:
            raise ValueError("it takes true or false")
        return _FLAGS[text.lower()]
    try:
        value: OptionValue = kind(text)
    except ValueError:
        raise ValueError(f"it takes {'an integer' if kind is int else 'a number'}") from None
    if isinstance(value, float) and math.isnan(value):
        raise ValueError("it takes a number")
    return value


def positive(kind: type, most: float) -> Check:
    """The check for a positive number of at most ``most``."""

    def check(text: str) -> OptionValue:
        value = convert(text, kind)
        if not 1e-20 <= float(value) <= most:
            raise ValueError(f"it must be between 1e-20 and {most:g}")
        return value

    return check


def word(*words: str) -> Check:
    """The check for one of these words."""

    def check(text: str) -> OptionValue:
        if text not in words:
            raise ValueError(f"choose from {', '.join(words)}")
        return text

    return check


def guess_type(key: str, text: str) -> OptionValue:
    """The value of an option whose type is unknown, if it is fit for a line of an options file."""
    if not re.fullmatch(r"[\w/-]+", key):
        raise ValueError("that is not the name of an option")
    if not re.fullmatch(r"[\w.+-]+", text):
        raise ValueError("it takes one number or word")
    if text.lower() in ("true", "false"):
        return convert(text, bool)
    try:
        float(text)
    except ValueError:
        return text
    return convert(text, int if text.lstrip("+-").isdigit() else float)
