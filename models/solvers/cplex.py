"""IBM's CPLEX, with your own licence."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial, reduce
from typing import TYPE_CHECKING, Any

from models.answer import Outcome, Status
from models.engine import Engine, Requirement, Route, solve_once
from models.errors import MachineError, SizeLimitError
from models.lp import OneSidedRows, Program, variable_types
from models.options import Options, OptionValue, convert, limits
from models.statuses import read_status
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import pulp
    import pyomo.environ as pyo
    from cplex import Cplex

_DEFAULTS: Options = {
    "threads": 1,
    "clocktype": 2,  # The wall clock.
    "mip.tolerances.mipgap": 0.0,
    "mip.tolerances.absmipgap": 0.0,
}
_RESERVED = ("threads", "clocktype", "record", "output.clonelog", "mip.limits.auxrootthreads")
_SENSES = {"=": "E", "<": "L", ">": "G"}
_INTERRUPTED = ("abort_user", "MIP_abort_feasible", "MIP_abort_infeasible")
_FIRST_LICENCE_ERROR = 32000


def _solve_growing(
    program: Program, options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    """Solve a program, and again each time that it has gained variables."""
    with _started() as model:
        sense = model.objective.sense
        model.objective.set_sense(sense.maximize if program.maximize else sense.minimize)
        sides = OneSidedRows(program.lower, program.upper)
        senses = "".join(_SENSES[sense] for sense in sides.senses)
        model.linear_constraints.add(senses=senses, rhs=sides.bounds.tolist())
        while True:
            _add_columns(model, program, sides)
            ended = _run(model, options, time_limit)
            values = model.solution.get_values() if ended.status == Status.OPTIMAL else None
            duals = None
            if ended.has_duals:
                duals = sides.original_duals(model.solution.get_dual_values() if senses else [])
            yield replace(ended, x=values, duals=duals)


def _add_columns(model: "Cplex", program: Program, sides: OneSidedRows) -> None:
    """Add those of the program's variables that the model does not have yet."""
    new = slice(model.variables.get_num(), None)
    matrix = sides.of(program.matrix)[:, new]
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    model.variables.add(
        obj=program.cost[new].tolist(),
        lb=program.x_lower[new].tolist(),
        ub=program.x_upper[new].tolist(),
        types="".join(variable_types(program)[new]) if program.integer.any() else "",
        columns=[[rows[part], values[part]] for part in map(slice, starts, starts[1:])],
    )


def _started() -> "Cplex":
    import cplex

    try:
        return _silenced(cplex.Cplex())
    except cplex.exceptions.CplexError as error:
        raise MachineError(f"CPLEX cannot start: {str(error).strip()}") from None


def _silenced(model: "Cplex") -> "Cplex":
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    return model


def _run(model: "Cplex", options: Options, time_limit: float | None) -> Outcome:
    """Solve the model in what is left of the time."""
    from cplex.exceptions import CplexSolverError, error_codes

    for key, value in {**_DEFAULTS, **options}.items():
        _parameter(model, key).set(value)
    # The layers give each variable a type, which alone makes CPLEX take an LP for a MIP.
    if is_lp := model.variables.get_num_binary() + model.variables.get_num_integer() == 0:
        model.set_problem_type(model.problem_type.LP)
    try:
        with engine_run(time_limit) as timed:
            model.parameters.timelimit.set(min(timed.limit, model.parameters.timelimit.get()))
            _silenced(model).solve()
    except CplexSolverError as error:
        code, message = error.args[2], str(error).strip()
        if code == error_codes.CPXERR_RESTRICTED_VERSION:
            raise SizeLimitError("the model is larger than CPLEX's licence allows") from None
        if code >= _FIRST_LICENCE_ERROR or code == error_codes.CPXERR_WORK_FILE_WRITE:
            raise MachineError(f"CPLEX cannot run: {message}") from None
        full = code == error_codes.CPXERR_NO_MEMORY
        return Outcome(Status.MEMORY_LIMIT if full else Status.ERROR, message=message)
    solution = model.solution
    name = solution.status[solution.get_status()]
    if name in _INTERRUPTED:  # CPLEX takes Ctrl-C for itself.
        raise KeyboardInterrupt
    status = read_status(name) or Status.STOPPED
    if status == Status.UNBOUNDED and not solution.is_primal_feasible():  # It has only a ray.
        status = Status.INFEASIBLE_OR_UNBOUNDED
    iterations = solution.progress.get_num_iterations()
    has_duals = status == Status.OPTIMAL and is_lp
    return Outcome(status, None, None, iterations, name, timed.seconds, has_duals=has_duals)


