"""Gurobi, with your own licence."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from models.answer import Outcome, Result, Status
from models.errors import MachineError, SizeLimitError
from models.lp import Program
from models.solvers._engine import Requirement, Route, first
from models.solvers._options import Options, OptionValue, convert
from models.stopwatch import solving

NEEDS = Requirement("gurobipy", "pip install gurobipy")
RANK = 7
INTEGERS = DUALS = LICENSED = True
CURES = {
    "presolve off": {"Presolve": 0},
    "another algorithm": {"Method": 2},
    "tighter tolerances": {"FeasibilityTol": 1e-9, "OptimalityTol": 1e-9, "IntFeasTol": 1e-9},
}

_SILENT = {"OutputFlag": 0}
_DEFAULTS: Options = {**_SILENT, "Threads": 1, "MIPGap": 0.0, "MIPGapAbs": 0.0}
_RESERVED = (
    *("OutputFlag", "Thread", "Log", "Record", "Concurrent", "Distributed", "Tune"),
    *("CS", "TS", "WLS", "Server", "License"),
)
_STATUSES = {
    "OPTIMAL": Status.OPTIMAL,
    "INFEASIBLE": Status.INFEASIBLE,
    "INF_OR_UNBD": Status.INFEASIBLE,
    "UNBOUNDED": Status.UNBOUNDED,
    "TIME_LIMIT": Status.TIME_LIMIT,
    "MEM_LIMIT": Status.MEMORY_LIMIT,
    "NUMERIC": Status.ERROR,
    "SUBOPTIMAL": Status.UNKNOWN,
}
_ERRORS = {"OUT_OF_MEMORY": Status.MEMORY_LIMIT}
_MACHINE = ("NO_LICENSE", "NETWORK", "JOB_REJECTED", "CLOUD", "CSWORKER", "NODEFILE", "FILE_WRITE")


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    return next(_growing(program, options, time_limit))


def _growing(
    program: Program, options: Options, time_limit: float | None = None
) -> Iterator[Result]:
    import gurobipy

    with _environment() as environment, gurobipy.Model(env=environment) as model:
        model.ModelSense = -1 if program.maximize else 1
        kinds = np.where(program.binary, "B", "C")
        x = model.addMVar(len(kinds), program.x_lower, program.x_upper, program.cost, kinds)
        # No row of a Program is bounded on both sides unless it is an equation.
        floor = np.isfinite(program.lower)
        senses = np.where(program.lower == program.upper, "=", np.where(floor, ">", "<"))
        bounds = np.where(floor, program.lower, program.upper)
        rows = model.addMConstr(program.matrix, x, senses, bounds).tolist()
        while True:
            ended = _run(model, options, time_limit)
            values = model.getAttr("X") if ended.status == Status.OPTIMAL else None
            duals = model.getAttr("Pi") if ended.has_duals else None
            yield Result(ended.status, values, duals, ended.iterations, ended.message)
            matrix = program.matrix
            for j in range(model.NumVars, len(program.cost)):
                entries = slice(*matrix.indptr[j : j + 2])
                column = gurobipy.Column(
                    matrix.data[entries].tolist(), [rows[i] for i in matrix.indices[entries]]
                )
                model.addVar(program.x_lower[j], program.x_upper[j], program.cost[j], column=column)


@contextmanager
def _environment() -> Iterator[Any]:
    """A silent environment that holds the licence for one solve."""
    import gurobipy

    try:
        environment = gurobipy.Env(params=_SILENT)
    except gurobipy.GurobiError as error:
        raise MachineError(f"Gurobi cannot start: {error}") from None
    with environment:
        yield environment


def _run(model: Any, options: Options, time_limit: float | None = None) -> Outcome:
    """Solve the model in what is left of the time."""
    import gurobipy
    from gurobipy import GRB

    for key, value in {**_DEFAULTS, **options}.items():
        model.setParam(key, value)
    try:
        model.update()
        with solving(time_limit) as left:
            if left is not None:
                model.Params.TimeLimit = min(left, model.Params.TimeLimit)
            model.optimize()
    except gurobipy.GurobiError as error:
        name = _name(GRB.Error, error.errno)
        if name == "SIZE_LIMIT_EXCEEDED":
            raise SizeLimitError("the model is larger than Gurobi's licence allows") from None
        if name in _MACHINE:
            raise MachineError(f"Gurobi cannot run: {error}") from None
        return Outcome(_ERRORS.get(name, Status.ERROR), str(error))
    name = _name(GRB.Status, model.Status)
    if name == "INTERRUPTED":  # Gurobi takes Ctrl-C for itself.
        raise KeyboardInterrupt
    status = _STATUSES.get(name, Status.STOPPED)
    iterations = int(model.IterCount + model.BarIterCount)
    return Outcome(status, name, iterations, status == Status.OPTIMAL and not model.IsMIP)


def _name(constants: Any, code: int) -> str:
    names = (name for name in dir(constants) if name.isupper() and getattr(constants, name) == code)
    return next(names, str(code))


def check_option(key: str, text: str) -> OptionValue:
    import gurobipy

    names = {name.lower(): name for name in dir(gurobipy.GRB.Param) if name[0].isupper()}
    if key not in names.values():
        spelt = names.get(key.lower().replace("_", ""))
        raise ValueError(f"it is spelt {spelt}" if spelt else "Gurobi has no such parameter")
    with _environment() as environment, gurobipy.Model(env=environment) as scratch:
        _, kind, current, *_ = scratch.getParamInfo(key) or (key, str, None)
        value = convert(text, kind)
        # Every parameter that takes text names a file or a server.
        if (kind is str or key.startswith(_RESERVED)) and value != _DEFAULTS.get(key, current):
            raise ValueError("every solve is local and silent, writes no file and has one thread")
        try:
            scratch.setParam(key, value)
        except gurobipy.GurobiError as error:
            raise ValueError(str(error)) from None
        if (taken := scratch.getParamInfo(key)[2]) != value:
            raise ValueError(f"Gurobi would use {taken} in its place")
    return value


def _version() -> str:
    import gurobipy

    return ".".join(map(str, gurobipy.gurobi.version()))


def _in_pyomo(model: Any, options: Options) -> Iterator[Outcome]:
    from pyomo.solvers.plugins.solvers.gurobi_persistent import GurobiPersistent

    from models.pyomo.persistent import solves

    with _environment() as environment:
        solver = GurobiPersistent(manage_env=True)
        solver._env = environment  # Pyomo would start its own, and hide why it could not.
        yield from solves(
            model,
            solver,
            partial(_run, options=options),
            values=lambda native, variables: native.getAttr("X", variables),
            duals=lambda native, rows: native.getAttr("Pi", rows),
        )


def _in_pulp(problem: Any, options: Options) -> Iterator[Outcome]:
    import pulp

    from models.pulp.persistent import solves

    with _environment() as environment:
        solver = pulp.GUROBI(msg=False, env=environment)
        yield from solves(problem, solver, partial(_run, options=options))


VERSION = _version
ROUTES = {
    "pyomo": Route(first(_in_pyomo), persistent=_in_pyomo, modules=("models.pyomo.persistent",)),
    "pulp": Route(first(_in_pulp), persistent=_in_pulp, modules=("models.pulp.persistent",)),
    "matrix": Route(solve, persistent=_growing),
}
