"""HiGHS with its defaults."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from typing import Any

import numpy as np

from models.answer import Outcome, Result, Status
from models.errors import ModelError, NoOptimumError, UnsupportedError
from models.lp import Program
from models.solvers._engine import MORE_LAYERS, Requirement, Route, first
from models.solvers._executables.process import scratch
from models.solvers._options import Options, OptionValue, convert
from models.stopwatch import solving

NEEDS = Requirement("highspy", "pip install highspy")
RANK = 1
INTEGERS = GENERAL_INTEGERS = DUALS = PLAIN = True
IGNORES_BELOW = 1e-9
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
# The count of iterations that shows each algorithm for LPs to have run.
_COUNTERS = {
    "simplex": "simplex",
    **dict.fromkeys(("ipm", "ipx", "hipo"), "ipm"),
    **dict.fromkeys(("pdlp", "hipdlp"), "pdlp"),
}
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


def _growing(program: Program, options: Options) -> Iterator[Result]:
    highs = load(program, options)
    while True:
        run(highs)
        yield result(highs)
        new = slice(highs.getNumCol(), None)
        added = program.matrix[:, new]
        highs.addCols(
            *(added.shape[1], program.cost[new], program.x_lower[new], program.x_upper[new]),
            *(added.nnz, added.indptr[:-1], added.indices, added.data),
        )


def load(program: Program, options: Options) -> Any:
    import highspy

    highs, matrix = configured(options), program.matrix
    sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    sizes = len(program.cost), len(program.lower), len(matrix.data)
    highs.passModel(
        *(*sizes, highspy.MatrixFormat.kColwise, sense, 0.0, program.cost),
        *(program.x_lower, program.x_upper, program.lower, program.upper),
        *(matrix.indptr, matrix.indices, matrix.data, np.asarray(program.integer, dtype=np.int32)),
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
    info = highs.getInfo()
    return _outcome(highs, highs.getModelStatus(), partial(getattr, info))


def _outcome(highs: Any, status: Any, info: Callable[[str], int]) -> Outcome:
    counts = _iterations(info)
    work = ", ".join(f"{name} {count}" for name, count in counts.items())
    return Outcome(
        _STATUSES.get(status.name, Status.ERROR),
        f"{highs.modelStatusToString(status)} ({work or 'no iterations'})",
        sum(counts.values()),
        has_duals=info("dual_solution_status") != 0 and info("mip_node_count") < 0,
    )


def _iterations(info: Callable[[str], int]) -> dict[str, int]:
    names = ("simplex", "ipm", "crossover", "pdlp")
    return {name: count for name in names if (count := info(f"{name}_iteration_count")) > 0}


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
    if request.layer == "pyoptinterface":
        _configure_highsbox(_highsbox(), request.options)


def _runs_algorithm(name: str) -> bool:
    """Whether ``solver=name`` runs that algorithm. A build without it silently uses simplex."""
    if name not in _COUNTERS:
        return name == "choose"
    highs = configured({"solver": name, "presolve": "off"})
    highs.addVars(2, np.zeros(2), np.full(2, np.inf))
    highs.changeColsCost(2, np.arange(2), np.array([1.0, 2.0]))
    highs.addRow(1, np.inf, 2, np.arange(2), np.ones(2))
    run(highs, 10)
    return _COUNTERS[name] in _iterations(partial(getattr, highs.getInfo()))


def _version() -> str:
    return str(configured({}).version())


def _in_pyomo(model: Any, options: Options) -> Iterator[Outcome]:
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

        def remove_variables(self, variables: list[Any]) -> None:
            """No model here loses any. Pyomo would renumber all for each changed constraint."""

    def values(block: list[Any]) -> list[float]:
        """A whole block at once, which is faster than loading each value into its variable."""
        solution = solver.native.getSolution()
        return solution.col_value[columns[block[0].parent_component().name]] if block else []

    solver, fresh = Prepared(), True
    while True:
        loader = solver.solve(
            model, load_solutions=False, raise_exception_on_nonoptimal_result=False
        ).solution_loader
        yield outcome(solver.native)._replace(
            values=values if fresh else partial(_each, loader.get_vars),
            duals=partial(_each, loader.get_duals),
        )
        fresh = False  # From now on the variables lie wherever Pyomo puts them.


def _each(get: Any, block: list[Any]) -> Any:
    return get(block).values()


def _in_pulp(problem: Any, options: Options) -> Iterator[Outcome]:
    import highspy
    import pulp

    from models.pulp.persistent import solves

    def run_upright(highs: Any) -> Outcome:
        if problem.sense == pulp.LpMaximize and highs.getObjectiveSense()[1].name == "kMinimize":
            # PuLP 3 has negated the objective, and with it the duals and any bound in the options.
            cost = np.asarray(highs.getLp().col_cost_)
            highs.changeColsCost(len(cost), np.arange(len(cost)), -cost)
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        run(highs)
        return outcome(highs)

    return solves(problem, pulp.HiGHS(msg=False, **settings(options)), run_upright)


def _inside(call: Callable[[], Any]) -> Outcome:
    """Make a layer's own call, in which it creates a ``Highs`` and runs it, with our ``run``."""
    import highspy

    plain, context, endings = highspy.Highs, copy_context(), []

    def watched(highs: Any) -> Any:
        status = context.run(run, highs)  # linopy calls from another thread.
        endings.append(outcome(highs))
        if endings[-1].status != Status.OPTIMAL:
            raise NoOptimumError
        return status

    class Watched(plain):  # type: ignore[misc, valid-type]
        def __init__(self) -> None:
            super().__init__()
            self.setOptionValue("output_flag", False)
            self.run = partial(watched, self)

    highspy.Highs = Watched
    try:
        with suppress(NoOptimumError):
            call()
    finally:
        highspy.Highs = plain
    return endings[-1]


