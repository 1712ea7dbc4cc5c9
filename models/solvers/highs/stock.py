"""Running HiGHS through Pyomo's and PuLP's own interfaces to it."""

from typing import TYPE_CHECKING

from models.answer import Outcome
from models.executables.highs import Highs as CommandLine
from models.options import Options
from models.solvers.highs.native import fresh_threads
from models.stock import within_limit

if TYPE_CHECKING:
    import pulp
    import pyomo.environ as pyo


def through_pyomo(
    model: "pyo.ConcreteModel", options: Options, time_limit: float | None
) -> Outcome:
    from models.pyomo import stock

    with fresh_threads():
        return stock.solve(model, "highs", _settings(options, time_limit), time_limit)


def through_pulp(problem: "pulp.LpProblem", options: Options, time_limit: float | None) -> Outcome:
    import pulp

    from models.pulp import stock

    # The first-order method may stop a second early, and PuLP 3 would call that optimal.
    late = None if time_limit is None else time_limit + 1
    solver = pulp.HiGHS(msg=False, timeLimit=late, **_settings(options, late))
    with fresh_threads():
        return stock.solve(problem, solver, lambda highs: highs.getRunTime())


def _settings(options: Options, time_limit: float | None) -> Options:
    return within_limit({**CommandLine.DEFAULTS, **options}, "time_limit", time_limit)
