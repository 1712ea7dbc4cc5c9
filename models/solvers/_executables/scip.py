"""The command line of SCIP."""

import re
from dataclasses import replace
from pathlib import Path

from models.answer import Result, Status
from models.errors import ExecutableError
from models.lp import Program
from models.solvers._executables import process, settings
from models.solvers._executables.process import FileResult
from models.solvers._options import Options, OptionValue
from models.solvers._statuses import read_status

FORMAT = "mps"
OPTIONS_FILE = "scip.set"
VERSION_PATTERN = r"^SCIP version (\S+)"
LIBRARIES = "scip|soplex|papilo"

UNTOUCHED: Options = {
    "presolving/maxrounds": 0,
    "propagating/maxrounds": 0,
    "propagating/maxroundsroot": 0,
    "misc/usesymmetry": 0,
}
"""SCIP has no dual postsolve: its duals are the model's only if no bound or row is changed."""

# Without the first, a value below 1e-9 is left out. Without the second, Ctrl-C becomes a status.
_OUTPUT: Options = {"write/printzeros": True, "misc/catchctrlc": False}
_RESERVED = r"(display|visual|parallel|concurrent|write)/.*|lp/threads|misc/catchctrlc"
_LOADED = rb"original problem has (\d+) variables"
# The lines of its statistics whose sum the library gives as the number of iterations.
_ITERATIONS = r"^  (?:primal|dual|lex dual|barrier|diving/probing) LP *: +\S+ +\d+ +(\d+)"


def check_option(key: str, text: str, executable: str = "scip") -> OptionValue:
    """Convert an option, and let SCIP read it. Raises ``ValueError`` if it is not in force."""
    value = settings.parse(key, text)
    if re.fullmatch(_RESERVED, key):
        raise ValueError("every solve has one thread, and its log and files are read by us")
    with process.scratch() as folder:
        (folder / OPTIONS_FILE).write_text(options_file({key: value}))
        output = process.capture([executable, "-s", OPTIONS_FILE, "-c", "quit"], folder).stdout
    if complaint := re.search(r"(?:ERROR: |WARNING: (?=unknown parameter))(.+)", output):
        raise ValueError(f"SCIP says: {complaint[1]}")
    if key.endswith("algorithm") and value in ("b", "c") and "LP solver: SoPlex" in output:
        raise ValueError("SoPlex has no barrier method, and would run simplex in its place")
    return value


def gives_duals(options: Options) -> bool:
    return UNTOUCHED.items() <= options.items()


def solve(
    program: Program, options: Options, time_limit: float | None, executable: str = "scip"
) -> Result:
    """Solve a program."""
    return process.solve_through_file(
        program, FORMAT, lambda model: run(model, options, time_limit, executable)
    )


def arguments(model: str, options: Options, time_limit: float | None = None) -> list[str]:
    """The words after the executable that read a file, and ``OPTIONS_FILE``, and solve it."""
    own = time_limit is not None and "limits/time" not in options
    limit = [f"set limits time {time_limit}"] if own else []
    return ["-s", OPTIONS_FILE, *_commands(f"read {model}", *limit, "optimize")]


def options_file(options: Options) -> str:
    """The text of ``OPTIONS_FILE``. Its command ``set`` hides some options in further menus."""
    return settings.text(options)


def _commands(*commands: str) -> list[str]:
    return [word for command in commands for word in ("-c", command)]


def run(
    model: Path, options: Options, time_limit: float | None, executable: str = "scip"
) -> FileResult:
    """Solve a model file, in its folder. A row whose dual is 0 is not among the names."""
    model.with_name(OPTIONS_FILE).write_text(options_file({**options, **_OUTPUT}))
    command = [executable, *arguments(model.name, options, process.limit_to_pass(time_limit))]
    command += _commands("write statistics solution.stats")
    if gives_duals(options):
        command += _commands("display dualsolution")
    command += _commands("write solution solution.txt", "quit")
    log = process.execute(command, model.parent, time_limit)
    output = log.text
    if log.timed_out:
        return FileResult(Result(Status.TIME_LIMIT, message="time limit reached"), output)

    loaded = re.search(_LOADED.decode(), output)
    said = re.search(r"^SCIP Status *: .*\[(.+)\]", output, re.MULTILINE)
    if not (loaded and said):
        raise ExecutableError(f"scip gave no status{process.last_words(output)}")
    statistics = process.read_output(model.with_name("solution.stats"), "scip", log).decode()
    counts = re.findall(_ITERATIONS, statistics, re.MULTILINE)
    result = Result(
        read_status(said[1]) or Status.UNKNOWN,
        iterations=sum(map(int, counts)) if counts else None,
        message=said[1],
        engine_s=log.seconds_between(_LOADED, rb"SCIP Status"),
        warning=log.warnings(r"^(?:WARNING|Warning):? (.+)", until=_LOADED),
        rounding=process.FIFTEEN_DIGITS,
    )
    if result.status != Status.OPTIMAL:
        return FileResult(result, output)

    text = process.read_output(model.with_name("solution.txt"), "scip", log).decode()
    x = dict(re.findall(r"^(\S+) +(\S+) \t\(obj:.*\n", text, re.MULTILINE))
    if len(x) < int(loaded[1]):
        raise process.cut_short("scip")
    duals = _duals(output) if gives_duals(options) else None
    result = replace(
        result,
        x=[float(value) for value in x.values()],
        duals=None if duals is None else list(duals.values()),
    )
    return FileResult(result, output, list(duals or ()), list(x))


def _duals(output: str) -> dict[str, float] | None:
    """The duals that ``display dualsolution`` printed, unless it had none to give.

    SCIP turns a row of one variable into a bound. For such a row it prints, with a star, the
    variable's reduced cost, which need not be the row's dual.
    """
    printed = output.partition("written statistics")[2].partition("written solution")[0]
    lines = [line.split() for line in printed.splitlines()[1:] if line.strip()]
    try:
        return {name: float(value) for name, value in lines}
    except ValueError:
        return None
