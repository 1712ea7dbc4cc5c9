"""The files of ``name = value`` lines from which highs and scip read their options."""

import math
import re
from contextlib import suppress

from models.solvers._options import Options, OptionValue


def parse(key: str, text: str) -> OptionValue:
    """An option's value as a number, a flag or a word. Raises ``ValueError`` if it is none."""
    if not re.fullmatch(r"[\w/-]+", key):
        raise ValueError("that is not the name of an option")
    if not re.fullmatch(r"[\w.+-]+", text):
        raise ValueError("it takes one number or word")
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for kind in (int, float):
        with suppress(ValueError):
            number: float = kind(text)
            break
    else:
        return text
    if math.isnan(number):
        raise ValueError("it takes a number")
    return number


def text(options: Options) -> str:
    """The contents of a file that sets these options."""
    return "".join(
        f"{key} = {str(value).lower() if isinstance(value, bool) else value}\n"
        for key, value in options.items()
    )
