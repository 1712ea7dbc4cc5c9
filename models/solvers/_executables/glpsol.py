"""The command line of GLPK."""

import math
import re
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np

from models.answer import Result, Status
from models.errors import ModelError
from models.lp import Program
from models.solvers._executables import process
from models.solvers._executables.process import FileResult, Log
from models.solvers._options import Options, listed, word
from models.solvers._statuses import read_status

FORMAT = "lp"  # Its reader of MPS files refuses a section that states the sense.
VERSION_PATTERN = r"GLPK LP/MIP Solver,? v?(\d\S*)"
LIBRARIES = "glpk"

_MESSAGES = {
    "GLP_OPT": "optimal",
    "GLP_NOFEAS": "no feasible solution",
    "GLP_ENOPFS": "no feasible solution",
    "GLP_EBOUND": "a lower bound is above its upper bound",
    "GLP_UNBND": "unbounded",
    "GLP_ENODFS": "no dual feasible solution",
    "GLP_ETMLIM": "time limit exceeded",
    "GLP_EFAIL": "the solver failed",
    "GLP_ESING": "the solver failed",
    "GLP_ECOND": "the solver failed",
    "GLP_UNDEF": "undefined",
}
ENDINGS = {name: (read_status(name) or Status.UNKNOWN, text) for name, text in _MESSAGES.items()}
"""The status and message for each return code of the library, and each status of a solution."""

# After its presolver, glpsol leaves the status undefined and tells only in its log what it found.
_LOGGED_ENDINGS = {
    r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION": "GLP_NOFEAS",
    r"incorrect bounds": "GLP_EBOUND",
    r"HAS UNBOUNDED": "GLP_UNBND",
    r"HAS NO DUAL FEASIBLE SOLUTION": "GLP_ENODFS",
    r"TIME LIMIT EXCEEDED": "GLP_ETMLIM",
    r"^Error|matrix is (singular|ill-conditioned)": "GLP_EFAIL",
}

check_option = listed(
    dict.fromkeys(("exact", "xcheck", "dual", "nopresol", "noscale"), word("true", "True"))
)


def check_options(options: Options) -> None:
    """Raise ``ModelError`` if one option would put another out of force."""
    if "noscale" in options and "nopresol" not in options:
        raise ModelError("option noscale needs nopresol=true too: GLPK's presolver always scales")
    if "exact" in options and (idle := options.keys() & {"dual", "xcheck"}):
        raise ModelError(f"option {min(idle)} has no effect with exact, which is a primal simplex")


def lp_only(options: Options) -> str:
    """Why these options cannot be used with integers, or an empty string."""
    return f"option {next(iter(options))} of glpk is only for LPs" if options else ""


def version(executable: str = "glpsol") -> str:
    return process.version_of([executable, "--version"], VERSION_PATTERN)


def with_integer_bounds(program: Program) -> Program:
    """The same program with its integers' bounds rounded inward. GLPK refuses fractional ones."""
    rounded, integer = copy(program), program.integer
    rounded.x_lower = np.where(integer, np.ceil(program.x_lower), program.x_lower)
    rounded.x_upper = np.where(integer, np.floor(program.x_upper), program.x_upper)
    return rounded


def solve(
    program: Program, options: Options, time_limit: float | None, executable: str = "glpsol"
) -> Result:
    """Solve a program."""
    program = with_integer_bounds(program)
    return process.solve_through_file(
        program, FORMAT, lambda model: run(model, options, time_limit, executable, names=False)
    )


def solve_file(
    model: Path, options: Options, time_limit: float | None, executable: str = "glpsol"
) -> tuple[Result, list[str], list[str]]:
    """Solve a layer's file, as a ``FileSolver``."""
    found = run(model, options, time_limit, executable)
    return found.result, list(found.rows), list(found.columns)


def arguments(model: str, options: Options, time_limit: float | None = None) -> list[str]:
    """The words after the executable that read a file and solve it."""
    reader = "--freemps" if model.endswith(".mps") else "--lp"
    limit = [] if time_limit is None else ["--tmlim", str(math.ceil(time_limit))]
    return [reader, model, *(f"--{key}" for key in options), *limit]


def run(
    model: Path,
    options: Options,
    time_limit: float | None,
    executable: str = "glpsol",
    names: bool = True,
) -> FileResult:
    """Solve a model file, in its folder. Printing the ``names`` takes time."""
    words = arguments(model.name, options, process.limit_to_pass(time_limit))
    command = [executable, *words, "--write", "solution.txt"]
    if names:
        command += ["--wglp", "names.glp"]
    log = process.execute(command, model.parent, time_limit)
    output = log.text
    if log.timed_out:
        return FileResult(Result(Status.TIME_LIMIT, message=ENDINGS["GLP_ETMLIM"][1]), output)

    text = _read_whole(model.with_name("solution.txt"), log)
    optimal = re.search(r"^s (bas \d+ \d+ f f|mip \d+ \d+ o) ", text, re.MULTILINE)
    logged = (name for words, name in _LOGGED_ENDINGS.items() if re.search(words, output, re.M))
    status, message = ENDINGS["GLP_OPT" if optimal else next(logged, "GLP_UNDEF")]
    result = Result(
        status,
        message=message,
        engine_s=log.seconds_between(rb"lines were (?:read|written)", rb"Time used:"),
        warning=log.warnings(r"warning: (.+)", until=rb"lines were read"),
        rounding=process.FIFTEEN_DIGITS,
    )
    if not optimal:
        return FileResult(result, output)

    lines = [line.split() for line in text.splitlines()]
    rows, columns = ([line for line in lines if line[0] == kind] for kind in "ij")
    if optimal[1].startswith("mip"):
        result = replace(result, x=[float(line[2]) for line in columns])
    else:
        x, duals = [float(line[3]) for line in columns], [float(line[4]) for line in rows]
        counts = re.findall(r"^[ *#] *(\d+): ", output, re.MULTILINE)
        result = replace(result, x=x, duals=duals, iterations=int(counts[-1]) if counts else 0)
    listing = _read_whole(model.with_name("names.glp"), log) if names else ""
    found = (re.findall(rf"^n {kind} \d+ (\S+)", listing, re.MULTILINE) for kind in "ij")
    return FileResult(result, output, *found)


def _read_whole(path: Path, log: Log) -> str:
    text = process.read_output(path, "glpsol", log).decode()
    if not text.rstrip().endswith("e o f"):
        raise process.cut_short("glpsol")
    return text
