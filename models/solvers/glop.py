"""GLOP, the simplex method of Google's OR-Tools."""

import re
from importlib.metadata import PackageNotFoundError, version

import numpy as np

from models.answer import Result, Status
from models.engine import PEERS, Engine, Requirement, Route
from models.executables.process import captured_output
from models.lp import Program
from models.options import Options, OptionValue, convert, limits, word
from models.statuses import read_status
from models.stopwatch import engine_run


class _OrTools(Requirement):
    @property
    def installed(self) -> bool:
        """False beside a highspy older than 1.16.1.

        Each of the two then brings a ``libhighs.so.1``, and the second to be imported fails.
        """
        try:
            release = [int(part) for part in version("highspy").split(".")[:3] if part.isdigit()]
        except PackageNotFoundError:
            return super().installed
        return release >= [1, 16, 1] and super().installed


_OTHER_LIMITS = (
    *("max_number_of_iterations", "max_deterministic_time"),
    *("objective_lower_limit", "objective_upper_limit"),
)
# OR-Tools says INFEASIBLE for "infeasible or unbounded" too, and UNBOUNDED for "dual infeasible".
# These are the statuses in GLOP's log that bear each claim out.
_CLAIMS = {
    Status.INFEASIBLE: ("PRIMAL_INFEASIBLE", "DUAL_UNBOUNDED"),
    Status.UNBOUNDED: ("PRIMAL_UNBOUNDED",),
}
_RESERVED = ("num_omp_threads", "log_search_progress", "log_to_stdout")


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    from ortools.linear_solver.python import model_builder_helper
    from scipy import sparse

    model = model_builder_helper.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        *(program.x_lower, program.x_upper, program.cost, program.lower, program.upper),
        sparse.csr_matrix(program.matrix),
    )
    model.set_maximize(program.maximize)
    glop = model_builder_helper.ModelSolverHelper("glop")

    def run(ours: Options) -> None:
        lines = (f"{key}: {value}" for key, value in {**options, **ours}.items())
        glop.set_solver_specific_parameters(" ".join(lines))
        glop.solve(model)

    def logged(ours: Options) -> str:
        """Solve again with the log on, which would have slowed the solve that is timed."""
        with captured_output(1) as lines:
            run({**ours, "log_search_progress": True})
        return "".join(lines)

    with engine_run(time_limit) as timed:
        limit = min(float(options.get("max_time_in_seconds", np.inf)), timed.limit)
        run({"max_time_in_seconds": limit})
    name = glop.status().name
    # From GLOP, "not solved" means that a limit came before any feasible point.
    status = Status.STOPPED if name == "NOT_SOLVED" else read_status(name) or Status.ERROR
    message = f"{name} {glop.status_string()}".strip()
    if status == Status.OPTIMAL:
        return Result(
            status, glop.variable_values(), glop.dual_values(), None, message, timed.seconds
        )
    if status in _CLAIMS and not glop.status_string():
        log = logged({"max_time_in_seconds": max(limit - timed.seconds, 0)})
        own = ["no status", *re.findall(r"^status: (\w+)", log, re.MULTILINE)][-1]
        message += f" (in its log, {own})"
        status = status if own in _CLAIMS[status] else Status.INFEASIBLE_OR_UNBOUNDED
    elif name == "ABNORMAL":
        refusal = re.search(r"The given .* invalid.*", logged({"max_time_in_seconds": 0}))
        message += f": {refusal[0]}" if refusal else ""
    # OR-Tools does not say which limit stopped it, and stops early if it expects to overrun.
    only_limit = limit < np.inf and not any(key in options for key in _OTHER_LIMITS)
    if status == Status.STOPPED and (only_limit or timed.seconds >= limit):
        status = Status.TIME_LIMIT
    return Result(status, message=message, engine_s=timed.seconds)


def _check_option(key: str, text: str) -> OptionValue:
    from ortools.glop.parameters_pb2 import GlopParameters

    field = GlopParameters.DESCRIPTOR.fields_by_name.get(key)
    if field is None:
        raise ValueError("GLOP has no such parameter")
    if field.enum_type is not None:
        return word(*field.enum_type.values_by_name)(text)
    default = getattr(GlopParameters(), key)
    value = convert(text, type(default))
    if key in _RESERVED and value != default:
        raise ValueError("every solve is silent and has one thread")
    GlopParameters(**{key: value})  # Raises ValueError for an integer that is too large.
    trial = Program.from_arrays([1], [[1]], lower=1, upper=1)
    if (ended := solve(trial, {key: value}, None)).message.startswith("INVALID"):
        raise ValueError(ended.message.partition(" ")[2])
    return value


ENGINE = Engine(
    "glop",
    "GLOP, the simplex method of Google's OR-Tools, with its defaults",
    solve,
    title="GLOP",
    needs=_OrTools(
        "ortools",
        f'pip install ortools "highspy>=1.16.1" (an older highspy clashes with it), or {PEERS}',
    ),
    rank=5,
    duals=True,
    ignores_below=1e-30,
    threshold_option="drop_magnitude",
    settings={"glop-noscale": ("GLOP without its scaling", {"use_scaling": False})},
    best_setting="glop-noscale",
    cures={
        "presolve off": {"use_preprocessing": False},
        "another algorithm": {"use_dual_simplex": True},
        "no scaling": {"use_scaling": False},
        "tighter tolerances": {
            "primal_feasibility_tolerance": 1e-11,
            "dual_feasibility_tolerance": 1e-11,
            "preprocessor_zero_tolerance": 1e-14,
        },
    },
    check_option=_check_option,
    changes_meaning=limits(
        "GLOP",
        tolerances="primal_feasibility_tolerance dual_feasibility_tolerance "
        "solution_feasibility_tolerance preprocessor_zero_tolerance drop_tolerance "
        "drop_magnitude ratio_test_zero_threshold",
        factors="harris_tolerance_ratio degenerate_ministep_factor",
        infinities="max_valid_magnitude",
        cutoffs="objective_lower_limit objective_upper_limit",
        checks="change_status_to_imprecise",
    ),
    routes={"matrix": Route(solve, modules=("ortools.linear_solver.python.model_builder_helper",))},
)
