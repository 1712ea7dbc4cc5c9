"""Turning a layer's formulations into its public ``primal``, ``dual`` and ``perm``."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, Protocol, TypeVar

from models.answer import Array
from models.errors import UnsupportedError
from models.formulations import BUILT_IN, PROBLEMS, find_formulation
from models.weights import Weights, checked

Model = TypeVar("Model")


class Builder(Protocol):
    """Checks the weights and returns a model of one problem in the layer's own type."""

    def __call__(
        self, p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> Any: ...


def build(
    problem: str,
    writers: Mapping[str, Callable[[Array, Array], Model]],
    p: Weights,
    q: Weights,
    formulation: str | None,
    normalize: bool,
) -> Model:
    """Check the formulation and the weights, and call the formulation's entry in ``writers``."""
    found = find_formulation(problem, formulation)
    if found.in_rounds:
        raise UnsupportedError(
            f"{found.name} is a series of models, which models.solve runs; "
            f"{found.whole} is the whole one"
        )
    return writers[found.name](*checked(p, q, normalize=normalize))


def builders(formulations: ModuleType) -> list[Builder]:
    """Make the three functions from a module with ``primal_paper``, ``dual_scaled`` and so on."""
    return [_builder(formulations, problem) for problem in PROBLEMS]


def _builder(formulations: ModuleType, problem: str) -> Builder:
    whole = [name for name in PROBLEMS[problem] if not BUILT_IN[problem, name].in_rounds]
    writers = {name: getattr(formulations, f"{problem}_{name}") for name in whole}

    def builder(
        p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> object:
        return build(problem, writers, p, q, formulation, normalize)

    builder.__name__ = builder.__qualname__ = problem
    builder.__module__ = str(formulations.__package__)
    builder.__doc__ = f"""Return the problem ``{problem}`` as a plain model, to inspect or extend.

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
    return builder
