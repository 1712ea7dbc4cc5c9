"""The problems, layers and solvers that exist, and which of them are installed."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import TypeAlias

from models.errors import NotInstalledError, UnsupportedError, check_choice

OptionValue: TypeAlias = bool | int | float | str

PROBLEMS: Mapping[str, tuple[str, ...]] = {
    "primal": ("paper", "scaled"),
    "dual": ("paper", "scaled"),
    "perm": ("assignment", "binary", "joint"),
}
"""Each problem's formulations, the default first."""

FORMULATIONS = tuple(dict.fromkeys(sum(PROBLEMS.values(), ())))
INTEGER_FORMULATIONS = ("binary", "joint")
_PEERS = 'pip install ".[peers]" in the barysimplex folder'


@dataclass(frozen=True)
class Requirement:
    """A Python module or a program on the PATH, and how to get it."""

    name: str
    install: str
    is_program: bool = False

    @property
    def installed(self) -> bool:
        return bool(shutil.which(self.name) if self.is_program else find_spec(self.name))


@dataclass(frozen=True)
class Layer:
    """A modelling layer. Its code is the package ``models.NAME``."""

    description: str
    engines: tuple[str, ...]
    needs: Requirement


@dataclass(frozen=True)
class Solver:
    """An engine with some settings."""

    description: str
    engine: str
    needs: Requirement
    options: Mapping[str, OptionValue] = field(default_factory=dict)


_ENGINES = ("highs", "scip", "cbc", "glpk")
_HIGHS = Requirement("highspy", "pip install highspy")

LAYERS: Mapping[str, Layer] = {
    "pyomo": Layer("Pyomo", _ENGINES, Requirement("pyomo", "pip install pyomo")),
    "pulp": Layer("PuLP 3 or 4", _ENGINES, Requirement("pulp", "pip install pulp")),
    "highspy": Layer("sparse matrices passed straight to HiGHS", ("highs",), _HIGHS),
    "linopy": Layer(
        "linopy", ("highs",), Requirement("linopy", f"pip install linopy, or {_PEERS}")
    ),
}

SOLVERS: Mapping[str, Solver] = {
    "highs": Solver("HiGHS with its defaults", "highs", _HIGHS),
    "highs-simplex": Solver("HiGHS, simplex", "highs", _HIGHS, {"solver": "simplex"}),
    "highs-ipx": Solver("HiGHS, interior point with crossover", "highs", _HIGHS, {"solver": "ipx"}),
    "highs-pdlp": Solver("HiGHS, first-order method", "highs", _HIGHS, {"solver": "pdlp"}),
    "highs-tuned": Solver("HiGHS, tuned for these problems", "highs", _HIGHS, {"presolve": "off"}),
    "scip": Solver("SCIP", "scip", Requirement("pyscipopt", f"pip install pyscipopt, or {_PEERS}")),
    "cbc": Solver("COIN-OR CBC", "cbc", Requirement("cbc", "apt-get install coinor-cbc", True)),
    "glpk": Solver("GLPK", "glpk", Requirement("glpsol", "apt-get install glpk-utils", True)),
}


def check_formulation(problem: str, formulation: str | None) -> str:
    """The formulation to use: the one given, or the problem's default."""
    check_choice("problem", problem, PROBLEMS)
    if formulation is None:
        return PROBLEMS[problem][0]
    check_choice("formulation", formulation, FORMULATIONS)
    if formulation not in PROBLEMS[problem]:
        raise UnsupportedError(
            f"problem {problem} has no formulation {formulation}; "
            f"choose from {', '.join(PROBLEMS[problem])}"
        )
    return formulation


def check_route(layer: str, solver: str) -> None:
    """Raise unless ``layer`` and ``solver`` are installed and can work together."""
    check_choice("layer", layer, LAYERS)
    check_choice("solver", solver, SOLVERS)
    for name, needs in ((layer, LAYERS[layer].needs), (solver, SOLVERS[solver].needs)):
        if not needs.installed:
            raise NotInstalledError(f"{name} is not installed; run {needs.install}")
    if SOLVERS[solver].engine not in LAYERS[layer].engines:
        able = [name for name, entry in LAYERS.items() if SOLVERS[solver].engine in entry.engines]
        raise UnsupportedError(f"layer {layer} cannot call {solver}; use {' or '.join(able)}")
