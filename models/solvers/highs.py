"""HiGHS with its defaults."""

from functools import partial
from typing import Any

import numpy as np

from models.answer import Outcome, Result, Status
from models.engine import Requirement, Route
from models.errors import UnsupportedError
from models.options import Options, OptionValue, convert
from models.program import Program
from models.stopwatch import Stopwatch, solving

NEEDS = Requirement("highspy", "pip install highspy")
RANK = 1
INTEGERS = DUALS = PLAIN = True
SETTINGS = {
    "highs-simplex": ("HiGHS, simplex", {"solver": "simplex"}),
    "highs-ipx": ("HiGHS, interior point with crossover", {"solver": "ipx"}),
    "highs-pdlp": ("HiGHS, first-order method", {"solver": "pdlp"}),
    "highs-tuned": ("HiGHS, tuned for these problems", {"presolve": "off"}),
}
CURES = {
    "presolve off": {"presolve": "off"},
    "another algorithm": {"solver": "ipx"},
    "tighter tolerances": {
        "primal_feasibility_tolerance": 1e-10,
        "dual_feasibility_tolerance": 1e-10,
        "mip_feasibility_tolerance": 1e-10,
    },
    "keep tiny coefficients": {"small_matrix_value": 1e-12},
}

_DEFAULTS: Options = {
    "output_flag": False,
    "threads": 1,
    # HiGHS would stop a MIP at a relative gap of 1e-4 and call the result optimal.
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
_STATUSES = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnboundedOrInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kTimeLimit": Status.TIME_LIMIT,
    "kMemoryLimit": Status.MEMORY_LIMIT,
    "kIterationLimit": Status.STOPPED,
    "kSolutionLimit": Status.STOPPED,
    "kObjectiveBound": Status.STOPPED,
    "kObjectiveTarget": Status.STOPPED,
    "kInterrupt": Status.STOPPED,
    "kUnknown": Status.UNKNOWN,
}
_COUNTERS = {"simplex": "simplex", "ipm": "ipm", "ipx": "ipm", "hipo": "ipm", "pdlp": "pdlp"}
# Options that would put output in the way of the results, or more than one thread in a solve.
_RESERVED = ("threads", "output_flag", "log_", "write_", "_file")
_READ_WHILE_LOADING = dict.fromkeys(
    ("small_matrix_value", "large_matrix_value", "infinite_bound", "infinite_cost"),
    "it loads the model before it sets any option; use another layer",
)


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    highs = load(program, options)
    run(highs, time_limit)
    return result(highs)


def load(program: Program, options: Options) -> Any:
    import highspy

    highs, matrix = configured(options), program.matrix
    sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    sizes = len(program.cost), len(program.lower), len(matrix.data)
    highs.passModel(
        *(*sizes, highspy.MatrixFormat.kColwise, sense, 0.0, program.cost),
        *(program.x_lower, program.x_upper, program.lower, program.upper),
        *(matrix.indptr, matrix.indices, matrix.data, np.asarray(program.binary, dtype=np.int32)),
    )
    return highs


def result(highs: Any) -> Result:
    ended, solution = outcome(highs), highs.getSolution()
    duals = solution.row_dual if ended.has_duals else None
    return Result(ended.status, solution.col_value, duals, ended.iterations, ended.message)


def settings(options: Options) -> dict[str, OptionValue]:
    return {**_DEFAULTS, **options}


def configure(highs: Any, options: Options) -> Any:
    for key, value in settings(options).items():
        highs.setOptionValue(key, value)
    return highs


def configured(options: Options) -> Any:
    """A fresh solver. A reused one warm-starts, keeps its options and adds up its run times."""
    import highspy

    return configure(highspy.Highs(), options)


def run(highs: Any, time_limit: float | None = None) -> Any:
    """Solve the model that ``highs`` holds, in what is left of the time."""
    import highspy

    # Pyomo and linopy watch for Ctrl-C by calling into Python at every iteration, and Pyomo then
    # hides the interrupt.
    highs.HandleKeyboardInterrupt = False
    # The first solve in a process fixes the number of threads, and one that asks for another
    # number fails. The resets keep our solves and the caller's own out of each other's way.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        with solving(time_limit) as left:
            if left is not None:
                own = highs.getOptionValue("time_limit")[1]
                highs.setOptionValue("time_limit", min(own, highs.getRunTime() + left))
            return highspy.Highs.run(highs)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def outcome(highs: Any) -> Outcome:
    """The status from HiGHS itself: PuLP 3 calls a stopped solve optimal."""
    status, counts = highs.getModelStatus(), _iterations(highs)
    work = ", ".join(f"{name} {count}" for name, count in counts.items())
    return Outcome(
        _STATUSES.get(status.name, Status.ERROR),
        f"{highs.modelStatusToString(status)} ({work or 'no iterations'})",
        sum(counts.values()),
        has_duals=highs.getInfo().dual_solution_status != 0 and highs.getInfo().mip_node_count < 0,
    )


