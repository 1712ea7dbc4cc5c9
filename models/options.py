"""Validating solver options. The layers ignore a wrong one, which would falsify a benchmark."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from models.catalog import OptionValue
from models.errors import ModelError

# Options that would put output in the way of the results, or more than one thread in a solve.
_HIGHS_RESERVED = ("threads", "output_flag", "log_", "write_", "_file")
_FLAGS = {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}


def check_option(engine: str, key: str, value: Any) -> OptionValue:
    """Return ``value`` in the type that the engine wants for ``key``, or raise ``ModelError``."""
    # Going through text treats a value from Python like one from the command line.
    return _checked(engine, key, str(value))


@cache
def _checked(engine: str, key: str, text: str) -> OptionValue:
    try:
        return _CHECKS[engine](key, text)
    except (KeyError, ValueError, OverflowError) as error:
        raise ModelError(
            f"option {key}={text} is not valid for {engine}: {error.args[0]}"
        ) from None


def _convert(text: str, kind: type) -> Any:
    if kind is bool:
        if text.lower() not in _FLAGS:
            raise ValueError("it takes true or false")
        return _FLAGS[text.lower()]
    try:
        value = kind(text)
    except ValueError:
        raise ValueError(f"it takes {'an integer' if kind is int else 'a number'}") from None
    if kind is float and math.isnan(value):
        raise ValueError("it takes a number")
    return value


def _highs(key: str, text: str) -> OptionValue:
    import highspy

    from models.solvers import highs

    scratch = highs.configured({})
    status, default = scratch.getOptionValue(key)
    if status != highspy.HighsStatus.kOk:
        raise ValueError("HiGHS has no such option")
    value = _convert(text, type(default))
    if any(key.startswith(part) or key.endswith(part) for part in _HIGHS_RESERVED):
        if value != default:
            raise ValueError("every solve is silent, writes no file and has one thread")
    elif isinstance(value, int) and abs(value) >= 2**31:
        raise ValueError("the value is too large")
    elif scratch.setOptionValue(key, value) != highspy.HighsStatus.kOk:
        raise ValueError(f"HiGHS rejects the value; the default is {default}")
    elif key == "solver" and not highs.runs_algorithm(value):
        raise ValueError("this build of HiGHS would run another algorithm in its place")
    return value


def _scip(key: str, text: str) -> OptionValue:
    import pyscipopt

    scratch = pyscipopt.Model()
    scratch.hideOutput()
    defaults = scratch.getParams()
    if key not in defaults:
        raise ValueError("SCIP has no such parameter")
    value = _convert(text, type(defaults[key]))
    scratch.setParam(key, value)
    return value


def _positive(kind: type, most: float) -> Callable[[str], OptionValue]:
    def convert(text: str) -> OptionValue:
        value = _convert(text, kind)
        if not 1e-20 <= value <= most:
            raise ValueError(f"it must be between 1e-20 and {most:g}")
        return value

    return convert


def _word(*words: str) -> Callable[[str], OptionValue]:
    def convert(text: str) -> OptionValue:
        if text not in words:
            raise ValueError(f"choose from {', '.join(words)}")
        return text

    return convert


def _listed(table: Mapping[str, Callable[[str], OptionValue]]) -> Callable[[str, str], OptionValue]:
    """For programs that cannot be asked whether they took an option."""

    def check(key: str, text: str) -> OptionValue:
        if key not in table:
            raise ValueError(f"choose from {', '.join(table)}")
        return table[key](text)

    return check


_CBC = {
    "primalTolerance": _positive(float, 1),
    "dualTolerance": _positive(float, 1),
    "integerTolerance": _positive(float, 0.5),
    "maxIterations": _positive(int, 2**31 - 1),
    "presolve": _word("on", "off", "more"),
    "scaling": _word("off", "equilibrium", "geometric", "automatic"),
}
_GLPK = dict.fromkeys(("exact", "xcheck", "dual", "nopresol", "noscale"), _word("true", "True"))
_CHECKS: dict[str, Callable[[str, str], OptionValue]] = {
    "highs": _highs,
    "scip": _scip,
    "cbc": _listed(_CBC),
    "glpk": _listed(_GLPK),
}
