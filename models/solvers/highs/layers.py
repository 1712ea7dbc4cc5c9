"""Running HiGHS on the models of Pyomo, PuLP, linopy, CVXPY and PyOptInterface.

Each layer loads its model in its own way. A ``Session`` sets the options and runs the solve, so
that the time limit, the timing and the status are the same on every route.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from models.answer import Outcome, Status
from models.errors import ModelError, NoOptimumError
from models.executables.process import captured_output, scratch
from models.lp import Program
from models.options import Options
from models.solvers.highs.native import DEFAULTS, Session, outcome_from
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import cvxpy as cp
    import linopy
    import pulp
    import pyomo.environ as pyo
    from pyoptinterface.highs import Model as PoiModel

    from models.request import Request


def in_pyomo(
    model: "pyo.ConcreteModel", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.solvers.highs import Highs

    class Prepared(Highs):
        def add_block(self, block: pyo.Block) -> None:
            # Pyomo would set the options only after it has loaded the matrix.
            self.session = Session(options, self._solver_model)
            self.session.intercept_run(time_limit)
            # And it would pass the variables in one small batch per constraint.
            variables = block.component_data_objects(pyo.Var, active=True)
            self.add_variables([variable for variable in variables if not variable.fixed])
            super().add_block(block)

        def remove_variables(self, variables: list[pyo.Var]) -> None:
            """No model here loses any. Pyomo would renumber all for each changed constraint."""

        def values(self, variables: list[pyo.Var]) -> list[float]:
            # This is faster than loading each value into its variable.
            x, columns = self._sol.col_value, self._pyomo_var_to_solver_var_map
            return [0.0 if j is None else x[j] for j in map(columns.get, map(id, variables))]

        def duals(self, rows: list[pyo.Constraint]) -> list[float]:
            return list(self._get_duals(rows).values())

    solver = Prepared()
    while True:
        with suppress(NoOptimumError):
            solver.solve(model, load_solutions=False)
        yield replace(solver.session.ended, read_values=solver.values, read_duals=solver.duals)


def in_pulp(
    problem: "pulp.LpProblem", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    import highspy
    import pulp

    from models.pulp.adapter import persistent_solves

    class Prepared(pulp.HiGHS):
        session: Session

        def createAndConfigureSolver(self, lp: pulp.LpProblem) -> None:  # PuLP 3
            super().createAndConfigureSolver(lp)
            self.configureSolver(lp)

        def configureSolver(self, lp: pulp.LpProblem) -> None:  # PuLP 4, before each solve
            if not hasattr(self, "session") or self.session.highs is not lp.solverModel:
                self.session = Session(options, lp.solverModel)

        def buildSolverModel(self, lp: pulp.LpProblem) -> None:
            try:
                super().buildSolverModel(lp)
            except pulp.PulpSolverError:
                if not self.session.rejection:  # If it has one, ``run`` reports it.
                    raise

    def run(highs: Any) -> Outcome:
        if problem.sense == pulp.LpMaximize and highs.getObjectiveSense()[1].name == "kMinimize":
            # PuLP 3 has negated the objective, and with it the duals and any bound in the options.
            cost = np.asarray(highs.getLp().col_cost_)
            highs.changeColsCost(len(cost), np.arange(len(cost)), -cost)
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        return solver.session.run(time_limit)

    solver = Prepared(msg=False)
    return persistent_solves(problem, solver, run)


def through_linopy(model: "linopy.Model", options: Options, time_limit: float | None) -> Outcome:
    """The steps of ``model.solve("highs")``, in which HiGHS reads an LP file."""
    from linopy.solvers import Solver

    sessions: list[Session] = []

    def prepare(highs: Any, *_: object) -> None:
        sessions.append(Session(options, highs))
        sessions[0].intercept_run(time_limit)

    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    with scratch() as folder, suppress(NoOptimumError):
        solver = Solver.from_name("highs", model, problem_fn=folder / "model.lp", progress=False)
        # linopy has no public step between making its Highs and running it.
        solver._set_solver_params = prepare
        model.assign_result(solver.solve())
    return sessions[0].ended


def through_linopy_direct(
    model: "linopy.Model", options: Options, time_limit: float | None
) -> Outcome:
    from linopy.solvers import Solver

    # linopy loads the model before HiGHS can be told where to write its log.
    with captured_output(1) as log:
        solver = Solver.from_name("highs", model, "direct", set_names=False)
    session = Session(options, solver.solver_model)
    session.log += log
    session.intercept_run(time_limit)
    with suppress(NoOptimumError):
        model.assign_result(solver.solve())
    return session.ended


def through_cvxpy(problem: "cp.Problem", options: Options, time_limit: float | None) -> Outcome:
    """CVXPY compiles the problem and unpacks the answer. Its own call of HiGHS has no hook."""
    data, chain, inverse = problem.get_problem_data("HIGHS")
    # It minimises c·x subject to Ax = b in the first rows, and Ax ≤ b in the others.
    cost, upper = data["c"], data["b"]
    lower = np.where(np.arange(len(upper)) < data["dims"].zero, upper, -np.inf)
    x_lower, x_upper = (
        np.full(len(cost), missing) if data[key] is None else data[key].astype(float)
        for key, missing in (("lower_bounds", -np.inf), ("upper_bounds", np.inf))
    )
    binary, integer = data["bool_vars_idx"], np.zeros(len(cost), dtype=bool)
    x_lower[binary], x_upper[binary] = x_lower[binary].clip(min=0), x_upper[binary].clip(max=1)
    integer[[*binary, *data["int_vars_idx"]]] = True
    # A variable that the model does not use takes the value nearest 0, as in the other layers.
    unused = (cost == 0) & (abs(data["A"]).sum(axis=0) == 0) & ~integer
    x_lower[unused] = x_upper[unused] = np.clip(0, x_lower, x_upper)[unused]

    session = Session(options)
    session.load(Program.from_arrays(cost, data["A"], lower, upper, x_lower, x_upper, integer))
    if (ended := session.run(time_limit)).status == Status.OPTIMAL:
        found = {"solution": session.highs.getSolution(), "info": session.highs.getInfo()}
        found |= {"model_status": "kOptimal", "run_time": ended.engine_s}
        problem.unpack_results(found, chain, inverse)
    return ended


def through_pyoptinterface(
    model: "PoiModel", options: Options, time_limit: float | None
) -> Outcome:
    """PyOptInterface runs a build of its own, from the package highsbox."""
    import highspy

    _configure(model, options)
    # A thread's first solve fixes its number of workers, and PyOptInterface cannot reset that.
    with ThreadPoolExecutor(1) as fresh, engine_run(time_limit) as timed:
        own = float(options.get("time_limit", timed.limit))
        model.set_raw_parameter("time_limit", min(own, timed.limit))
        fresh.submit(model.optimize).result()

    def info(name: str) -> int:
        try:
            return (model.get_raw_info_int64 if "node" in name else model.get_raw_info_int)(name)
        except RuntimeError:  # After some failures HiGHS has no information.
            return 0

    status = highspy.HighsModelStatus(model.solution.model_status)
    ended = outcome_from(status.name, highspy.Highs().modelStatusToString(status), info)
    return replace(ended, engine_s=timed.seconds)


def check_request(request: "Request") -> None:
    """The build in highsbox may be older than highspy's, and lack an option that it accepted."""
    if request.layer == "pyoptinterface":
        _configure(_empty_model(), request.options)


def highsbox_version() -> str:
    return _empty_model().version_string()


def _empty_model() -> "PoiModel":
    from models.pyoptinterface.formulations import silent_model

    return silent_model()


def _configure(model: "PoiModel", options: Options) -> None:
    for key, value in {**DEFAULTS, **options}.items():
        try:
            model.set_raw_parameter(key, value)
        except RuntimeError:
            raise ModelError(
                f"option {key}={value} is not valid for HiGHS {model.version_string()}, "
                "the build that pyoptinterface runs"
            ) from None