def _parameter(model: "Cplex", key: str) -> Any:
    return reduce(getattr, key.split("."), model.parameters)


def _check_option(key: str, text: str) -> OptionValue:
    from cplex.exceptions import CplexError

    with _started() as trial:
        if f"parameters.{key}" not in (repr(entry) for entry, _ in trial.parameters.get_all()):
            raise ValueError("CPLEX has no such parameter; one is preprocessing.presolve")
        parameter = _parameter(trial, key)
        value = convert(text, parameter.type())
        # Every parameter that takes text concerns files or processors.
        reserved = isinstance(value, str) or key in _RESERVED
        if reserved and value != _DEFAULTS.get(key, parameter.default()):
            raise ValueError("every solve writes no file, and has one thread and one clock")
        try:
            parameter.set(value)
        except (CplexError, TypeError) as error:
            raise ValueError(f"CPLEX rejects the value: {str(error).strip()}") from None
        if parameter.get() != value:
            raise ValueError(f"CPLEX would use {parameter.get()} in its place")
    return value


def _in_pyomo(
    model: "pyo.ConcreteModel", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    from pyomo.solvers.plugins.solvers.cplex_persistent import CPLEXPersistent

    from models.pyomo.adapter import persistent_solves

    _started().end()  # Pyomo would hide why CPLEX could not start.
    return persistent_solves(
        model,
        CPLEXPersistent(),
        partial(_run, options=options, time_limit=time_limit),
        values=lambda native, variables: native.solution.get_values(variables),
        duals=lambda native, rows: native.solution.get_dual_values(rows),
    )


def _in_pulp(
    problem: "pulp.LpProblem", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    import pulp

    from models.pulp.adapter import persistent_solves

    _started().end()
    return persistent_solves(
        problem, pulp.CPLEX_PY(msg=False), partial(_run, options=options, time_limit=time_limit)
    )


ENGINE = Engine(
    "cplex",
    "IBM's CPLEX, with your own licence",
    solve_once(_solve_growing),
    title="CPLEX",
    needs=Requirement("cplex", "pip install cplex"),
    rank=8,
    licensed=True,
    integers=True,
    general_integers=True,
    duals=True,
    cures={
        "presolve off": {"preprocessing.presolve": 0},
        "another algorithm": {"lpmethod": 4},
        "tighter tolerances": {
            "simplex.tolerances.feasibility": 1e-9,
            "simplex.tolerances.optimality": 1e-9,
            "mip.tolerances.integrality": 1e-9,
        },
    },
    check_option=_check_option,
    changes_meaning=limits(
        "CPLEX",
        gaps="mip.tolerances.mipgap mip.tolerances.absmipgap "
        "mip.tolerances.objdifference mip.tolerances.relobjdifference",
        tolerances="simplex.tolerances.feasibility simplex.tolerances.optimality "
        "network.tolerances.feasibility network.tolerances.optimality "
        "mip.tolerances.integrality barrier.convergetol",
        infinities="barrier.limits.objrange",
        cutoffs="mip.tolerances.lowercutoff mip.tolerances.uppercutoff "
        "mip.limits.lowerobjstop mip.limits.upperobjstop "
        "simplex.limits.lowerobj simplex.limits.upperobj",
    ),
    routes={
        "matrix": Route.incremental(_solve_growing),
        "pyomo": Route.incremental(_in_pyomo),
        "pulp": Route.incremental(_in_pulp),
    },
)
