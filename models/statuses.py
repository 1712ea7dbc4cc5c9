"""What the words with which a solver ends mean: the one table for the engines and for ``check``.

A status is understood whole or not at all, so "no optimal solution found" never reads as optimal.
"""

import re

from models.answer import Status

# A name stands once, with the first solver that uses it. Letter case and separators do not count.
_NAMES = {
    Status.OPTIMAL: (
        "optimal, solved, success, ok, optimal solution, solved to optimality",
        "optimal solution found",  # SCIP, CBC, GLPK, Gurobi, PuLP
        "optimal within gap tolerance, optimal solution found within gap tolerance",  # CBC
        "opt, integer optimal, optimal LP solution found, integer optimal solution found",  # GLPK
        "integer optimal solution, integer optimal tolerance",  # CPLEX
        "optimal tolerance, optimal tol",
        "LP optimal, MIP optimal",  # Xpress
        "optimization terminated successfully",  # SciPy
        "convergence criteria satisfied, globally optimal, locally optimal",  # Pyomo
        "locally solved",  # MathOptInterface. A local optimum of an LP is a global one.
    ),
    Status.INFEASIBLE: (
        "infeasible, primal infeasible",
        "integer infeasible, problem proven infeasible, linear relaxation infeasible",  # CBC
        "no feas, integer empty, infeasible final, problem has no feasible solution",  # GLPK
        "LP has no primal feasible solution, problem has no primal feasible solution",
        "problem has no integer feasible solution, enopfs, ebound",
        "infeasible model, model is infeasible, MIP infeasible",  # Gurobi, CPLEX
        "LP infeas, LP infeasible, MIP infeas",  # Xpress
        "prim infeas, prim infeas cer, primal infeasible cer, prim and dual infeas",  # Mosek
        "the problem is infeasible, no solution exists",  # SciPy, PuLP
        "proven infeasible, locally infeasible",  # Pyomo
    ),
    Status.UNBOUNDED: (
        "unbounded",
        "unbnd, LP has unbounded primal solution, problem has unbounded solution",  # GLPK
        "unbounded model, model is unbounded",  # Gurobi
        "integer unbounded, MIP unbounded, LP unbounded",  # CPLEX, Xpress
        "the problem is unbounded, solution is unbounded",  # SciPy, PuLP
    ),
    Status.INFEASIBLE_OR_UNBOUNDED: (
        "infeasible or unbounded, unbounded or infeasible, dual infeasible",
        "primal infeasible or unbounded, linear relaxation unbounded",  # HiGHS, CBC
        "inf or unbd, model is infeasible or unbounded",  # SCIP, Gurobi
        "LP has no dual feasible solution, problem has no dual feasible solution, enodfs",  # GLPK
        "integer infeasible or unbounded, MIP infeasible or unbounded",  # CPLEX
        "prim infeas or unbounded, dual infeas, dual infeas cer, dual infeasible cer",  # Mosek
        "the problem is unbounded or infeasible",  # SciPy
    ),
    Status.TIME_LIMIT: (
        "time limit, time limit reached, time limit exceeded, timeout, timed out",
        "stopped on time, stopped on time limit",  # CBC
        "tmlim, etmlim, time limit exceeded search terminated",  # GLPK
        "abort time lim, abort time limit, time lim feas, time lim infeas",  # CPLEX
        "MIP time limit feasible, MIP time limit infeasible",
        "abort dettime lim, abort dettime limit, dettime lim feas, dettime lim infeas",
        "MIP dettime limit feasible, MIP dettime limit infeasible",
        "deterministic time limit exceeded",
        "max time, trm max time, max time limit",  # Clarabel, Mosek, Pyomo
    ),
    Status.MEMORY_LIMIT: (
        "memory limit, memory limit reached, memory limit exceeded, out of memory, memory error",
        "mem limit",  # SCIP, Gurobi
        "mem lim feas, mem lim infeas, mem limit feasible, mem limit infeasible",  # CPLEX
        "fail feas no tree, fail infeas no tree, fail feasible no tree, fail infeasible no tree",
    ),
    # Ended before a proof, or with one that the solver does not stand by.
    Status.STOPPED: (
        "stopped, interrupted, aborted, feasible, non-optimal, not optimal",
        "iteration limit, node limit, solution limit, objective limit, gap limit",
        "iteration limit reached, node limit reached, solution limit reached, gap limit reached",
        "objective bound, objective target, interrupt, HiGHS interrupt",  # HiGHS
        "bound on objective reached, target for objective reached",
        "interrupted by user, interrupted by HiGHS",
        "user interrupt, terminate, termination signal received, sol limit, best sol limit",  # SCIP
        "primal limit, dual limit, restart limit, stall node limit, total node limit",
        "primal limit reached, dual limit reached, restart limit reached",
        "stall node limit reached, total node limit reached, solution improvement limit reached",
        "stopped on iterations, stopped on difficulties, stopped on ctrl-c",  # CBC
        "stopped on iterations limit, stopped on node limit, stopped on solution limit",
        "feas, infeas, integer non-optimal, infeasible intermediate, eitlim",  # GLPK
        "iteration limit exceeded search terminated",
        "cutoff, user obj limit, work limit",  # Gurobi
        "abort it lim, abort obj lim, abort prim obj lim, abort dual obj lim, abort user",  # CPLEX
        "abort feas, abort infeas, node lim feas, node lim infeas, sol lim",
        "abort iteration limit, abort obj limit, abort primal obj limit, abort dual obj limit",
        "MIP abort feasible, MIP abort infeasible, node limit feasible, node limit infeasible",
        "iteration limit exceeded, node limit exceeded, solution limit exceeded, user aborted",
        "objective limit exceeded, primal objective limit exceeded, dual objective limit exceeded",
        "feasible solution, integer feasible solution, MIP feasible",
        "unfinished, LP unfinished, LP cutoff, LP cutoff in dual",  # Xpress
        "MIP solution, MIP no sol found, MIP LP optimal, MIP LP not optimal",
        "near optimal, near integer optimal, prim feas, dual feas, prim and dual feas",  # Mosek
        "primal feasible, dual feasible, primal and dual feasible",
        "near prim feas, near dual feas, near prim and dual feas",
        "near prim infeas cer, near dual infeas cer, trm max iterations, trm stall",
        "imprecise, cancelled by user",  # OR-Tools
        "max iterations, callback terminated",  # Clarabel
        "max evaluations, min function value, min step length",  # Pyomo
        "intermediate non-integer, resource interrupt",
        "solution found, terminated by limit",  # PuLP, linopy
        "optimal inaccurate, infeasible inaccurate, unbounded inaccurate, user limit",  # CVXPY
        "almost optimal, almost locally solved, almost infeasible",  # MathOptInterface
        "norm limit, other limit, slow progress",
    ),
    Status.UNKNOWN: (
        "unknown, undefined, unsolved, not solved, no solution, no solution found, other",
        "not set, status unknown, undef, integer undefined",  # HiGHS, CBC, GLPK
        "loaded, in progress, suboptimal",  # Gurobi
        "unknown status value, num best, optimal face unbounded",  # CPLEX
        "optimal infeas, optimal infeasible, MIP optimal infeasible",
        "optimal with unscaled infeasibilities, integer optimal with unscaled infeasibilities",
        "almost solved, almost primal infeasible, almost dual infeasible",  # Clarabel
        "insufficient progress",
        "not found, unstarted, LP unstarted, LP unsolved, MIP not loaded",  # Xpress
        "ill-posed, prim ill-posed cer, dual ill-posed cer",  # Mosek
        "unknown status, abnormal, optimize not called",  # OR-Tools, MathOptInterface
    ),
    Status.ERROR: (
        "error, fail, failed, failure, crash, crashed, numerical error, solver error",
        "load error, model error, presolve error, solve error, postsolve error",  # HiGHS
        "empty, model empty",
        "efail, esing, econd",  # GLPK
        "numeric",  # Gurobi
        "fail feas, fail infeas, fail feasible, fail infeasible, error termination",  # CPLEX
        "LP nonconvex",  # Xpress
        "model invalid, invalid solver parameters, incompatible options",  # OR-Tools
        "solver type unavailable",
        "solver failure, internal solver error, invalid problem, licensing problems",  # Pyomo
        "empty model",
        "invalid model, invalid option, other error",  # MathOptInterface
    ),
}
# What solvers print around a status. Each pattern matches the whole text, and keeps the name.
_WRAPPINGS = (
    r"<(.+): [^>]+>",  # Python's enumerations
    r"(?:\w+\.)*(LP|MIP)Status\.(\w+)",  # Xpress, whose MIP has a status LP_OPTIMAL
    r"(?:\w+\.)*(?:\w*(?:[Ss]tatus|STATUS|Condition|Reason|Code)|GRB|MOI|MathOptInterface"
    r"|solsta|prosta|rescode|xp|xpress|cp|cvxpy|Solver)(?:\.|::)(\w+)",
    r"(?:GRB|GLP|CPX_STAT|CPXMIP|SCIP_STATUS|XPRS|MSK_(?:SOL_STA|PRO_STA|RES)|MPSOLVER)_(\w+)",
    r"(?:k|LpStatus)([A-Z]\w+)",  # HiGHS, PuLP
    r"(?:problem is solved|solving was interrupted) \[(.+)\]",  # SCIP
    r"(?:Result - )?(.+?)(?: - objective value \S+)?",  # CBC
    r"(.+) \(no integer solution - continuous used\)",
    r"(.+), no integer solution",  # CPLEX
    r"[^()]*\(HiGHS Status \d+: (?:model_status is )?([^;()]+)(?:;[^()]*)?\)",  # SciPy
)


def _key(name: str) -> str:
    return re.sub(r"[\s_.,;()-]", "", name).lower()


_STATUSES = {
    _key(name): status
    for status, lines in _NAMES.items()
    for line in lines
    for name in line.split(",")
}


def read_status(text: str) -> Status | None:
    """The meaning of a status as a solver or its library spells it, or None if it is unknown."""
    for pattern in _WRAPPINGS:
        if wrapped := re.fullmatch(pattern, text):
            text = " ".join(wrapped.groups())
    return _STATUSES.get(_key(text))
