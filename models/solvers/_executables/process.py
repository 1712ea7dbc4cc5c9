"""Running a solver that is a program, and telling its faults from the machine's.

Every layer writes its own model file, and the program is then run from here. The layers' own
callers would read a rounded solution, lose statuses, and trip over a space in a path.
"""

import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from models.answer import Outcome, Result, Status
from models.errors import ExecutableError, MachineError
from models.lp import Program
from models.solvers._options import Options
from models.stopwatch import solving

FileSolver: TypeAlias = Callable[[Path, Options, float | None], tuple[Result, list[str], list[str]]]
"""Solves a model file. An optimal result comes with the names of its rows and of its columns."""

_FROM_OUTSIDE = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGXCPU, signal.SIGXFSZ)


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder. If work in it fails for want of room, that is a ``MachineError``."""
    try:
        with tempfile.TemporaryDirectory(prefix="solve-") as name:
            try:
                yield Path(name)
            except Exception:
                # A program that cannot write may abort or carry on, so try each file ourselves.
                for path in [*Path(name).iterdir(), Path(name, "probe")]:
                    with path.open("ab") as file:
                        file.write(os.urandom(2**16))
                raise
    except MachineError:
        raise
    except OSError as error:
        where = tempfile.tempdir or "the temporary folder"
        raise MachineError(
            f"cannot keep a solver's files in {where}: {error.strerror or error}; "
            "make room there or set TMPDIR"
        ) from error


def run(command: list[str], folder: Path, time_limit: float | None) -> str | None:
    """Run a program in ``folder``, and return what it printed, or None if time ran out.

    It is ended from here: the programs' own limits count whole seconds or CPU time.
    """
    name = command[0]
    try:
        with solving(time_limit) as left:
            ended = _start(command, folder, left)
    except subprocess.TimeoutExpired:
        return None
    except OSError as error:
        raise MachineError(f"cannot start {name}: {error.strerror}") from error
    if ended.returncode == 0:
        return ended.stdout
    # A shell script around the program reports a signal as 128 more than its number.
    number = -ended.returncode if ended.returncode < 0 else ended.returncode - 128
    if number not in signal.valid_signals():
        raise ExecutableError(
            f"{name} ended with status {ended.returncode}{last_words(ended.stdout)}"
        )
    message = f"{name} was ended by signal {number} ({signal.strsignal(number)})"
    if number in _FROM_OUTSIDE:
        raise MachineError(message)
    raise ExecutableError(message + last_words(ended.stdout), crashed=True)


def _start(
    command: list[str], folder: Path | None, timeout: float | None
) -> subprocess.CompletedProcess[str]:
    # Found before the change of folder, in case the PATH has a relative entry.
    found = shutil.which(command[0])
    return subprocess.run(
        command,
        executable=found and Path(found).absolute(),
        cwd=folder,
        timeout=timeout,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )


def last_words(output: str) -> str:
    lines = [" ".join(line.split()) for line in output.splitlines() if line.strip()]
    return f": {'; '.join(lines[-2:])}" if lines else ""


def written(path: Path, name: str, output: str) -> bytes:
    """A file that the program ``name`` should have written."""
    if not path.exists():
        raise ExecutableError(f"{name} wrote no solution{last_words(output)}")
    return path.read_bytes()


def cut_short(name: str) -> MachineError:
    return MachineError(f"the solution file of {name} is cut short; is the temporary folder full?")


def by_name(
    result: Result,
    rows: list[str],
    columns: list[str],
    name_of: Callable[[Any], str | None],
    dual_sign: int = 1,
) -> Outcome:
    """What a ``FileSolver`` returned, for a layer to read. What the file left out reads as 0."""

    def reader(names: list[str], numbers: Any, sign: int) -> Callable[[list[Any]], list[float]]:
        table: dict[str | None, float] = dict(zip(names, numbers, strict=True))
        return lambda entries: [sign * table.get(name_of(entry), 0.0) for entry in entries]

    values = None if result.x is None else reader(columns, result.x, 1)
    duals = None if result.duals is None else reader(rows, result.duals, dual_sign)
    return Outcome(
        Status(result.status), result.message, result.iterations, duals is not None, values, duals
    )


def version_of(command: list[str], pattern: str) -> str:
    """The first group of ``pattern`` in what a command prints. Each program is asked once."""
    return _version_of(shutil.which(command[0]), tuple(command), pattern)


@cache
def _version_of(found_at: str | None, command: tuple[str, ...], pattern: str) -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if found := re.search(pattern, _start(list(command), None, 10).stdout, re.MULTILINE):
            return found[1].strip()
    return "unknown"


def write_lp(program: Program, path: Path) -> None:
    """Write CPLEX LP with every digit. Rows and columns keep their order in any reader."""
    terms: list[list[str]] = [[] for _ in program.lower]
    matrix = program.matrix
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    costs = program.cost.tolist()
    # Few of the numbers differ, and finding a float's digits is most of the work.
    text = {value: f"{value + 0.0:+}" for value in {*values, *costs}}
    lines = ["maximize" if program.maximize else "minimize", "cost:"]
    for j, cost in enumerate(costs):
        name = f" x{j}"
        lines.append(text[cost] + name)
        for k in range(starts[j], starts[j + 1]):
            terms[rows[k]].append(text[values[k]] + name)
    lines.append("subject to")
    for i, (low, high) in enumerate(_pairs(program.lower, program.upper)):
        # A row of a Program is an equation, or has one bound.
        bound = f"= {low}" if low == high else f">= {low}" if high == math.inf else f"<= {high}"
        lines += [f"r{i}:", *(terms[i] or ["+0 x0"]), bound]
    lines.append("bounds")
    for j, (low, high) in enumerate(_pairs(program.x_lower, program.x_upper)):
        if low != 0 or high != math.inf:
            lines.append(f"{low} <= x{j} <= {high:+}")
    if integers := [f"x{j}" for j, binary in enumerate(program.binary.tolist()) if binary]:
        lines += ["general", *integers]
    path.write_text("\n".join([*lines, "end\n"]))


def _pairs(lower: Any, upper: Any) -> Iterator[tuple[float, float]]:
    return zip(lower.tolist(), upper.tolist(), strict=True)
