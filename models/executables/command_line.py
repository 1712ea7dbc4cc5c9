"""What the executables have in common: a model file goes in, and a log and a solution come out.

Every layer writes its own model file, and the executable is then run from here. The layers' own
callers would read a rounded solution, lose statuses, and trip over a space in a path.
"""

import re
import shutil
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import ClassVar, Self

import numpy as np

from models.answer import Array, Outcome, Reader, Status
from models.errors import MachineError
from models.executables import process
from models.executables.process import ExecutableError, Log
from models.lp import Program
from models.lpfile import write_lp, write_mps
from models.options import Check, Options, OptionValue
from models.stopwatch import Stopwatch

FIFTEEN_DIGITS = 5e-15
"""The largest relative error of a number that is printed with 15 significant digits."""


@dataclass(frozen=True, eq=False)
class NamedOutcome(Outcome):
    """An outcome, with the names that go with its duals and values if the executable gave them."""

    rows: Sequence[str] | None = None
    columns: Sequence[str] | None = None

    def with_named(self, x: Mapping[str, float], duals: Mapping[str, float] | None) -> Self:
        """This outcome with values and duals that are given by name."""
        ended = replace(self, x=np.array([*x.values()]), columns=list(x))
        if duals is None:
            return ended
        return replace(ended, duals=np.array([*duals.values()]), rows=list(duals))


class CommandLine(ABC):
    """How to call one solver's executable, and how to read what it writes."""

    FORMAT: str
    """The kind of file in which it gets a ``Program``."""
    VERSION_PATTERN: str
    LIBRARIES: str
    """Matches the names of the shared libraries that are part of a build."""
    VERSION_FLAG = "--version"
    OPTIONS_FILE = ""
    """The file from which it reads its options, if they are not arguments."""
    DEFAULTS: ClassVar[Options] = {}
    OPTIONS: ClassVar[Mapping[str, Check]] = {}
    """The check of each option, for an executable that cannot be asked whether it takes one."""
    NORMAL_EXITS: tuple[int, ...] = (0,)

    def __init__(self, executable: str) -> None:
        self.executable, self.name = executable, type(self).__name__.lower()

    @abstractmethod
    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        """The words after the executable that read a file and solve it."""

    @abstractmethod
    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        """Write any options file, and return ``arguments`` with those that save the solution."""

    @abstractmethod
    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> NamedOutcome:
        """Read the log and the files of a run that ended by itself."""

    def check_option(self, key: str, text: str) -> OptionValue:
        if key not in self.OPTIONS:
            raise ValueError(f"choose from {', '.join(self.OPTIONS)}")
        return self.OPTIONS[key](text)

    def options_file(self, options: Options) -> str:
        return "".join(
            f"{key} = {str(value).lower() if isinstance(value, bool) else value}\n"
            for key, value in {**self.DEFAULTS, **options}.items()
        )

    def gives_duals(self, options: Options) -> bool:
        return True

    def version(self) -> str:
        output = _ask_once(shutil.which(self.executable) or self.executable, self.VERSION_FLAG)
        found = re.search(self.VERSION_PATTERN, output, re.MULTILINE)
        return found[1].strip() if found else "unknown"

    def solve(self, program: Program, options: Options, time_limit: float | None) -> Outcome:
        """Write a program to a file, solve that, and answer in the program's order."""
        with process.scratch() as folder:
            model = folder / f"model.{self.FORMAT}"
            rows = (write_lp if self.FORMAT == "lp" else write_mps)(program, model)
            ended = self.solve_file(model, options, time_limit, names=False)
        x, duals = ended.x, None
        if x is not None and ended.columns is not None:
            x = x[np.argsort([int(name.removeprefix("x")) for name in ended.columns])]
        if ended.duals is not None and not program.integer.any():
            if ended.rows is not None:
                rows = [int(name[1:].partition("_")[0]) for name in ended.rows if name != "always"]
            # A row that became two has the sum of their duals, and one that was left out has 0.
            duals = np.zeros(len(program.lower))
            np.add.at(duals, rows, ended.duals[: len(rows)])
        return replace(ended, x=x, duals=duals)

    def solve_file(
        self, model: Path, options: Options, time_limit: float | None, names: bool = True
    ) -> NamedOutcome:
        """Solve a file in its folder. Printing the names takes time, so it is optional.

        With them, values and duals are read by name, and are 0 if it is absent.
        """
        try:
            ended = self._run(model, options, time_limit, names)
        except ExecutableError as error:
            process.check_room(model.parent)
            self._check_health()
            return NamedOutcome(Status.ERROR, message=str(error), crashed=error.crashed)
        if not names:
            return ended
        values, duals = _by_name(ended.columns, ended.x), _by_name(ended.rows, ended.duals)
        return replace(ended, read_values=values, read_duals=duals, has_duals=duals is not None)

    def _run(self, model: Path, options: Options, limit: float | None, names: bool) -> NamedOutcome:
        words = self._set_up(model, options, process.limit_to_pass(limit), names)
        log = process.execute([self.executable, *words], model.parent, limit, self.NORMAL_EXITS)
        if log is None:
            return NamedOutcome(Status.TIME_LIMIT, message="ended at the time limit")
        return self._read(model.parent, log, options, names)

    def _check_health(self) -> None:
        """Raise ``MachineError`` if the executable fails on the simplest model too."""
        with process.scratch() as folder, Stopwatch(30).running():
            write_lp(Program.from_arrays([1], [[1]], lower=1), folder / "model.lp")
            try:
                self._run(folder / "model.lp", {}, 30, names=False)
            except ExecutableError as error:
                message = f"{self.executable} is broken: on the simplest model, {error}"
                raise MachineError(message) from None

    def _output(self, path: Path, log: Log) -> bytes:
        if not path.exists():
            raise ExecutableError(f"{self.name} wrote no solution{process.last_words(log.text)}")
        return path.read_bytes()

    def _cut_short(self) -> MachineError:
        return MachineError(
            f"the solution file of {self.name} is cut short; is the temporary folder full?"
        )


def _by_name(names: Sequence[str] | None, numbers: Array | None) -> Reader | None:
    if names is None or numbers is None:
        return None
    table = dict(zip(names, numbers.tolist(), strict=True))
    return lambda wanted: [table.get(name, 0.0) for name in wanted]


@cache
def _ask_once(*command: str) -> str:
    try:
        return process.capture(list(command)).stdout
    except (OSError, subprocess.SubprocessError):
        return ""
