"""Clarabel, an interior-point method for conic programs."""

from typing import TYPE_CHECKING

import numpy as np

from models.answer import Result, Status
from models.engine import PEERS, Engine, Requirement
from models.lp import Program
from models.options import Options, OptionValue, convert, limits
from models.statuses import read_status
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import clarabel

_DEFAULTS: Options = {"verbose": False, "max_threads": 1}
# These concern cones or linear solvers that no model here has.
_IDLE = ("chordal_", "pardiso_", "min_switch_step_length", "linesearch_backtrack_step")


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    import clarabel
    from scipy import sparse

    # Clarabel has no bounds: it minimises subject to Ax + s = b, with s = 0 or s ≥ 0 by row.
    height, width = program.matrix.shape
    rows = sparse.vstack([program.matrix, sparse.eye_array(width)], format="csr")
    lower, upper = np.r_[program.lower, program.x_lower], np.r_[program.upper, program.x_upper]
    equal = np.flatnonzero(lower == upper)
    below = np.flatnonzero((lower != upper) & np.isfinite(upper))
    above = np.flatnonzero((lower != upper) & np.isfinite(lower))
    a = sparse.vstack([rows[equal], rows[below], -rows[above]], format="csc")
    b = np.r_[upper[equal], upper[below], -lower[above]]
    cones = [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(b) - len(equal))]
    sense = -1 if program.maximize else 1
    cost, no_squares = sense * program.cost, sparse.csc_array((width, width))

    settings = _settings(options)
    with engine_run(time_limit) as timed:
        settings.time_limit = min(timed.limit, settings.time_limit)
        # Making the solver scales the model and orders its factors, which is part of the solve.
        solution = clarabel.DefaultSolver(no_squares, cost, a, b, cones, settings).solve()

    duals, z = np.zeros(len(lower)), sense * np.asarray(solution.z)
    np.add.at(duals, np.r_[equal, below], -z[: len(equal) + len(below)])
    np.add.at(duals, above, z[len(equal) + len(below) :])
    name = str(solution.status)
    status = read_status(name) or Status.UNKNOWN
    # A limit is reported as "Almost" too, if the last point meets the looser tolerances.
    if status == Status.UNKNOWN and solution.solve_time > settings.time_limit:
        status = Status.TIME_LIMIT
    elif status == Status.UNKNOWN and solution.iterations >= settings.max_iter:
        status = Status.STOPPED
    return Result(status, solution.x, duals[:height], solution.iterations, name, timed.seconds)


def _settings(options: Options) -> "clarabel.DefaultSettings":
    import clarabel

    settings = clarabel.DefaultSettings()
    for key, value in {**_DEFAULTS, **options}.items():
        setattr(settings, key, value)
    return settings


def _check_option(key: str, text: str) -> OptionValue:
    import clarabel
    from scipy import sparse

    default = None if key.startswith("_") else getattr(_settings({}), key, None)
    if not isinstance(default, bool | int | float | str):
        raise ValueError("Clarabel has no such setting")
    value = convert(text, type(default))
    if key in _DEFAULTS and value != default:
        raise ValueError("every solve is silent and has one thread")
    if key.startswith(_IDLE):
        raise ValueError("it has no effect on an LP")
    if not isinstance(value, str) and value < 0:
        raise ValueError("it must not be negative")
    one, cones = sparse.csc_array([[1.0]]), [clarabel.ZeroConeT(1)]
    try:
        clarabel.DefaultSolver(one, np.ones(1), one, np.ones(1), cones, _settings({key: value}))
    except Exception as error:  # Clarabel raises a bare one.
        raise ValueError(f"Clarabel rejects the value: {error}") from None
    return value


ENGINE = Engine(
    "clarabel",
    "Clarabel, an interior-point method for conic programs",
    solve,
    title="Clarabel",
    needs=Requirement("clarabel", f"pip install clarabel, or {PEERS}"),
    rank=6,
    duals=True,
    cures={
        "presolve off": {"presolve_enable": False, "equilibrate_enable": False},
        "tighter tolerances": {"tol_feas": 1e-12, "tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12},
    },
    check_option=_check_option,
    changes_meaning=limits(
        "Clarabel",
        gaps="tol_gap_abs tol_gap_rel",
        tolerances="tol_feas tol_infeas_abs tol_infeas_rel tol_ktratio",
    ),
)
