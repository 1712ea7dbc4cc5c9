"""COIN-OR CBC, which runs as an executable."""

from dataclasses import replace
from typing import TYPE_CHECKING

from models.answer import Outcome
from models.engine import Engine, Requirement, Route
from models.executables.cbc import ALGORITHMS, Cbc
from models.options import Options, limits

if TYPE_CHECKING:
    import pulp
    import pyomo.environ as pyo

_CBC = Cbc("cbc")
_EIGHT_DIGITS = 5e-8
"""The largest relative error of a number in CBC's text solution, which both libraries read."""


def _commands(options: Options) -> Options:
    """CBC's commands with their values. An algorithm is a command that takes none."""
    settings = {**Cbc.DEFAULTS, **options}
    algorithm = settings.pop("algorithm", None)
    return settings if algorithm is None else {**settings, ALGORITHMS[str(algorithm)]: ""}


def _late(time_limit: float | None) -> float | None:
    """The limit to tell CBC, so that it stops only after ours has passed.

    It may stop a MIP well before its limit, and PuLP 3 would call that optimal.
    """
    return None if time_limit is None else 2 * time_limit + 1


def _stock_pyomo(model: "pyo.ConcreteModel", options: Options, time_limit: float | None) -> Outcome:
    from models.pyomo import stock

    ended = stock.solve(model, "cbc", _commands(options), _late(time_limit))
    return replace(ended, rounding=_EIGHT_DIGITS)


def _stock_pulp(problem: "pulp.LpProblem", options: Options, time_limit: float | None) -> Outcome:
    import pulp

    from models.pulp import stock

    commands = [f"{key} {value}" for key, value in _commands(options).items()]
    # Without the path, PuLP 4 may run the build of the package cbcbox.
    solver = pulp.COIN_CMD(path="cbc", msg=False, timeLimit=_late(time_limit), options=commands)
    return replace(stock.solve(problem, solver), rounding=_EIGHT_DIGITS)


ENGINE = Engine(
    "cbc",
    "COIN-OR CBC with the defaults of its executable",
    _CBC.solve,
    title="CBC",
    needs=Requirement("cbc", "apt-get install coinor-cbc", is_executable=True),
    version=_CBC.version,
    rank=3,
    integers=True,
    general_integers=True,
    duals=_CBC.gives_duals,
    settings={"cbc-primal": ("CBC, primal simplex", {"algorithm": "primal"})},
    best_setting="cbc-primal",
    cures={
        "preprocessing off": {"preprocess": "off"},
        "presolve off": {"presolve": "off"},
        "another algorithm": {"algorithm": "primal"},
        "no scaling": {"scaling": "off"},
        "tighter tolerances": {"primalTolerance": 1e-10, "dualTolerance": 1e-10},
        "a smaller bound for free variables": {"dualBound": 1e6},
    },
    check_option=_CBC.check_option,
    changes_meaning=limits(
        "CBC", gaps="increment", tolerances="primalTolerance dualTolerance integerTolerance"
    ),
    lp_only=lambda given: "option algorithm of cbc is only for LPs" if "algorithm" in given else "",
    routes={
        "pyomo": Route(_CBC.solve_file, file="lp"),
        "pulp": Route(_CBC.solve_file, file="mps", rounding="PuLP writes the model with 13 digits"),
        "pyomo-stock": Route(_stock_pyomo, rounding="Pyomo reads the solution with 8 digits"),
        "pulp-stock": Route(
            _stock_pulp,
            rounding="PuLP writes the model with 13 digits and reads the solution with 8",
        ),
    },
)
