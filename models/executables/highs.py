"""The command line of HiGHS."""

import re
from pathlib import Path
from typing import ClassVar

from models.answer import Status
from models.executables import process
from models.executables.command_line import FIFTEEN_DIGITS, CommandLine, NamedOutcome
from models.executables.process import ExecutableError, Log
from models.lp import Program
from models.lpfile import write_mps
from models.options import Options, OptionValue, guess_type
from models.statuses import read_status

_RESERVED = r"threads|output_flag|log_.*|write_.*|.*_file"
_REFUSAL = r"^(?:ERROR|WARNING(?=.*Option .* ignored)): +(.+)"
_LOADED = rb"has \d+ rows?; \d+ col"


class Highs(CommandLine):
    FORMAT = "mps"
    OPTIONS_FILE = "highs.opt"
    VERSION_PATTERN = r"^(?:HiGHS version|Running HiGHS) (\d[\d.]*\d)"
    LIBRARIES = "highs"
    # HiGHS would stop a MIP at a relative gap of 1e-4 and call the result optimal.
    DEFAULTS: ClassVar[Options] = {"threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    # It exits with the status of its run, which is 1 after a warning and -1 after an error.
    NORMAL_EXITS = (0, 1, 255, 2**32 - 1)

    def check_option(self, key: str, text: str) -> OptionValue:
        value = guess_type(key, text)
        if re.fullmatch(_RESERVED, key) and (key, value) != ("threads", 1):
            raise ValueError("every solve has one thread, and its log and files are read by us")
        with process.scratch() as folder:
            write_mps(Program.from_arrays([1], [[1]], lower=1), folder / "model.mps")
            (folder / self.OPTIONS_FILE).write_text(self.options_file({key: value}))
            tried = process.capture([self.executable, *self.arguments("model.mps", {})], folder)
        if errors := re.findall(_REFUSAL, tried.stdout, re.MULTILINE):
            raise ValueError(f"HiGHS says: {errors[0]}")
        if not re.search(_LOADED.decode(), tried.stdout):
            raise ValueError("this build of HiGHS has no such option, or rejects the value")
        return value

    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        ours = time_limit is not None and "time_limit" not in options
        limit = ["--time_limit", str(time_limit)] if ours else []
        return ["--options_file", self.OPTIONS_FILE, *limit, model]

    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        options = {**options, "write_solution_to_file": True, "solution_file": "solution.txt"}
        model.with_name(self.OPTIONS_FILE).write_text(self.options_file(options))
        return self.arguments(model.name, options, limit)

    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> NamedOutcome:
        # The report on an LP has "Model status : ...", and that on a MIP has "  Status  ...".
        said = re.findall(r"^(?:Model +status *:|  Status ) *(.+)", log.text, re.MULTILINE)
        if not said:
            raise ExecutableError(f"highs gave no status{process.last_words(log.text)}")
        counts = re.findall(r"^(?:\w+ +iterations:|  LP iterations) +(\d+)", log.text, re.MULTILINE)
        result = NamedOutcome(
            read_status(said[-1]) or Status.UNKNOWN,
            iterations=sum(map(int, counts)),
            message=said[-1],
            engine_s=log.seconds_between(_LOADED, rb"Model +status|Solving report"),
            warning=log.warnings(r"^WARNING: (.+)", until=_LOADED),
            rounding=FIFTEEN_DIGITS,
        )
        if result.status != Status.OPTIMAL:
            return result

        text = self._output(folder / "solution.txt", log).decode()
        primal, _, rest = text.partition("# Dual solution values")
        dual, complete, _ = rest.partition("# Basis")
        if not complete:
            raise self._cut_short()
        x, duals = _section(primal, "Columns"), _section(dual, "Rows")
        return result.with_named(x, duals or None)


def _section(text: str, title: str) -> dict[str, float]:
    """The names and values under a heading such as ``# Columns 4``."""
    lines = text.partition(f"# {title}")[2].partition("#")[0].splitlines()[1:]
    return {name: float(value) for name, value in map(str.split, filter(None, lines))}
