"""GLPK."""

import ctypes
import math
import re
from array import array
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from models.answer import Result, Status
from models.errors import ModelError
from models.lp import Program
from models.solvers._engine import PEERS, Engine, Requirement, Route
from models.solvers._executables.process import (
    cut_short,
    run,
    scratch,
    version_of,
    write_lp,
    written,
)
from models.solvers._options import Options, listed, word
from models.stopwatch import engine_run

# By the name of the library's return code, or of the solution's status if that is 0.
_ENDINGS = {
    "GLP_OPT": (Status.OPTIMAL, "optimal"),
    "GLP_NOFEAS": (Status.INFEASIBLE, "no feasible solution"),
    "GLP_ENOPFS": (Status.INFEASIBLE, "no feasible solution"),
    "GLP_EBOUND": (Status.INFEASIBLE, "a lower bound is above its upper bound"),
    "GLP_UNBND": (Status.UNBOUNDED, "unbounded"),
    "GLP_ENODFS": (Status.UNBOUNDED, "no dual feasible solution"),
    "GLP_ETMLIM": (Status.TIME_LIMIT, "time limit exceeded"),
    "GLP_EFAIL": (Status.ERROR, "the solver failed"),
    "GLP_ESING": (Status.ERROR, "the solver failed"),
    "GLP_ECOND": (Status.ERROR, "the solver failed"),
    "GLP_UNDEF": (Status.UNKNOWN, "undefined"),
}
# After its presolver, glpsol leaves the status undefined and tells only in its log what it found.
_LOG = {
    r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION": "GLP_NOFEAS",
    r"HAS UNBOUNDED": "GLP_UNBND",
    r"HAS NO DUAL FEASIBLE SOLUTION": "GLP_ENODFS",
    r"TIME LIMIT EXCEEDED": "GLP_ETMLIM",
    r"^Error|matrix is (singular|ill-conditioned)": "GLP_EFAIL",
}

check_option = listed(
    dict.fromkeys(("exact", "xcheck", "dual", "nopresol", "noscale"), word("true", "True"))
)


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    """In memory, with the steps and defaults of ``glpsol``."""
    import swiglpk as glp

    lp, was_on = glp.glp_create_prob(), glp.glp_term_out(glp.GLP_OFF)
    try:
        _load(glp, lp, program)
        is_mip = glp.glp_get_num_int(lp) > 0
        with engine_run(time_limit) as timed:
            left = timed.limit
            code = _search(glp, lp, left) if is_mip else _simplex(glp, lp, options, left)
        state = glp.glp_mip_status(lp) if is_mip else glp.glp_get_status(lp)
        ours = (name for name in _ENDINGS if name.startswith("GLP_E") == bool(code))
        name = next((name for name in ours if getattr(glp, name) == (code or state)), "GLP_UNDEF")
        status, message = _ENDINGS[name]
        value = glp.glp_mip_col_val if is_mip else glp.glp_get_col_prim
        x = [value(lp, j + 1) for j in range(len(program.cost))]
        if is_mip:
            return Result(status, x, message=message, engine_s=timed.seconds)
        duals = [glp.glp_get_row_dual(lp, i + 1) for i in range(len(program.lower))]
        return Result(status, x, duals, glp.glp_get_it_cnt(lp), message, timed.seconds)
    finally:
        glp.glp_delete_prob(lp)
        glp.glp_term_out(was_on)


def _load(glp: Any, lp: Any, program: Program) -> None:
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
    # GLPK refuses an integer variable whose bounds are not integers.
    integer = program.integer
    x_lower = np.where(integer, np.ceil(program.x_lower), program.x_lower)
    x_upper = np.where(integer, np.floor(program.x_upper), program.x_upper)
    vectors = program.cost, x_lower, x_upper, integer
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
        _from_one(glp.intArray, "i", [i + 1 for i in matrix.indices.tolist()]),
        _from_one(glp.intArray, "i", [j for j, span in spans for _ in range(*span)]),
        _from_one(glp.doubleArray, "d", matrix.data.tolist()),
    )
    glp.glp_sort_matrix(lp)


def _from_one(kind: Any, code: str, values: list[Any]) -> Any:
    """A C array that starts at index 1. To fill it entry by entry takes as long as the solve."""
    data = array(code, [0, *values]).tobytes()
    held = kind(len(values) + 1)
    ctypes.memmove(int(held.cast()), data, len(data))
    return held


def _simplex(glp: Any, lp: Any, options: Options, time_limit: float | None) -> int:
    control = glp.glp_smcp()
    glp.glp_init_smcp(control)
    control.presolve = int("nopresol" not in options)
    if "dual" in options:
        control.meth = glp.GLP_DUAL
    if time_limit is not None:
        control.tm_lim = math.ceil(1000 * time_limit)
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


