"""What a worker does: solve cases, and judge the answers with room to spare."""

from collections.abc import Sequence
from time import monotonic

import numpy as np

from experiments.bugs.hunt.case import Case
from experiments.bugs.hunt.generator import generate
from experiments.bugs.hunt.proof import prove
from experiments.jobs import Row, Setup
from experiments.judging import Verdict
from experiments.judging.causes import Cause
from experiments.judging.verdicts import verdict
from experiments.running.worker import without_paths
from models import ModelError, Program, Status, catalog
from models.answer import Array
from models.matrix.adapter import solve_program
from models.solvers._executables.process import own_time_limit

BATCH_S = 0.5
"""A batch starts no further case after this time, so that one hard limit suits every batch."""
VIOLATION, GAP = 1e-3, 1e-2
_RELATIVE_GAP = 1e-3  # Ten times the gap at which MIP solvers stop by default.
_RELATIVE_ERROR = 1e-6
_CLAIMS = {
    Status.INFEASIBLE: Cause.FALSE_INFEASIBLE,
    Status.UNBOUNDED: Cause.FALSE_UNBOUNDED,
    Status.ERROR: Cause.GAVE_UP,
}


def abilities(setup: Setup) -> catalog.Abilities:
    return catalog.abilities(setup.target, dict(setup.options))


def case_for(setup: Setup, seed: int, number: int) -> Case:
    """A case as this solver gets it, with its proof checked."""
    case = generate(seed, number)
    case.adapt(abilities(setup))
    prove(case)
    return case


def solve_batch(setup: Setup, seed: int, numbers: Sequence[int], seconds: float) -> Row:
    """Solve the first of these cases, and as many more as there is time for."""
    rows, deadline = [], monotonic() + BATCH_S
    for number in numbers:
        rows.append(solve_case(setup, case_for(setup, seed, number), seconds))
        if monotonic() > deadline:
            break
    return {"rows": rows}


def solve_case(setup: Setup, case: Case, seconds: float) -> Row:
    """The judged answer. It has a ``cause`` if it is a fault."""
    program = case.program()
    row, deadline = describe(case), monotonic() + seconds
    try:
        with own_time_limit():
            result = solve_program(program, setup.target, dict(setup.options), seconds)
    except (ModelError, OSError, MemoryError):
        raise
    except Exception as error:  # It may come from our loading of the model, so it is no fault.
        message = without_paths(repr(error))
        return row | {"status": "error", "verdict": Verdict.FAILED, "cause": "", "message": message}
    status = Status(result.status)
    if status != Status.OPTIMAL and monotonic() > deadline:  # Some solvers misname an early stop.
        status = Status.TIME_LIMIT
    row |= {"status": status, "message": without_paths(result.message), "warning": result.warning}
    if result.crashed:
        return row | {"status": Verdict.CRASHED, "verdict": Verdict.CRASHED, "cause": "crash"}
    if status != Status.OPTIMAL:
        # A solver that stops at a limit, or admits that it is unsure, claims nothing false.
        return row | {"verdict": verdict(status), "cause": _CLAIMS.get(status, "")}
    return row | judge(program, np.asarray(result.x), row["optimum"])


def describe(case: Case) -> Row:
    return {
        "rows": len(case.rows),
        "columns": len(case.columns),
        "integers": sum(column.integer for column in case.columns),
        "optimum": case.optimum,
    }


@np.errstate(all="ignore")
def judge(program: Program, x: Array, optimum: float) -> Row:
    """Judge a point that is claimed to be optimal. No usual tolerance can explain a fault."""
    activity, objective = program.matrix @ x, float(program.cost @ x)
    size = np.abs(x).max()  # An optimal point may be huge, since the optimal set may be unbounded.
    if not program.integer.any():  # Interior-point and first-order methods measure by the data.
        sides = np.abs([*program.lower, *program.upper, *program.x_lower, *program.x_upper])
        size = sides.max(where=np.isfinite(sides), initial=size)
    error = _RELATIVE_ERROR * max(size, 10)
    of_rows = np.maximum(program.lower - activity, activity - program.upper)
    of_bounds = np.maximum(program.x_lower - x, x - program.x_upper)
    of_columns = np.maximum(of_bounds, np.abs(x - x.round()) * program.integer)
    # A variable that is off by its tolerance moves a row by as much times its coefficient.
    allowed = VIOLATION + error * abs(program.matrix).sum(axis=1)
    gap = GAP + _RELATIVE_GAP * abs(optimum) + error * np.abs(program.cost).sum()
    cause = ""
    is_feasible = (of_rows <= allowed).all() and (of_columns <= VIOLATION + error).all()
    if not (is_feasible and np.isfinite(x).all()):
        cause = Cause.VIOLATION
    elif objective < optimum - gap:
        cause = Cause.SUBOPTIMAL
    return {
        "verdict": Verdict.WRONG if cause else Verdict.CORRECT,
        "cause": cause,
        "objective": objective,
        "residual": float(np.max([0, *of_rows, *of_columns])),
    }
