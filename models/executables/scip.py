"""The command line of SCIP."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from models.answer import Array, Outcome, Status
from models.executables import process
from models.executables.command_line import FIFTEEN_DIGITS, CommandLine, NamedOutcome
from models.executables.process import ExecutableError, Log
from models.lp import Program
from models.options import Options, OptionValue, guess_type
from models.statuses import read_status

# If this heuristic finds the optimum, SCIP leaves its LP unfinished, and the duals with it.
_FROM_THE_LP: Options = {"heuristics/trivial/freq": -1}
UNTOUCHED: Options = {
    **_FROM_THE_LP,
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


class Scip(CommandLine):
    FORMAT = "mps"
    OPTIONS_FILE = "scip.set"  # Its command ``set`` hides some options in further menus.
    VERSION_PATTERN = r"^SCIP version (\S+)"
    LIBRARIES = "scip|soplex|papilo"

    def check_option(self, key: str, text: str) -> OptionValue:
        value = guess_type(key, text)
        if re.fullmatch(_RESERVED, key):
            raise ValueError("every solve has one thread, and its log and files are read by us")
        with process.scratch() as folder:
            (folder / self.OPTIONS_FILE).write_text(self.options_file({key: value}))
            command = [self.executable, "-s", self.OPTIONS_FILE, "-c", "quit"]
            output = process.capture(command, folder).stdout
        if complaint := re.search(r"(?:ERROR: |WARNING: (?=unknown parameter))(.+)", output):
            raise ValueError(f"SCIP says: {complaint[1]}")
        if key.endswith("algorithm") and value in ("b", "c") and "LP solver: SoPlex" in output:
            raise ValueError("SoPlex has no barrier method, and would run simplex in its place")
        return value

    @staticmethod
    def gives_duals(options: Options) -> bool:
        return UNTOUCHED.items() <= {**_FROM_THE_LP, **options}.items()

    @classmethod
    def completed(cls, options: Options) -> Options:
        """These options, with the last one that duals need if they have the others."""
        return {**options, **UNTOUCHED} if cls.gives_duals(options) else options

    def options_file(self, options: Options) -> str:
        return super().options_file(self.completed(options))

    def solve(self, program: Program, options: Options, time_limit: float | None) -> Outcome:
        if (result := super().solve(program, options, time_limit)).duals is None:
            return result
        return replace(result, duals=with_bound_duals(program, result.duals))

    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        ours = time_limit is not None and "limits/time" not in options
        limit = ["-c", f"set limits time {time_limit}"] if ours else []
        return ["-s", self.OPTIONS_FILE, "-c", f"read {model}", *limit, "-c", "optimize"]

    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        model.with_name(self.OPTIONS_FILE).write_text(self.options_file({**options, **_OUTPUT}))
        commands = [
            "write statistics solution.stats",
            *(["display dualsolution"] if self.gives_duals(options) else []),
            *("write solution solution.txt", "write finitesolution finite.txt", "quit"),
        ]
        words = (word for command in commands for word in ("-c", command))
        return [*self.arguments(model.name, options, limit), *words]

    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> NamedOutcome:
        loaded = re.search(_LOADED.decode(), log.text)
        said = re.search(r"^SCIP Status *: .*\[(.+)\]", log.text, re.MULTILINE)
        if not (loaded and said):
            raise ExecutableError(f"scip gave no status{process.last_words(log.text)}")
        statistics = self._output(folder / "solution.stats", log).decode()
        counts = re.findall(_ITERATIONS, statistics, re.MULTILINE)
        result = NamedOutcome(
            read_status(said[1]) or Status.UNKNOWN,
            iterations=sum(map(int, counts)) if counts else None,
            message=said[1],
            engine_s=log.seconds_between(_LOADED, rb"SCIP Status"),
            warning=log.warnings(r"^(?:WARNING|Warning):? (.+)", until=_LOADED),
            rounding=FIFTEEN_DIGITS,
        )
        if result.status != Status.OPTIMAL:
            return result

        text = self._output(folder / "solution.txt", log).decode()
        if "infinity \t" in text:  # The presolve of SCIP 9 may fix a variable there.
            infinite, text = text, self._output(folder / "finite.txt", log).decode()
            if not math.isclose(_objective(text), _objective(infinite), abs_tol=1e-9):
                message = "the optimum has infinite values, and SCIP found no finite one as good"
                return replace(result, status=Status.UNKNOWN, message=message)
        x = dict(re.findall(r"^(\S+) +(\S+) \t\(obj:.*\n", text, re.MULTILINE))
        if len(x) < int(loaded[1]):
            raise self._cut_short()
        duals = _duals(log.text) if self.gives_duals(options) else None
        return result.with_named({name: _number(value) for name, value in x.items()}, duals)


def _number(text: str) -> float:
    """In its exact mode SCIP writes fractions, such as 3/5."""
    return float(Fraction(text) if "/" in text else text)


def _objective(solution: str) -> float:
    found = re.search(r"^objective value: +(\S+)", solution, re.MULTILINE)
    return _number(found[1]) if found else math.nan


def _duals(output: str) -> dict[str, float] | None:
    """The duals that ``display dualsolution`` printed, or None if it printed an excuse.

    It leaves out those that are 0, and gives a star to those of rows of one variable.
    """
    printed = output.partition("written statistics")[2].partition("written solution")[0]
    lines = [line.split() for line in printed.splitlines()[1:] if line.strip() and "*" not in line]
    try:
        return {name: _number(value) for name, value in lines}
    except ValueError:
        return None


def with_bound_duals(program: Program, duals: ArrayLike) -> Array:
    """These duals, with those of the rows of one variable, which SCIP turns into bounds.

    The variable's reduced cost belongs to the tightest such row, if any is as tight as its own
    bound. SCIP would give it to them all, or to none if they fix the variable.
    """
    matrix, sign = program.matrix.tocsr(), -1 if program.maximize else 1
    is_bound = np.diff(matrix.indptr) == 1
    completed = np.where(is_bound, 0.0, duals)
    reduced = sign * (program.cost - completed @ matrix)
    tightest = np.where(reduced > 0, program.x_lower, program.x_upper)
    binding = {}
    for i in np.flatnonzero(is_bound):
        j, entry = matrix.indices[matrix.indptr[i]], matrix.data[matrix.indptr[i]]
        bound = (program.lower if reduced[j] * entry > 0 else program.upper)[i] / entry
        if reduced[j] and np.isfinite(bound) and reduced[j] * (bound - tightest[j]) >= 0:
            tightest[j], binding[j] = bound, (i, sign * reduced[j] / entry)
    for i, dual in binding.values():
        completed[i] = dual
    return completed
