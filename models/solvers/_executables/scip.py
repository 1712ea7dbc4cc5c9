"""The command line of SCIP."""

import re
from dataclasses import replace
from pathlib import Path

from models.answer import Result, Status
from models.errors import ExecutableError
from models.solvers._executables import process
from models.solvers._executables.command_line import FIFTEEN_DIGITS, CommandLine, Solution
from models.solvers._executables.process import Log
from models.solvers._options import Options, OptionValue, guess_type
from models.solvers._statuses import read_status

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
        return UNTOUCHED.items() <= options.items()

    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        ours = time_limit is not None and "limits/time" not in options
        limit = ["-c", f"set limits time {time_limit}"] if ours else []
        return ["-s", self.OPTIONS_FILE, "-c", f"read {model}", *limit, "-c", "optimize"]

    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        model.with_name(self.OPTIONS_FILE).write_text(self.options_file({**options, **_OUTPUT}))
        words = [
            *self.arguments(model.name, options, limit),
            "-c",
            "write statistics solution.stats",
        ]
        if self.gives_duals(options):
            words += ["-c", "display dualsolution"]
        return [*words, "-c", "write solution solution.txt", "-c", "quit"]

    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> Solution:
        loaded = re.search(_LOADED.decode(), log.text)
        said = re.search(r"^SCIP Status *: .*\[(.+)\]", log.text, re.MULTILINE)
        if not (loaded and said):
            raise ExecutableError(f"scip gave no status{process.last_words(log.text)}")
        statistics = self._output(folder / "solution.stats", log).decode()
        counts = re.findall(_ITERATIONS, statistics, re.MULTILINE)
        result = Result(
            read_status(said[1]) or Status.UNKNOWN,
            iterations=sum(map(int, counts)) if counts else None,
            message=said[1],
            engine_s=log.seconds_between(_LOADED, rb"SCIP Status"),
            warning=log.warnings(r"^(?:WARNING|Warning):? (.+)", until=_LOADED),
            rounding=FIFTEEN_DIGITS,
        )
        if result.status != Status.OPTIMAL:
            return Solution(result)

        text = self._output(folder / "solution.txt", log).decode()
        x = dict(re.findall(r"^(\S+) +(\S+) \t\(obj:.*\n", text, re.MULTILINE))
        if len(x) < int(loaded[1]):
            raise self._cut_short()
        result = replace(result, x=[float(value) for value in x.values()])
        if not self.gives_duals(options) or (duals := _duals(log.text)) is None:
            return Solution(result, columns=list(x))
        return Solution(replace(result, duals=list(duals.values())), list(duals), list(x))


def _duals(output: str) -> dict[str, float] | None:
    """The duals that ``display dualsolution`` printed, which leaves out those that are 0.

    SCIP turns a row of one variable into a bound. For such a row it prints, with a star, the
    variable's reduced cost, which need not be the row's dual, so then the result is None.
    """
    printed = output.partition("written statistics")[2].partition("written solution")[0]
    lines = [line.split() for line in printed.splitlines()[1:] if line.strip()]
    try:
        return {name: float(value) for name, value in lines}
    except ValueError:
        return None