def _iterations(highs: Any) -> dict[str, int]:
    info = highs.getInfo()
    names = ("simplex", "ipm", "crossover", "pdlp")
    return {
        name: count for name in names if (count := getattr(info, f"{name}_iteration_count")) > 0
    }


def check_option(key: str, text: str) -> OptionValue:
    import highspy

    scratch = configured({})
    status, default = scratch.getOptionValue(key)
    if status != highspy.HighsStatus.kOk:
        raise ValueError("HiGHS has no such option")
    value = convert(text, type(default))
    if any(key.startswith(part) or key.endswith(part) for part in _RESERVED):
        if value != default:
            raise ValueError("every solve is silent, writes no file and has one thread")
    elif isinstance(value, int) and abs(value) >= 2**31:
        raise ValueError("the value is too large")
    elif scratch.setOptionValue(key, value) != highspy.HighsStatus.kOk:
        raise ValueError(f"HiGHS rejects the value; the default is {default}")
    elif key in ("solver", "mip_lp_solver", "mip_ipm_solver") and not _runs_algorithm(value):
        raise ValueError("this build of HiGHS would run another algorithm in its place")
    return value


def check_request(request: Any) -> None:
    algorithm = request.options.get("solver", "choose")
    if algorithm != "choose" and request.integers:
        raise UnsupportedError(
            f"the algorithm {algorithm} solves only LPs, and {request.formulation} has integers"
        )


def _runs_algorithm(name: str) -> bool:
    """Whether ``solver=name`` runs that algorithm. A build without it silently uses simplex."""
    if name not in _COUNTERS:
        return name == "choose"
    highs = configured({"solver": name, "presolve": "off"})
    highs.addVars(2, np.zeros(2), np.full(2, np.inf))
    highs.changeColsCost(2, np.arange(2), np.array([1.0, 2.0]))
    highs.addRow(1, np.inf, 2, np.arange(2), np.ones(2))
    run(highs, 10)
    return _COUNTERS[name] in _iterations(highs)


def _version() -> str:
    return str(configured({}).version())


def _through_pyomo(model: Any, options: Options, clock: Stopwatch) -> Outcome:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.solvers.highs import Highs

    columns: dict[str, slice] = {}

    class Prepared(Highs):
        def add_block(self, block: Any) -> None:
            # Pyomo would set the options only after it has loaded the matrix.
            self.native = configure(self._solver_model, options)
            self.native.run = partial(run, self.native)
            # And it would pass the variables in one small batch per constraint.
            for var in block.component_objects(pyo.Var):
                start = self.native.getNumCol()
                columns[var.name] = slice(start, start + len(var))
                self.add_variables(list(var.values()))
            super().add_block(block)

    def values(block: list[Any]) -> list[float]:
        """A whole block at once, which is faster than loading each value into its variable."""
        solution = solver.native.getSolution()
        return solution.col_value[columns[block[0].parent_component().name]] if block else []

    solver = Prepared()
    loader = solver.solve(
        model, load_solutions=False, raise_exception_on_nonoptimal_result=False
    ).solution_loader
    return outcome(solver.native)._replace(
        values=values, duals=lambda rows: loader.get_duals(rows).values()
    )


def _through_pulp(problem: Any, options: Options, clock: Stopwatch) -> Outcome:
    import highspy
    import pulp

    solver = pulp.HiGHS(msg=False, **settings(options))
    if hasattr(solver, "createAndConfigureSolver"):  # PuLP 4 has made it part of the next step.
        solver.createAndConfigureSolver(problem)
    solver.buildSolverModel(problem)
    highs = problem.solverModel
    if problem.sense == pulp.LpMaximize and highs.getObjectiveSense()[1].name == "kMinimize":
        # PuLP 3 has negated the objective, and with it the duals and any bound in the options.
        cost = np.asarray(highs.getLp().col_cost_)
        highs.changeColsCost(len(cost), np.arange(len(cost)), -cost)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    run(highs)
    if (ended := outcome(highs)).status == Status.OPTIMAL:
        solver.findSolutionValues(problem)
    return ended


VERSION = _version
ROUTES = {
    "pyomo": Route(_through_pyomo, modules=("pyomo.contrib.solver.solvers.highs",)),
    "pulp": Route(_through_pulp),
    "highspy": Route(solve),
    "linopy": Route(refused=_READ_WHILE_LOADING),
}
