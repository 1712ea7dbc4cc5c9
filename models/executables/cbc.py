"""The command line of CBC."""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from models.answer import Status
from models.executables.command_line import CommandLine, NamedOutcome
from models.executables.process import Log
from models.options import Options, positive, word
from models.statuses import read_status

ALGORITHMS = {"primal": "primalSimplex", "dual": "dualSimplex", "barrier": "barrier"}
"""The command that runs each value of our option ``algorithm``."""
# CBC echoes each setting. This one changes nothing, and so marks each end of the solve in the log.
_MARK, _ECHO = ["-verbose", "0"], rb"verbose was changed"
# This branch, which the package cbcbox has, tightens an LP's bounds and gives that LP's duals.
_UNRELEASED = "devel"
_POSTPROCESSING = r"Postprocessed model is infeasible|Postprocessing changed objective"


class Cbc(CommandLine):
    FORMAT = "lp"  # Its reader of MPS files ignores the sense.
    VERSION_PATTERN = (
        r"(?:^Welcome to the CBC .*\s+Version:|^Version:|^CBC) +(\S+(?: \(git:\w+\))?)"
    )
    VERSION_FLAG = "-quit"
    LIBRARIES = "cbc|clp|cgl|osi|coinutils"
    # CBC would pass over a solution that is better by less than 1e-5, and call the result optimal.
    DEFAULTS: ClassVar[Options] = {"increment": 0}
    OPTIONS: ClassVar = {
        "algorithm": word(*ALGORITHMS),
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

    def gives_duals(self, options: Options) -> bool:
        return not self.version().startswith(_UNRELEASED)

    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        settings = {**self.DEFAULTS, **options}
        action = ALGORITHMS.get(str(settings.pop("algorithm", "")), "solve")
        if time_limit is not None:
            settings |= {"timeMode": "elapsed", "seconds": time_limit}
        words = (part for key, value in settings.items() for part in (f"-{key}", str(value)))
        return [model, *words, f"-{action}"]

    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        *settings, action = self.arguments(model.name, options, limit)
        # The text has the status and the names, but only 8 digits. The binary file has them all.
        files = ["-solution", "solution.txt", "-saveSolution", "solution.bin"]
        printing = ["-printingOptions", "all" if names else "normal"]
        return [*settings, *_MARK, action, *_MARK, *printing, *files]

    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> NamedOutcome:
        text = self._output(folder / "solution.txt", log).decode()
        if "\n" not in text:
            raise self._cut_short()
        status, message = _ending(text.partition("\n")[0], log)
        # The count for a MIP leaves out the first LP, which is often all of the work.
        is_mip = "Enumerated nodes" in log.text
        counts = [] if is_mip else re.findall(r" - (\d+) iterations", log.text)
        loading = log.warnings(r"^(?:(?:Coin|Clp)\d+W|###) (.+)", until=_ECHO)
        warnings = dict.fromkeys([loading, *re.findall(_POSTPROCESSING, log.text)])
        result = NamedOutcome(
            status,
            iterations=int(counts[-1]) if counts else None,
            message=message,
            engine_s=log.seconds_between(_ECHO, _ECHO),
            warning="; ".join(filter(None, warnings)),
        )
        if result.status != Status.OPTIMAL:
            return result

        # It holds two sizes, the objective, the rows' values and duals, and the columns' values
        # and reduced costs.
        saved = self._output(folder / "solution.bin", log)
        m, n = struct.unpack_from("ii", saved.ljust(8))
        printed = re.findall(r"^[* ]*\d+ (\S+) .*\n", text, re.MULTILINE) if names else []
        if len(saved) != 16 * (1 + m + n) or (names and len(printed) != m + n):
            raise self._cut_short()
        _, duals, x, _ = np.split(np.frombuffer(saved, offset=16), [m, 2 * m, 2 * m + n])
        has_duals = not is_mip and f"CBC {_UNRELEASED}" not in log.text
        result = replace(result, x=x, duals=duals if has_duals else None)
        return replace(result, rows=printed[:m], columns=printed[m:]) if names else result


def _ending(headline: str, log: Log) -> tuple[Status, str]:
    """The status and message, from the first line of the solution file and the log's last word."""
    message = headline.partition(" - objective value")[0].strip()
    status = read_status(message) or Status.UNKNOWN
    if status == Status.UNBOUNDED and "DualInfeasible objective" not in log.text:
        # Only an LP ends with those words. In a MIP, CBC looks no further than the relaxation.
        return Status.INFEASIBLE_OR_UNBOUNDED, f"{message} (the linear relaxation)"
    if refusal := re.search(r"Matrix has \d+ large values.*|\d+ bad bound.*", log.text):
        message += f": {refusal[0]}"
    doubts = re.findall(r"[\w -]*infeasible or unbounded", log.text)
    if status != Status.INFEASIBLE or not doubts:
        return status, message
    # After its presolve's doubt CBC goes on to decide. After that of its preprocessing it stops,
    # and writes "infeasible" for either.
    if "Pre-processing" in doubts[-1]:
        status = Status.INFEASIBLE_OR_UNBOUNDED
    return status, f'{message}, after "{doubts[-1].strip()}"'