def _through_linopy(model: Any, options: Options) -> Outcome:
    with scratch() as folder:
        path = folder / "model.lp"
        return _inside(
            lambda: model.solve("highs", problem_fn=path, progress=False, **settings(options))
        )


def _through_linopy_direct(model: Any, options: Options) -> Outcome:
    from linopy.solvers import Solver

    build = partial(Solver.from_name, "highs", model, "direct", settings(options), set_names=False)
    return _inside(lambda: model.assign_result(build().solve()))


def _through_cvxpy(problem: Any, options: Options) -> Outcome:
    return _inside(lambda: problem.solve(solver="HIGHS", highs_options=settings(options)))


def _through_pyoptinterface(model: Any, options: Options) -> Outcome:
    import highspy

    _configure_highsbox(model, options)
    # A thread's first solve fixes its number of workers, and PyOptInterface cannot reset that.
    with ThreadPoolExecutor(1) as fresh, solving() as left:
        if left is not None:
            model.set_raw_parameter("time_limit", min(left, model.get_raw_parameter("time_limit")))
        fresh.submit(model.optimize).result()
    status = highspy.HighsModelStatus(model.solution.model_status)

    def info(name: str) -> int:
        try:
            return (model.get_raw_info_int64 if "node" in name else model.get_raw_info_int)(name)
        except RuntimeError:  # After some failures HiGHS has no information.
            return 0

    return _outcome(highspy.Highs(), status, info)


def _highsbox() -> Any:
    from models.pyoptinterface.formulations import silent_model

    return silent_model()


def _configure_highsbox(model: Any, options: Options) -> None:
    for key, value in settings(options).items():
        try:
            model.set_raw_parameter(key, value)
        except RuntimeError:
            raise ModelError(
                f"option {key}={value} is not valid for HiGHS {model.version_string()}, "
                "the build that pyoptinterface runs"
            ) from None


def _lp_only(options: Options) -> str:
    algorithm = options.get("solver", "choose")
    return "" if algorithm == "choose" else f"the algorithm {algorithm} solves only LPs"


LP_ONLY = _lp_only
VERSION = _version
ROUTES = {
    "pyomo": Route(
        first(_in_pyomo), persistent=_in_pyomo, modules=("pyomo.contrib.solver.solvers.highs",)
    ),
    "pulp": Route(first(_in_pulp), persistent=_in_pulp, modules=("models.pulp.persistent",)),
    "highspy": Route(solve, persistent=_growing),
    "linopy": Route(
        _through_linopy,
        refused={
            "small_matrix_value": "it drops coefficients up to 1e-10 itself; use another layer"
        },
    ),
    "linopy-direct": Route(_through_linopy_direct, refused=_READ_WHILE_LOADING),
    "cvxpy": Route(
        _through_cvxpy,
        refused=dict.fromkeys(
            ("objective_bound", "objective_target"),
            "it negates an objective that is to be maximised; use another layer",
        ),
    ),
    "pyoptinterface": Route(
        _through_pyoptinterface,
        needs=Requirement("highsbox", f"pip install highsbox, or {MORE_LAYERS}"),
        version=lambda: _highsbox().version_string(),
        modules=("highspy",),
        refused=_READ_WHILE_LOADING,
    ),
    "matrix": Route(solve, persistent=_growing),
}
