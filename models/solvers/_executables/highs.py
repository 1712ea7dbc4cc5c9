"""The command line of HiGHS."""

import re
from dataclasses import replace
from pathlib import Path

from models.answer import Result, Status
from models.errors import ExecutableError
from models.lp import Program
from models.lpfile import write_mps
from models.solvers._executables import process, settings
from models.solvers._executables.process import FileResult
from models.solvers._options import Options, OptionValue
from models.solvers._statuses import read_status

FORMAT = "mps"
OPTIONS_FILE = "highs.opt"
VERSION_PATTERN = r"^(?:HiGHS version|Running HiGHS) (\d[\d.]*\d)"
LIBRARIES = "highs"

DEFAULTS: Options = {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
"""HiGHS would stop a MIP at a relative gap of 1e-4 and call the result optimal."""

_SOLUTION: Options = {"write_solution_to_file": True, "solution_file": "solution.txt"}
_RESERVED = r"threads|output_flag|log_.*|write_.*|.*_file"
# It exits with the status of its run, which is 1 after a warning and -1 after an error.
_NORMAL_EXITS = (0, 1, 255, 2**32 - 1)
_LOADED = rb"has \d+ rows?; \d+ col"


def check_option(key: str, text: str, executable: str = "highs") -> OptionValue:
    """Convert an option, and try it on a tiny LP. Raises ``ValueError`` if it is not in force."""
    value = settings.parse(key, text)
    if re.fullmatch(_RESERVED, key) and (key, value) != ("threads", 1):
        raise ValueError("every solve has one thread, and its log and files are read by us")
    with process.scratch() as folder:
        write_mps(Program.from_arrays([1], [[1]], lower=1), folder / "model.mps")
        (folder / OPTIONS_FILE).write_text(options_file({key: value}))
        tried = process.capture([executable, *arguments("model.mps", {})], folder)
    if errors := re.findall(r"^ERROR: +(.+)", tried.stdout, re.MULTILINE):
        raise ValueError(f"HiGHS says: {errors[0]}")
    if not re.search(_LOADED.decode(), tried.stdout):
        raise ValueError("this build of HiGHS has no such option, or rejects the value")
    return value


def solve(
    program: Program, options: Options, time_limit: float | None, executable: str = "highs"
) -> Result:
    """Solve a program."""
    return process.solve_through_file(
        program, FORMAT, lambda model: run(model, options, time_limit, executable)
    )


def arguments(model: str, options: Options, time_limit: float | None = None) -> list[str]:
    """The words after the executable that read a file, and ``OPTIONS_FILE``, and solve it."""
    own = time_limit is not None and "time_limit" not in options
    return [
        "--options_file",
        OPTIONS_FILE,
        *(["--time_limit", str(time_limit)] if own else []),
        model,
    ]


def options_file(options: Options) -> str:
    """The text of ``OPTIONS_FILE``."""
    return settings.text({**DEFAULTS, **options})


def run(
    model: Path, options: Options, time_limit: float | None, executable: str = "highs"
) -> FileResult:
    """Solve a model file, in its folder."""
    model.with_name(OPTIONS_FILE).write_text(options_file({**options, **_SOLUTION}))
    command = [executable, *arguments(model.name, options, process.limit_to_pass(time_limit))]
    log = process.execute(command, model.parent, time_limit, _NORMAL_EXITS)
    output = log.text
    if log.timed_out:
        return FileResult(Result(Status.TIME_LIMIT, message="Time limit reached"), output)

    # The report on an LP has "Model status : ...", and that on a MIP has "  Status  ...".
    said = re.findall(r"^(?:Model +status *:|  Status ) *(.+)", output, re.MULTILINE)
    if not said:
        raise ExecutableError(f"highs gave no status{process.last_words(output)}")
    counts = re.findall(r"^(?:\w+ +iterations:|  LP iterations) +(\d+)", output, re.MULTILINE)
    result = Result(
        read_status(said[-1]) or Status.UNKNOWN,
        iterations=sum(map(int, counts)),
        message=said[-1],
        engine_s=log.seconds_between(_LOADED, rb"Model +status|Solving report"),
        warning=log.warnings(r"^WARNING: (.+)", until=_LOADED),
        rounding=process.FIFTEEN_DIGITS,
    )
    if result.status != Status.OPTIMAL:
        return FileResult(result, output)

    text = process.read_output(model.with_name("solution.txt"), "highs", log).decode()
    primal, _, rest = text.partition("# Dual solution values")
    dual, complete, _ = rest.partition("# Basis")
    if not complete:
        raise process.cut_short("highs")
    x, duals = _section(primal, "Columns"), _section(dual, "Rows")
    result = replace(result, x=list(x.values()), duals=list(duals.values()) if duals else None)
    return FileResult(result, output, list(duals), list(x))


def _section(text: str, title: str) -> dict[str, float]:
    """The names and values under a heading such as ``# Columns 4``."""
    lines = text.partition(f"# {title}")[2].partition("#")[0].splitlines()[1:]
    return {name: float(value) for name, value in map(str.split, filter(None, lines))}
