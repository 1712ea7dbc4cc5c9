"""GLPK: in memory through swiglpk if that is installed, and otherwise as the executable glpsol."""

import ctypes
import math
from array import array
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from models.answer import Outcome, Result, Status
from models.engine import PEERS, Engine, Requirement, Route
from models.errors import ModelError
from models.executables.command_line import FIFTEEN_DIGITS
from models.executables.glpsol import ENDINGS, Glpsol, with_integer_bounds
from models.lp import Program
from models.options import Options
from models.stopwatch import engine_run

if TYPE_CHECKING:
    import pulp
    import pyomo.environ as pyo

_NO_LIMIT_MS = 2**31 - 1


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    """Solve in memory, with the steps and defaults of ``glpsol``."""
    import swiglpk as glp

    lp, was_on = glp.glp_create_prob(), glp.glp_term_out(glp.GLP_OFF)
    try:
        _load(lp, with_integer_bounds(program))
        is_mip = glp.glp_get_num_int(lp) > 0
        with engine_run(time_limit) as timed:
            ms = math.ceil(min(1000 * timed.limit, _NO_LIMIT_MS))
            code = _branch_and_cut(lp, ms) if is_mip else _simplex(lp, options, ms)
        status, message = _ending(code, (glp.glp_mip_status if is_mip else glp.glp_get_status)(lp))
        value = glp.glp_mip_col_val if is_mip else glp.glp_get_col_prim
        x = [value(lp, j + 1) for j in range(len(program.cost))]
        if is_mip:
            return Result(status, x, message=message, engine_s=timed.seconds)
        duals = [glp.glp_get_row_dual(lp, i + 1) for i in range(len(program.lower))]
        return Result(status, x, duals, glp.glp_get_it_cnt(lp), message, timed.seconds)
    finally:
        glp.glp_delete_prob(lp)
        glp.glp_term_out(was_on)


def _ending(code: int, solution_status: int) -> tuple[Status, str]:
    """The return code tells how a solve ended or, if that is 0, the status of the solution."""
    import swiglpk as glp

    for name, ending in ENDINGS.items():
        is_code = name.startswith("GLP_E")
        if is_code == bool(code) and getattr(glp, name) == (code or solution_status):
            return ending
    return ENDINGS["GLP_UNDEF"]


def _load(lp: object, program: Program) -> None:
    import swiglpk as glp

    def bounds(low: float, high: float) -> tuple[int, float, float]:
        if low == -math.inf:
            kind = glp.GLP_FR if high == math.inf else glp.GLP_UP
        else:
            kind = glp.GLP_LO if high == math.inf else glp.GLP_FX if low == high else glp.GLP_DB
        return kind, low, high

    glp.glp_set_obj_dir(lp, glp.GLP_MAX if program.maximize else glp.GLP_MIN)
    if len(program.lower):  # GLPK aborts if it is asked to add none.
        glp.glp_add_rows(lp, len(program.lower))
    for i, row in enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True), 1):
        glp.glp_set_row_bnds(lp, i, *bounds(*row))
    glp.glp_add_cols(lp, len(program.cost))
    vectors = program.cost, program.x_lower, program.x_upper, program.integer
    columns = zip(*(vector.tolist() for vector in vectors), strict=True)
    for j, (cost, low, high, is_integer) in enumerate(columns, 1):
        glp.glp_set_col_bnds(lp, j, *bounds(low, high))
        if cost:
            glp.glp_set_obj_coef(lp, j, cost)
        if is_integer:
            glp.glp_set_col_kind(lp, j, glp.GLP_IV)
    matrix = program.matrix
    spans = enumerate(pairwise(matrix.indptr.tolist()), 1)
    glp.glp_load_matrix(
        lp,
        len(matrix.data),
        _one_based_array(glp.intArray, "i", [i + 1 for i in matrix.indices.tolist()]),
        _one_based_array(glp.intArray, "i", [j for j, span in spans for _ in range(*span)]),
        _one_based_array(glp.doubleArray, "d", matrix.data.tolist()),
    )
    glp.glp_sort_matrix(lp)


def _one_based_array(kind: type, code: str, values: list[float]) -> object:
    """A C array that starts at index 1. Filling it entry by entry would be slow."""
    data = array(code, [0, *values]).tobytes()
    held = kind(len(values) + 1)
    ctypes.memmove(int(held.cast()), data, len(data))
    return held


