"""Turning a layer's formulations into its public ``primal``, ``dual`` and ``perm``."""

from types import ModuleType
from typing import Any, Protocol

from models.errors import UnsupportedError
from models.formulations import BUILT_IN, PROBLEMS, find_formulation
from models.weights import Weights, checked


class Builder(Protocol):
    """Checks the weights and returns a model of one problem in the layer's own type."""

    def __call__(
        self, p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> Any: ...


def whole_model(problem: str, formulation: str | None) -> str:
    """The name of the formulation to build. Raises ``ModelError`` unless it is a single model."""
    found = find_formulation(problem, formulation)
    if found.in_rounds:
        raise UnsupportedError(
            f"{found.name} is a series of models, which models.solve runs; "
            f"{found.whole} is the whole one"
        )
    return found.name


def builders(formulations: ModuleType) -> list[Builder]:
    """Make the three functions from a module with ``primal_paper``, ``dual_scaled`` and so on."""
    return [_builder(formulations, problem) for problem in PROBLEMS]


def _builder(formulations: ModuleType, problem: str) -> Builder:
    def build(
        p: Weights, q: Weights, formulation: str | None = None, *, normalize: bool = False
    ) -> object:
        write = getattr(formulations, f"{problem}_{whole_model(problem, formulation)}")
        return write(*checked(p, q, normalize=normalize))

    whole = [name for name in PROBLEMS[problem] if not BUILT_IN[problem, name].in_rounds]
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
