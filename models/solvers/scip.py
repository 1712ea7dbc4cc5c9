"""SCIP."""

import signal
import threading
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from models.answer import Array, Outcome, Result, Status
from models.engine import PEERS, Engine, Requirement, Route, SolveOnce
from models.executables.process import captured_output, last_words
from models.executables.scip import UNTOUCHED, Scip, with_bound_duals
from models.lp import Program, variable_types
from models.options import Options, OptionValue, convert, limits
from models.statuses import read_status
from models.stock import within_limit
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import pulp
    import pyomo.environ as pyo
    from pyscipopt import Constraint, Model

_RESERVED = ("display/", "visual/", "parallel/", "concurrent/", "lp/threads", "timing/clocktype")


def _reporting_refusals(via: SolveOnce) -> SolveOnce:
    """Make it the status ``error``, with SCIP's reason, if SCIP refuses to load a model."""

    def guarded(*arguments: Any) -> Result:
        try:
            return via(*arguments)
        except Exception as error:
            if not _is_from_scip(error):
                raise
            # SCIP only prints its reason, so load the model again and listen.
            with captured_output(2) as printed, suppress(Exception):
                via(*arguments)
            return Outcome(Status.ERROR, message=f"{error}{last_words(''.join(printed[:1]))}")

    return guarded


def _is_from_scip(error: Exception) -> bool:
    """pyscipopt raises a bare ``Exception`` when SCIP gives up."""
    return not isinstance(error, MemoryError) and str(error).startswith("SCIP")


def solve(program: Program, options: Options, time_limit: float | None) -> Outcome:
    import pyscipopt
    from pyscipopt.scip import Term

    scip = pyscipopt.Model()
    _configure(scip, options)
    if program.maximize:
        scip.setMaximize()
    vectors = program.cost, program.x_lower, program.x_upper, variable_types(program)
    variables = [
        scip.addVar(obj=cost, lb=low, ub=high, vtype=kind)
        for cost, low, high, kind in zip(*(vector.tolist() for vector in vectors), strict=True)
    ]
    matrix = program.matrix
    starts, indices, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    terms: list[dict[Term, float]] = [{} for _ in program.lower]
    for j, term in enumerate(map(Term, variables)):
        for k in range(starts[j], starts[j + 1]):
            terms[indices[k]][term] = values[k]
    rows = [
        scip.addCons(pyscipopt.ExprCons(pyscipopt.Expr(row), lhs=low, rhs=high))
        for row, low, high in zip(terms, program.lower, program.upper, strict=True)
    ]
    ended = _run(scip, options, time_limit)
    x = duals = None
    if ended.status == Status.OPTIMAL:
        best = scip.getBestSol()
        x = np.array([scip.getSolVal(best, variable) for variable in variables])
        duals = _duals(scip, rows) if ended.has_duals else None
    return replace(ended, x=x, duals=duals)


def _configure(scip: "Model", options: Options) -> None:
    """Set the options, before any row is added: ``numerics/epsilon`` decides what a row keeps."""
    scip.hideOutput()
    # SCIP would take Ctrl-C even where the caller ignores it, or another thread should get it.
    interruptible = threading.current_thread() is threading.main_thread() and callable(
        signal.getsignal(signal.SIGINT)
    )
    ours = {"display/verblevel": 0, "misc/catchctrlc": interruptible}
    scip.setParams({**Scip.completed(options), **ours})


def _run(scip: "Model", options: Options, time_limit: float | None) -> Outcome:
    """Solve the model that ``scip`` holds, in what is left of the time."""
    is_lp = scip.getNBinVars() + scip.getNIntVars() == 0
    try:
        with engine_run(time_limit) as timed:
            scip.setParam("limits/time", min(timed.limit, scip.getParam("limits/time")))
            scip.optimizeNogil()
    except Exception as error:
        if not _is_from_scip(error):
            raise
        return Outcome(Status.ERROR, message=str(error))
    status = scip.getStatus()
    if status == "userinterrupt":
        signal.raise_signal(signal.SIGINT)
    # Before its solving stage SCIP has no count, and asking for one is an error.
    counted = scip.getStageName() in ("SOLVING", "SOLVED")
    iterations = scip.getNLPIterations() if counted else None
    has_duals = is_lp and Scip.gives_duals(options)
    ending = read_status(status) or Status.STOPPED
    return Outcome(ending, None, None, iterations, status, timed.seconds, has_duals=has_duals)