def _simplex(lp: object, options: Options, limit_ms: int) -> int:
    import swiglpk as glp

    control = glp.glp_smcp()
    glp.glp_init_smcp(control)
    control.presolve = int("nopresol" not in options)
    if "dual" in options:
        control.meth = glp.GLP_DUAL
    control.tm_lim = limit_ms
    if not control.presolve:
        if "noscale" not in options:
            glp.glp_scale_prob(lp, glp.GLP_SF_AUTO)
        glp.glp_adv_basis(lp, 0)
    if "exact" in options:
        return glp.glp_exact(lp, control)
    code = glp.glp_simplex(lp, control)
    if "xcheck" in options and (not control.presolve or glp.glp_get_status(lp) == glp.GLP_OPT):
        return glp.glp_exact(lp, control)
    return code


def _branch_and_cut(lp: object, limit_ms: int) -> int:
    import swiglpk as glp

    control = glp.glp_iocp()
    glp.glp_init_iocp(control)
    control.presolve = glp.GLP_ON
    control.tm_lim = limit_ms
    return glp.glp_intopt(lp, control)


def _check_options(options: Options) -> None:
    if "noscale" in options and "nopresol" not in options:
        raise ModelError("option noscale needs nopresol=true too: GLPK's presolver always scales")
    if "exact" in options and (idle := options.keys() & {"dual", "xcheck"}):
        raise ModelError(f"option {min(idle)} has no effect with exact, which is a primal simplex")


def _is_exact(options: Mapping[str, object]) -> bool:
    return any(str(options.get(key)).lower() == "true" for key in ("exact", "xcheck"))


def _library_version() -> str:
    import swiglpk

    return str(swiglpk.glp_version())


def _whole_seconds(time_limit: float | None) -> int | None:
    """glpsol takes no fraction, and the libraries would pass one on."""
    return None if time_limit is None else math.ceil(time_limit)


def _stock_pyomo(model: "pyo.ConcreteModel", options: Options, time_limit: float | None) -> Outcome:
    from models.pyomo import stock

    ended = stock.solve(model, "glpk", dict.fromkeys(options, ""), _whole_seconds(time_limit))
    return replace(ended, rounding=FIFTEEN_DIGITS)


def _stock_pulp(problem: "pulp.LpProblem", options: Options, time_limit: float | None) -> Outcome:
    import pulp

    from models.pulp import stock

    flags = [f"--{key}" for key in options]
    solver = pulp.GLPK_CMD(msg=False, timeLimit=_whole_seconds(time_limit), options=flags)
    return replace(stock.solve(problem, solver), rounding=FIFTEEN_DIGITS)


_TWELVE_DIGITS = "PuLP writes the model with 12 digits"
_GLPSOL = Glpsol("glpsol")
_SWIGLPK = Requirement("swiglpk", f"pip install swiglpk, or {PEERS}")
# Its presolver always scales, so both must go. The library, unlike glpsol, does neither by default.
_NO_SCALING: Options = {"nopresol": "true", "noscale": "true"}

ENGINE = Engine(
    "glpk",
    "GLPK with the defaults of glpsol, which presolves and scales",
    solve,
    title="GLPK",
    needs=Requirement("glpsol", "apt-get install glpk-utils", is_executable=True),
    version=_GLPSOL.version,
    rank=4,
    integers=True,
    general_integers=True,
    fractional_bounds=False,
    duals=True,
    exact=_is_exact,
    settings={
        "glpk-noscale": ("GLPK without presolve and scaling, as in its library", _NO_SCALING)
    },
    best_setting="glpk-noscale",
    cures={
        "presolve off": {"nopresol": True},
        "another algorithm": {"dual": True},
        "no scaling": _NO_SCALING,
    },
    check_option=_GLPSOL.check_option,
    check_options=_check_options,
    lp_only=lambda given: f"option {next(iter(given))} of glpk is only for LPs" if given else "",
    routes={
        "pyomo": Route(_GLPSOL.solve_file, file="lp"),
        "pulp": Route(_GLPSOL.solve_file, file="lp", rounding=_TWELVE_DIGITS),
        "pyomo-stock": Route(_stock_pyomo),
        "pulp-stock": Route(_stock_pulp, duals=False, rounding=_TWELVE_DIGITS),
        "matrix": (Route(solve, _SWIGLPK, _library_version), Route(_GLPSOL.solve)),
    },
)
