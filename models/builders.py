"""Turning a layer's formulations into its public ``primal``, ``dual`` and ``perm``."""

from types import ModuleType
from typing import Any, Protocol

from models.catalog import PROBLEMS, check_formulation
from models.errors import UnsupportedError
from models.weights import Weights, checked


class Builder(Protocol):
    def __call__(
        self, p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> Any: ...


def builders(formulations: ModuleType) -> list[Builder]:
    """One function per problem, from a module with a ``PROBLEM_FORMULATION`` for each pair."""
    return [_builder(formulations, problem) for problem in PROBLEMS]


def _builder(formulations: ModuleType, problem: str) -> Builder:
    def build(
        p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> Any:
        if (formulation := check_formulation(problem, formulation)) == "columns":
            raise UnsupportedError(
                "columns is a series of models, which models.solve runs; scaled is the whole one"
            )
        write = getattr(formulations, f"{problem}_{formulation}")
        return write(*checked(p, q, normalize=normalize))

    whole = [name for name in PROBLEMS[problem] if name != "columns"]
    build.__name__ = build.__qualname__ = problem
    build.__module__ = str(formulations.__package__)
    build.__doc__ = (
        f"Check the weights and return {problem} as a plain model, to inspect or extend.\n\n"
        f"The formulations are {', '.join(whole)}; the first is the default."
    )
    return build