def _duals(scip: "Model", rows: list["Constraint"]) -> Array:
    every = scip.getConss(transformed=False)
    # SCIP's duals are those of the minimisation that it solves.
    sign = -1 if scip.getObjectiveSense() == "maximize" else 1
    duals = np.array([sign * scip.getDualsolLinear(row) for row in every])
    if any(scip.getConsNVars(row) == 1 for row in every):
        duals = with_bound_duals(_program_in(scip, every), duals)
    by_name = dict(zip((row.name for row in every), duals.tolist(), strict=True))
    return np.array([by_name[row.name] for row in rows])


def _program_in(scip: "Model", rows: list["Constraint"]) -> Program:
    """The LP that SCIP was given, by whichever layer."""
    from scipy import sparse

    variables = scip.getVars()
    columns = {variable.name: j for j, variable in enumerate(variables)}
    numbers = [(v.getObj(), v.getLbOriginal(), v.getUbOriginal()) for v in variables]
    cost, *bounds = np.array(numbers).T
    sides = np.array([(scip.getLhs(row), scip.getRhs(row)) for row in rows]).T
    maximize = scip.getObjectiveSense() == "maximize"
    empty = sparse.csc_array((len(rows), len(cost)))
    program = Program.from_arrays(cost, empty, *sides, *bounds, maximize=maximize)
    entries = [
        (i, columns[name], entry)
        for i, row in enumerate(rows)
        for name, entry in scip.getValsLinear(row).items()
    ]
    program.add_entries(*zip(*entries, strict=True))
    return program


def _check_option(key: str, text: str) -> OptionValue:
    import pyscipopt

    trial = pyscipopt.Model()
    trial.hideOutput()
    defaults = trial.getParams()
    if key not in defaults:
        raise ValueError("SCIP has no such parameter")
    value = convert(text, type(defaults[key]))
    if key.startswith((*_RESERVED, "misc/catchctrlc")) and value != defaults[key]:
        raise ValueError("every solve is silent, writes no file, and has one thread and one clock")
    if key in ("lp/initalgorithm", "lp/resolvealgorithm") and value in ("b", "c"):
        raise ValueError("SoPlex has no barrier method, and would run simplex in its place")
    trial.setParam(key, value)
    return value


def _version() -> str:
    import pyscipopt

    scip = pyscipopt.Model()
    return f"{scip.getMajorVersion()}.{scip.getMinorVersion()}.{scip.getTechVersion()}"


def _through_pyomo(
    model: "pyo.ConcreteModel", options: Options, time_limit: float | None
) -> Outcome:
    from pyomo.common.timing import HierarchicalTimer
    from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

    class Prepared(ScipDirect):
        def _add_constraints(self, cons: list["pyo.Constraint"]) -> None:
            _configure(self._solver_model, options)
            super()._add_constraints(cons)

    # Pyomo's public solve() turns SCIP's log on, starts the time limit late, hides most statuses
    # and gives no duals, so only its translation of the model is used.
    solver = Prepared()
    config = solver.config({"timer": HierarchicalTimer()})
    scip, loader, _ = solver._create_solver_model(model, config)
    _configure(scip, options)  # In case a release of Pyomo does not call the method above.
    ended, rows = _run(scip, options, time_limit), solver._pyomo_con_to_solver_con_map
    if ended.status == Status.OPTIMAL:
        loader.load_vars()
    return replace(ended, read_duals=lambda block: _duals(scip, [rows[row] for row in block]))


