"""Gurobi, with your own licence."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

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
    from gurobipy import Env, Model

_SILENT = {"OutputFlag": 0}
_DEFAULTS: Options = {**_SILENT, "Threads": 1, "MIPGap": 0.0, "MIPGapAbs": 0.0}
_RESERVED = (
    *("OutputFlag", "Thread", "Log", "Record", "Concurrent", "Distributed", "Tune"),
    *("CS", "TS", "WLS", "Server", "License"),
)
_MACHINE = ("NO_LICENSE", "NETWORK", "JOB_REJECTED", "CLOUD", "CSWORKER", "NODEFILE", "FILE_WRITE")


def _solve_growing(
    program: Program, options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    """Solve a program, and again each time that it has gained variables."""
    import gurobipy

    with _environment() as environment, gurobipy.Model(env=environment) as model:
        model.ModelSense = -1 if program.maximize else 1
        kinds, sides = variable_types(program), OneSidedRows(program.lower, program.upper)
        x = model.addMVar(len(kinds), program.x_lower, program.x_upper, program.cost, kinds)
        rows = model.addMConstr(sides.of(program.matrix), x, sides.senses, sides.bounds).tolist()
        while True:
            ended = _run(model, options, time_limit)
            values = model.getAttr("X") if ended.status == Status.OPTIMAL else None
            duals = sides.original_duals(model.getAttr("Pi", rows)) if ended.has_duals else None
            yield replace(ended, x=values, duals=duals)
            matrix = sides.of(program.matrix)
            for j in range(model.NumVars, len(program.cost)):
                entries = slice(*matrix.indptr[j : j + 2])
                column = gurobipy.Column(
                    matrix.data[entries].tolist(), [rows[i] for i in matrix.indices[entries]]
                )
                model.addVar(program.x_lower[j], program.x_upper[j], program.cost[j], column=column)


@contextmanager
def _environment() -> Iterator["Env"]:
    """A silent environment that holds the licence for one solve."""
    import gurobipy

    try:
        environment = gurobipy.Env(params=_SILENT)
    except gurobipy.GurobiError as error:
        raise MachineError(f"Gurobi cannot start: {error}") from None
    with environment:
        yield environment


def _run(model: "Model", options: Options, time_limit: float | None) -> Outcome:
    """Solve the model in what is left of the time."""
    import gurobipy
    from gurobipy import GRB

    for key, value in {**_DEFAULTS, **options}.items():
        model.setParam(key, value)
    try:
        model.update()
        with engine_run(time_limit) as timed:
            model.Params.TimeLimit = min(timed.limit, model.Params.TimeLimit)
            model.optimize()
    except gurobipy.GurobiError as error:
        name = _name(GRB.Error, error.errno)
        if name == "SIZE_LIMIT_EXCEEDED":
            raise SizeLimitError("the model is larger than Gurobi's licence allows") from None
        if name in _MACHINE:
            raise MachineError(f"Gurobi cannot run: {error}") from None
        full = name == "OUT_OF_MEMORY"
        return Outcome(Status.MEMORY_LIMIT if full else Status.ERROR, message=str(error))
    name = _name(GRB.Status, model.Status)
    if name == "INTERRUPTED":  # Gurobi takes Ctrl-C for itself.
        raise KeyboardInterrupt
    status = read_status(name) or Status.STOPPED
    if status == Status.UNBOUNDED and not model.SolCount:  # By its manual, that claims only a ray.
        status = Status.INFEASIBLE_OR_UNBOUNDED
    iterations = int(model.IterCount + model.BarIterCount)
    has_duals = status == Status.OPTIMAL and not model.IsMIP
    return Outcome(status, None, None, iterations, name, timed.seconds, has_duals=has_duals)


def _name(constants: object, code: int) -> str:
    names = (name for name in dir(constants) if name.isupper() and getattr(constants, name) == code)
    return next(names, str(code))


def _check_option(key: str, text: str) -> OptionValue:
    import gurobipy

    names = {name.lower(): name for name in dir(gurobipy.GRB.Param) if name[0].isupper()}
    if key not in names.values():
        spelt = names.get(key.lower().replace("_", ""))
        raise ValueError(f"it is spelt {spelt}" if spelt else "Gurobi has no such parameter")
    with _environment() as environment, gurobipy.Model(env=environment) as trial:
        _, kind, current, *_ = trial.getParamInfo(key) or (key, str, None)
        value = convert(text, kind)
        # Every parameter that takes text names a file or a server.
        if (kind is str or key.startswith(_RESERVED)) and value != _DEFAULTS.get(key, current):
            raise ValueError("every solve is local and silent, writes no file and has one thread")
        try:
            trial.setParam(key, value)
        except gurobipy.GurobiError as error:
            raise ValueError(str(error)) from None
        if (taken := trial.getParamInfo(key)[2]) != value:
            raise ValueError(f"Gurobi would use {taken} in its place")
    return value


def _version() -> str:
    import gurobipy

    return ".".join(map(str, gurobipy.gurobi.version()))


def _in_pyomo(
    model: "pyo.ConcreteModel", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    from pyomo.solvers.plugins.solvers.gurobi_persistent import GurobiPersistent

    from models.pyomo.adapter import persistent_solves

    with _environment() as environment:
        solver = GurobiPersistent(manage_env=True)
        solver._env = environment  # Pyomo would start its own, and hide why it could not.
        yield from persistent_solves(
            model,
            solver,
            partial(_run, options=options, time_limit=time_limit),
            values=lambda native, variables: native.getAttr("X", variables),
            duals=lambda native, rows: native.getAttr("Pi", rows),
        )


def _in_pulp(
    problem: "pulp.LpProblem", options: Options, time_limit: float | None
) -> Iterator[Outcome]:
    import pulp

    from models.pulp.adapter import persistent_solves

    with _environment() as environment:
        solver = pulp.GUROBI(msg=False, env=environment)
        yield from persistent_solves(
            problem, solver, partial(_run, options=options, time_limit=time_limit)
        )


ENGINE = Engine(
    "gurobi",
    "Gurobi, with your own licence",
    solve_once(_solve_growing),
    title="Gurobi",
    needs=Requirement("gurobipy", "pip install gurobipy"),
    version=_version,
    rank=7,
    licensed=True,
    integers=True,
    general_integers=True,
    duals=True,
    ignores_below=1e-13,
    cures={
        "presolve off": {"Presolve": 0},
        "another algorithm": {"Method": 2},
        "tighter tolerances": {"FeasibilityTol": 1e-9, "OptimalityTol": 1e-9, "IntFeasTol": 1e-9},
    },
    check_option=_check_option,
    changes_meaning=limits(
        "Gurobi",
        gaps="MIPGap MIPGapAbs",
        tolerances="FeasibilityTol OptimalityTol IntFeasTol BarConvTol "
        "PDHGAbsTol PDHGRelTol PDHGConvTol",
        cutoffs="Cutoff BestBdStop BestObjStop",
    ),
    routes={
        "matrix": Route.incremental(_solve_growing),
        "pyomo": Route.incremental(_in_pyomo),
        "pulp": Route.incremental(_in_pulp),
    },
)
