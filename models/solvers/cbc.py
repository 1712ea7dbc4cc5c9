"""COIN-OR CBC."""

import re
import struct
from array import array
from pathlib import Path

from models.answer import Result, Status
from models.lp import Program
from models.solvers._engine import Engine, Requirement, Route
from models.solvers._executables.process import (
    cut_short,
    run,
    scratch,
    version_of,
    write_lp,
    written,
)
from models.solvers._options import Options, listed, positive, word

# How the first line of the solution file may begin. The first match counts.
_STATUSES = {
    "optimal (within gap": Status.STOPPED,
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "integer infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "stopped on time": Status.TIME_LIMIT,
    "stopped": Status.STOPPED,
}
# This branch, which the package cbcbox has, tightens an LP's bounds and gives that LP's duals.
_UNRELEASED = "devel"

check_option = listed(
    {
        "primalTolerance": positive(float, 1),
        "dualTolerance": positive(float, 1),
        "integerTolerance": positive(float, 0.5),
        "maxIterations": positive(int, 2**31 - 1),
        "algorithm": word("primal", "dual"),
        "presolve": word("on", "off", "more"),
        "scaling": word("off", "equilibrium", "geometric", "automatic"),
    }
)


def solve(program: Program, options: Options, time_limit: float | None) -> Result:
    with scratch() as folder:
        write_lp(program, folder / "model.lp")
        return _run(folder / "model.lp", options, time_limit, "normal")[0]


def _solve_file(
    model: Path, options: Options, time_limit: float | None
) -> tuple[Result, list[str], list[str]]:
    result, rows, columns = _run(model, options, time_limit, "all")
    if result.status != Status.OPTIMAL:
        return result, [], []
    text = model.with_name("solution.txt").read_text()
    names = re.findall(r"^[* ]*\d+ (\S+) .*\n", text, re.MULTILINE)
    if len(names) != rows + columns:
        raise cut_short("cbc")
    return result, names[:rows], names[rows:]


def _run(
    model: Path, options: Options, time_limit: float | None, printing: str
) -> tuple[Result, int, int]:
    """The result, and how many rows and columns it has."""
    command = ["cbc", model.name]
    for key, value in options.items():
        if key != "algorithm":
            command += [f"-{key}", str(value)]
    if time_limit is not None:
        # In case cbc is a script, and ending it leaves the solver running.
        command += ["-timeMode", "elapsed", "-seconds", str(time_limit + 1)]
    # The text has the status and the names, but only 8 digits. The binary file has them all.
    action = f"-{options['algorithm']}S" if "algorithm" in options else "-solve"
    command += [action, "-printingOptions", printing, "-solution", "solution.txt"]
    output = run([*command, "-saveSolution", "solution.bin"], model.parent, time_limit)
    if output is None:
        return Result(Status.TIME_LIMIT, message="Stopped on time"), 0, 0

    line, whole, _ = written(model.with_name("solution.txt"), "cbc", output).partition(b"\n")
    if not whole:
        raise cut_short("cbc")
    message = line.decode().partition(" - ")[0].strip()
    matches = (status for start, status in _STATUSES.items() if message.lower().startswith(start))
    status = next(matches, Status.UNKNOWN)
    counts = re.findall(r"(?<= - )\d+(?= iterations)|(?<=^Total iterations:) *\d+", output, re.M)
    iterations = int(counts[-1]) if counts else None
    if status != Status.OPTIMAL:
        return Result(status, None, None, iterations, message), 0, 0

    # Two sizes, the objective, the rows' values and duals, the columns' values and reduced costs.
    saved = written(model.with_name("solution.bin"), "cbc", output)
    rows, columns = struct.unpack_from("ii", saved.ljust(8))
    if len(saved) != 16 * (1 + rows + columns):
        raise cut_short("cbc")
    numbers = array("d", saved[16:])
    x, duals = numbers[2 * rows : 2 * rows + columns], numbers[rows : 2 * rows]
    has_duals = "Enumerated nodes" not in output and f"CBC {_UNRELEASED}" not in output
    return Result(status, x, duals if has_duals else None, iterations, message), rows, columns


def _version() -> str:
    return version_of(["cbc", "-quit"], r"^(?:Version:|CBC) +(\S+(?: \(git:\w+\))?)")


def _gives_duals(options: Options) -> bool:
    return not _version().startswith(_UNRELEASED)


ENGINE = Engine(
    "cbc",
    "COIN-OR CBC with the defaults of its executable",
    solve,
    needs=Requirement("cbc", "apt-get install coinor-cbc", is_executable=True),
    version=_version,
    rank=3,
    integers=True,
    general_integers=True,
    duals=_gives_duals,
    settings={"cbc-primal": ("CBC, primal simplex", {"algorithm": "primal"})},
    best_setting="cbc-primal",
    cures={
        "presolve off": {"presolve": "off"},
        "another algorithm": {"algorithm": "primal"},
        "no scaling": {"scaling": "off"},
        "tighter tolerances": {"primalTolerance": 1e-10, "dualTolerance": 1e-10},
    },
    check_option=check_option,
    lp_only=lambda options: (
        "option algorithm of cbc is only for LPs" if "algorithm" in options else ""
    ),
    routes={
        "pyomo": Route.through_file(_solve_file, "lp"),
        "pulp": Route.through_file(_solve_file, "mps", "PuLP writes the model with 13 digits"),
    },
)
