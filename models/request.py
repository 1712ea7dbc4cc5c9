"""A validated choice of model, layer, solver and options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from models.catalog import (
    INTEGER_FORMULATIONS,
    SOLVERS,
    OptionValue,
    check_formulation,
    check_route,
)
from models.errors import ModelError, UnsupportedError
from models.options import check_option

# HiGHS reads these while it loads a model, and linopy loads the model before it sets any option.
_LOAD_TIME_OPTIONS = ("small_matrix_value", "large_matrix_value", "infinite_bound", "infinite_cost")


@dataclass(frozen=True)
class Request:
    problem: str
    formulation: str
    layer: str
    engine: str
    options: Mapping[str, OptionValue]
    """The solver's own settings, overridden by the caller's."""


def make_request(
    problem: str,
    formulation: str | None,
    layer: str,
    solver: str,
    options: Mapping[str, Any] | None,
) -> Request:
    """Raise ``ModelError`` unless this combination can run with every option in force."""
    formulation = check_formulation(problem, formulation)
    check_route(layer, solver)
    entry = SOLVERS[solver]
    given = {key: check_option(entry.engine, key, value) for key, value in (options or {}).items()}
    for key, value in entry.options.items():
        if given.get(key, value) != value:
            raise ModelError(f"{solver} means {key}={value}; use {entry.engine} to choose another")
    merged = {**entry.options, **given}
    if merged.get("solver", "choose") != "choose" and formulation in INTEGER_FORMULATIONS:
        raise UnsupportedError(
            f"the algorithm {merged['solver']} solves only LPs, and {formulation} has integers"
        )
    for key in _LOAD_TIME_OPTIONS:
        if layer == "linopy" and key in merged:
            raise ModelError(f"option {key} has no effect through linopy; use another layer")
    if entry.engine == "glpk" and "noscale" in merged and "nopresol" not in merged:
        raise ModelError("option noscale needs nopresol=true too: GLPK's presolver always scales")
    return Request(problem, formulation, layer, entry.engine, merged)
