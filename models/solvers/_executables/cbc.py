"""The command line of CBC."""

import re
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from models.answer import Result, Status
from models.lp import Program
from models.solvers._executables import process
from models.solvers._executables.process import FileResult
from models.solvers._options import Options, listed, positive, word
from models.solvers._statuses import read_status

FORMAT = "lp"  # Its reader of MPS files ignores the sense.
VERSION_PATTERN = r"(?:^Welcome to the CBC .*\s+Version:|^Version:|^CBC) +(\S+(?: \(git:\w+\))?)"
LIBRARIES = "cbc|clp|cgl|osi|coinutils"

# CBC would pass over a solution that is better by less than 1e-5, and call the result optimal.
_DEFAULTS: Options = {"increment": 0}
_ALGORITHMS = {"primal": "-primalSimplex", "dual": "-dualSimplex", "barrier": "-barrier"}
# CBC echoes each setting. This one changes nothing, and so marks each end of the solve in the log.
_MARK, _ECHO = ["-verbose", "0"], rb"verbose was changed"
# This branch, which the package cbcbox has, tightens an LP's bounds and gives that LP's duals.
_UNRELEASED = "devel"

check_option = listed(
    {
        "algorithm": word(*_ALGORITHMS),
        "primalTolerance": positive(float, 1),
        "dualTolerance": positive(float, 1),
        "integerTolerance": positive(float, 0.5),
        "dualBound": positive(float, 1e12),
        "increment": lambda text: 0 if text in ("0", "0.0") else positive(float, 1e20)(text),
        "maxIterations": positive(int, 2**31 - 1),
        "presolve": word("on", "off", "more"),
        "preprocess": word("on", "off"),
        "scaling": word("off", "equilibrium", "geometric", "automatic"),
    }
)


def lp_only(options: Options) -> str:
    """Why these options cannot be used with integers, or an empty string."""
    return "option algorithm of cbc is only for LPs" if "algorithm" in options else ""


def version(executable: str = "cbc") -> str:
    return process.version_of([executable, "-quit"], VERSION_PATTERN)


def gives_duals(executable: str = "cbc") -> bool:
    return not version(executable).startswith(_UNRELEASED)


def solve(
    program: Program, options: Options, time_limit: float | None, executable: str = "cbc"
) -> Result:
    """Solve a program."""
    return process.solve_through_file(
        program, FORMAT, lambda model: run(model, options, time_limit, executable, names=False)
    )


def solve_file(
    model: Path, options: Options, time_limit: float | None, executable: str = "cbc"
) -> tuple[Result, list[str], list[str]]:
    """Solve a layer's file, as a ``FileSolver``."""
    found = run(model, options, time_limit, executable)
    return found.result, list(found.rows), list(found.columns)


def arguments(model: str, options: Options, time_limit: float | None = None) -> list[str]:
    """The words after the executable that read a file and solve it."""
    settings = {**_DEFAULTS, **options}
    action = _ALGORITHMS.get(str(settings.pop("algorithm", "")), "-solve")
    if time_limit is not None:
        settings |= {"timeMode": "elapsed", "seconds": time_limit}
    words = (part for key, value in settings.items() for part in (f"-{key}", str(value)))
    return [model, *words, action]


def run(
    model: Path,
    options: Options,
    time_limit: float | None,
    executable: str = "cbc",
    names: bool = True,
) -> FileResult:
    """Solve a model file, in its folder. Printing the ``names`` takes time."""
    *settings, action = arguments(model.name, options, process.limit_to_pass(time_limit))
    # The text has the status and the names, but only 8 digits. The binary file has them all.
    files = ["-solution", "solution.txt", "-saveSolution", "solution.bin"]
    printing = ["-printingOptions", "all" if names else "normal"]
    command = [executable, *settings, *_MARK, action, *_MARK, *printing, *files]
    log = process.execute(command, model.parent, time_limit)
    output = log.text
    if log.timed_out:
        return FileResult(Result(Status.TIME_LIMIT, message="Stopped on time"), output)

    text = process.read_output(model.with_name("solution.txt"), "cbc", log).decode()
    if "\n" not in text:
        raise process.cut_short("cbc")
    message = text.partition("\n")[0].partition(" - objective value")[0].strip()
    # The count for a MIP leaves out the first LP, which is often all of the work.
    is_mip = "Enumerated nodes" in output
    counts = [] if is_mip else re.findall(r" - (\d+) iterations", output)
    result = Result(
        read_status(message) or Status.UNKNOWN,
        iterations=int(counts[-1]) if counts else None,
        message=message,
        engine_s=log.seconds_between(_ECHO, _ECHO),
        warning=log.warnings(r"^(?:(?:Coin|Clp)\d+W|###) (.+)", until=_ECHO),
    )
    if result.status != Status.OPTIMAL:
        return FileResult(result, output)

    # Two sizes, the objective, the rows' values and duals, the columns' values and reduced costs.
    saved = process.read_output(model.with_name("solution.bin"), "cbc", log)
    m, n = struct.unpack_from("ii", saved.ljust(8))
    printed = re.findall(r"^[* ]*\d+ (\S+) .*\n", text, re.MULTILINE) if names else []
    if len(saved) != 16 * (1 + m + n) or (names and len(printed) != m + n):
        raise process.cut_short("cbc")
    _, duals, x, _ = np.split(np.frombuffer(saved, offset=16), [m, 2 * m, 2 * m + n])
    has_duals = not is_mip and f"CBC {_UNRELEASED}" not in output
    result = replace(result, x=x, duals=duals if has_duals else None)
    return FileResult(result, output, printed[:m], printed[m:])
