"""Turning a layer's formulations into its public ``primal``, ``dual`` and ``perm``."""

from types import ModuleType
from typing import Any, Protocol

from models.catalog import PROBLEMS, check_formulation
from models.errors import UnsupportedError
from models.weights import Weights, checked


class Builder(Protocol):
    """Checks the weights and returns a model of one problem in the layer's own type."""

    def __call__(
        self, p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> Any: ...


def builders(formulations: ModuleType) -> list[Builder]:
    """Make the three functions from a module with ``primal_paper``, ``dual_scaled`` and so on."""
    return [_builder(formulations, problem) for problem in PROBLEMS]


def _builder(formulations: ModuleType, problem: str) -> Builder:
    def build(
        p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> object:
        if (formulation := check_formulation(problem, formulation)) == "columns":
            raise UnsupportedError(
                "columns is a series of models, which models.solve runs; scaled is the whole one"
            )
        weights = checked(p, q, normalize=normalize)
        if formulation == "binary":
            return formulations.perm_assignment(*weights, binary=True)
        return getattr(formulations, f"{problem}_{formulation}")(*weights)

    whole = [name for name in PROBLEMS[problem] if name != "columns"]
    build.__name__ = build.__qualname__ = problem
    build.__module__ = str(formulations.__package__)
    build.__doc__ = f"""Return the problem ``{problem}`` as a plain model, to inspect or extend.

    Parameters
    ----------
    p, q : array_like
        The weights: two vectors of one length that each sum to 1.
    formulation : str, optional
        One of {", ".join(whole)}. The first is the default.
    normalize : bool
        Whether to rescale weights that do not sum to 1.

    Raises
    ------
    ModelError
        If the weights or the formulation are not valid.
    """
    return build
