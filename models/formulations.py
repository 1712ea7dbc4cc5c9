"""The built-in formulations: one record for each, with all that the rest of the code asks of it."""

from collections.abc import Mapping
from dataclasses import dataclass

from models.errors import UnsupportedError, check_choice

__all__ = ["BUILT_IN", "Formulation"]


@dataclass(frozen=True)
class Formulation:
    """One way to write a problem. A layer builds it with its function ``PROBLEM_NAME(p, q)``."""

    problem: str
    name: str
    title: str
    """What a table calls it."""
    integers: bool = False
    """Whether it has integer variables."""
    named_only: bool = False
    """Whether it runs only when it is named."""
    scaled: bool = False
    """Whether its variables are the paper's, rescaled by the weights."""
    needs_equal_sums: bool = False
    """Whether, in exact arithmetic, it has no optimum once rounding makes Σp and Σq differ."""
    has_products: bool = False
    """Whether it has U beside the assignment M, and variables t that stand for their products."""
    easy_up_to: int | None = None
    """The n above which a sound solver may need minutes for it, if that happens so early."""
    only_in: tuple[str, ...] | None = None
    """The layers that have it, unless all do."""
    rounds_of: str | None = None
    """If it is a series of models, the name of the whole model that they solve."""

    @property
    def in_rounds(self) -> bool:
        """Whether it is solved by column generation, and so has no single model."""
        return self.rounds_of is not None

    @property
    def whole(self) -> str:
        """The name of the single model that stands for it, which is usually its own."""
        return self.rounds_of or self.name

    def is_in(self, layer: str) -> bool:
        """Whether this layer has it."""
        return self.only_in is None or layer in self.only_in


_RECORDS = (
    Formulation("primal", "paper", "primal LP", needs_equal_sums=True),
    Formulation("primal", "scaled", "scaled primal LP", scaled=True),
    Formulation(
        "primal",
        "columns",
        "primal LP by column generation",
        named_only=True,
        scaled=True,
        only_in=("pyomo", "pyomo-direct", "pulp", "matrix", "highspy"),
        rounds_of="scaled",
    ),
    Formulation("dual", "paper", "dual LP", needs_equal_sums=True),
    Formulation("dual", "scaled", "scaled dual LP", scaled=True),
    Formulation("perm", "assignment", "assignment LP"),
    Formulation("perm", "binary", "assignment MIP", integers=True),
    Formulation(
        "perm",
        "joint",
        "joint MIP",
        integers=True,
        named_only=True,
        needs_equal_sums=True,
        has_products=True,
        easy_up_to=4,
    ),
)

BUILT_IN: Mapping[tuple[str, str], Formulation] = {(f.problem, f.name): f for f in _RECORDS}
"""Each formulation by its problem and its name. A user's formulation file has no entry."""

PROBLEMS: Mapping[str, tuple[str, ...]] = {
    problem: tuple(f.name for f in _RECORDS if f.problem == problem) for problem, _ in BUILT_IN
}
"""The names of each problem's formulations, the default first."""

FORMULATIONS = tuple(dict.fromkeys(f.name for f in _RECORDS))
"""Every name once, whatever its problem."""


def find_formulation(problem: str, name: str | None) -> Formulation:
    """The formulation of this name, or the problem's default. Raises ``ModelError`` if none is."""
    check_choice("problem", problem, PROBLEMS)
    name = PROBLEMS[problem][0] if name is None else name
    check_choice("formulation", name, FORMULATIONS)
    if name not in PROBLEMS[problem]:
        raise UnsupportedError(
            f"problem {problem} has no formulation {name}; "
            f"choose from {', '.join(PROBLEMS[problem])}"
        )
    return BUILT_IN[problem, name]
