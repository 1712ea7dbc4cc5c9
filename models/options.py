"""Helpers for an engine's ``check_option`` and ``changes_meaning``.

The layers silently ignore a wrong option, so a benchmark would not measure what it claims to.
A check raises ``ValueError`` with the reason.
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


# For each kind of option, the range that leaves an answer its meaning, and what other values do.
_HARMLESS = {
    "gaps": (0, 1e-4, "lets {} skip better solutions; give at most 0.0001"),
    "tolerances": (0, 1e-6, "lets {} overlook errors of that size; give at most 1e-06"),
    "factors": (0, 1, "widens a tolerance of {}; give at most 1"),
    "infinities": (1e15, math.inf, "makes {} take large numbers for infinite; give at least 1e15"),
    "cutoffs": (math.inf, -math.inf, "lets {} stop at a value of the objective; leave it out"),
    "checks": (1, 1, "lets {} skip a check of its answer; leave it out"),
    "other_models": (0, 0, "makes {} answer another question; leave it out"),
}


def limits(engine: str, **kinds: str) -> Callable[[Options], str]:
    """An engine's ``changes_meaning``, from the names of its options of each kind above."""
    harmless = {name: _HARMLESS[kind] for kind, names in kinds.items() for name in names.split()}

    def changes_meaning(options: Options) -> str:
        for key in sorted(options.keys() & harmless.keys()):
            (low, high, otherwise), text = harmless[key], str(options[key]).lower()
            # An executable may read a number in text that we cannot, so such text is not harmless.
            value = _FLAGS.get(text, options[key])
            if isinstance(value, str) or not low <= value <= high:
                return f"{key}={text.removesuffix('.0')} {otherwise.format(engine)}"
        return ""

    return changes_meaning