def _through_pulp(problem: "pulp.LpProblem", options: Options, time_limit: float | None) -> Outcome:
    import pulp

    # PuLP sets these, given as name, value, name, value, before it adds any row.
    solver = pulp.SCIP_PY(msg=False, options=[part for pair in options.items() for part in pair])
    solver.buildSolverModel(problem)
    scip = problem.solverModel
    _configure(scip, options)
    rows = {row.name: row for row in scip.getConss()}
    if (ended := _run(scip, options, time_limit)).status == Status.OPTIMAL:
        solver.findSolutionValues(problem)
    return replace(ended, read_duals=lambda block: _duals(scip, [rows[row.name] for row in block]))


def _stock_settings(options: Options, time_limit: float | None) -> Options:
    """SCIP would take Ctrl-C for itself, and both libraries would report that as its status."""
    ours = {"display/verblevel": 0, "misc/catchctrlc": False}
    return within_limit({**options, **ours}, "limits/time", time_limit)


def _stock_pyomo(model: "pyo.ConcreteModel", options: Options, time_limit: float | None) -> Outcome:
    from models.pyomo import stock

    return stock.solve(model, "scip_direct", _stock_settings(options, time_limit), time_limit)


def _stock_pulp(problem: "pulp.LpProblem", options: Options, time_limit: float | None) -> Outcome:
    import pulp

    from models.pulp import stock

    words = [part for pair in _stock_settings(options, time_limit).items() for part in pair]
    solver = pulp.SCIP_PY(msg=False, timeLimit=time_limit, options=words)
    return stock.solve(problem, solver, lambda scip: scip.getSolvingTime())


ENGINE = Engine(
    "scip",
    "SCIP with its defaults",
    _reporting_refusals(solve),
    title="SCIP",
    needs=Requirement("pyscipopt", f"pip install pyscipopt, or {PEERS}"),
    version=_version,
    rank=2,
    integers=True,
    general_integers=True,
    duals=Scip.gives_duals,
    exact=lambda options: str(options.get("exact/enable")).lower() == "true",
    reads_decimals=True,
    ignores_below=1e-9,
    threshold_option="numerics/epsilon",
    settings={"scip-lp": ("SCIP without presolve and propagation, which gives duals", UNTOUCHED)},
    cures={
        "presolve off": {"presolving/maxrounds": 0},
        "another algorithm": {"lp/initalgorithm": "p"},
        "tighter tolerances": {"numerics/feastol": 1e-9, "numerics/dualfeastol": 1e-9},
        "keep tiny coefficients": {"numerics/epsilon": 1e-14, "numerics/sumepsilon": 1e-12},
    },
    check_option=_check_option,
    changes_meaning=limits(
        "SCIP",
        gaps="limits/gap limits/absgap",
        tolerances="numerics/epsilon numerics/sumepsilon numerics/feastol "
        "numerics/dualfeastol numerics/barrierconvtol propagating/obbt/dualfeastol",
        factors="numerics/checkfeastolfac numerics/lpfeastolfactor "
        "constraints/components/feastolfactor",
        infinities="numerics/infinity numerics/hugeval",
        cutoffs="limits/primal limits/dual limits/objectivestop",
        checks="lp/checkprimfeas lp/checkdualfeas lp/checkfarkas lp/checkstability",
        other_models="constraints/countsols/active constraints/linear/checkrelmaxabs",
    ),
    routes={
        "pyomo": Route(
            _reporting_refusals(_through_pyomo),
            modules=("pyomo.contrib.solver.solvers.scip.scip_direct",),
        ),
        "pulp": Route(_reporting_refusals(_through_pulp)),
        "pyomo-stock": Route(
            _stock_pyomo,
            duals=False,
            refused={"numerics/epsilon": "it loads the rows first; use another layer"},
        ),
        "pulp-stock": Route(_stock_pulp, duals=False),
    },
)