def _search(glp: Any, lp: Any, time_limit: float | None) -> int:
    control = glp.glp_iocp()
    glp.glp_init_iocp(control)
    control.presolve = glp.GLP_ON
    if time_limit is not None:
        control.tm_lim = math.ceil(1000 * time_limit)
    return glp.glp_intopt(lp, control)


def _solve_with_glpsol(program: Program, options: Options, time_limit: float | None) -> Result:
    with scratch() as folder:
        write_lp(program, folder / "model.lp")
        return _glpsol(folder / "model.lp", options, time_limit)


def _solve_file(
    model: Path, options: Options, time_limit: float | None
) -> tuple[Result, list[str], list[str]]:
    result = _glpsol(model, options, time_limit, "--wglp", "names.glp")
    if result.status != Status.OPTIMAL:
        return result, [], []
    text = _whole(model.with_name("names.glp"), "")
    rows, columns = (re.findall(rf"^n {kind} \d+ (\S+)", text, re.MULTILINE) for kind in "ij")
    return result, rows, columns


def _glpsol(model: Path, options: Options, time_limit: float | None, *more: str) -> Result:
    command = ["glpsol", "--lp", model.name, "--write", "solution.txt", *more]
    command += [f"--{key}" for key in options]
    if time_limit is not None:
        # In case glpsol is a script, and ending it leaves the solver running.
        command += ["--tmlim", str(math.ceil(time_limit) + 1)]
    output = run(command, model.parent, time_limit)
    if output is None:
        return Result(Status.TIME_LIMIT, message=_ENDINGS["GLP_ETMLIM"][1])
    text = _whole(model.with_name("solution.txt"), output)
    if not re.search(r"^s (bas \d+ \d+ f f|mip \d+ \d+ o) ", text, re.MULTILINE):
        said = (name for words, name in _LOG.items() if re.search(words, output, re.MULTILINE))
        status, message = _ENDINGS[next(said, "GLP_UNDEF")]
        return Result(status, message=message)
    lines = [line.split() for line in text.splitlines()]
    rows, columns = ([line for line in lines if line[0] == kind] for kind in "ij")
    if "\ns mip " in text:
        return Result(Status.OPTIMAL, [float(line[2]) for line in columns], message="optimal")
    x, duals = [float(line[3]) for line in columns], [float(line[4]) for line in rows]
    counts = re.findall(r"^[ *#] *(\d+): ", output, re.MULTILINE)
    return Result(Status.OPTIMAL, x, duals, int(counts[-1]) if counts else 0, "optimal")


def _whole(path: Path, output: str) -> str:
    text = written(path, "glpsol", output).decode()
    if not text.rstrip().endswith("e o f"):
        raise cut_short("glpsol")
    return text


def _lp_only(options: Options) -> str:
    return f"option {next(iter(options))} of glpk is only for LPs" if options else ""


def _check_options(options: Options) -> None:
    if "noscale" in options and "nopresol" not in options:
        raise ModelError("option noscale needs nopresol=true too: GLPK's presolver always scales")
    if "exact" in options and (idle := options.keys() & {"dual", "xcheck"}):
        raise ModelError(f"option {min(idle)} has no effect with exact, which is a primal simplex")


def _is_exact(options: Mapping[str, object]) -> bool:
    return any(str(options.get(key)).lower() == "true" for key in ("exact", "xcheck"))


def _program_version() -> str:
    return version_of(["glpsol", "--version"], r"Solver,? v?(\d\S*)")


def _library_version() -> str:
    import swiglpk

    return str(swiglpk.glp_version())


# Its presolver always scales, so both must go. The library, unlike glpsol, does neither by default.
_NO_SCALING: Options = {"nopresol": "true", "noscale": "true"}

ENGINE = Engine(
    "glpk",
    "GLPK with the defaults of glpsol, which presolves and scales",
    solve,
    needs=Requirement("glpsol", "apt-get install glpk-utils", is_executable=True),
    version=_program_version,
    rank=4,
    integers=True,
    general_integers=True,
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
    check_option=check_option,
    check_options=_check_options,
    lp_only=_lp_only,
    routes={
        "pyomo": Route.through_file(_solve_file, "lp"),
        "pulp": Route.through_file(_solve_file, "lp", "PuLP writes the model with 12 digits"),
        "matrix": (
            Route(
                solve, Requirement("swiglpk", f"pip install swiglpk, or {PEERS}"), _library_version
            ),
            Route(_solve_with_glpsol),
        ),
    },
)
