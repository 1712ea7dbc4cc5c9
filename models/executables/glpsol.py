"""The command line of GLPK."""

import math
import re
from copy import copy
from dataclasses import replace
from pathlib import Path

import numpy as np

from models.answer import Outcome, Status
from models.executables.command_line import FIFTEEN_DIGITS, CommandLine, NamedOutcome
from models.executables.process import Log
from models.lp import Program
from models.options import Options, word
from models.statuses import read_status

_MESSAGES = {
    "GLP_OPT": "optimal",
    "GLP_NOFEAS": "no feasible solution",
    "GLP_ENOPFS": "no feasible solution",
    "GLP_EBOUND": "a lower bound is above its upper bound",
    "GLP_UNBND": "unbounded",
    "GLP_ENODFS": "no dual feasible solution",
    "GLP_ETMLIM": "time limit exceeded",
    "GLP_EFAIL": "the solver failed",
    "GLP_ESING": "the solver failed",
    "GLP_ECOND": "the solver failed",
    "GLP_UNDEF": "undefined",
}
ENDINGS = {name: (read_status(name) or Status.UNKNOWN, text) for name, text in _MESSAGES.items()}
"""The status and message for each return code of the library, and each status of a solution."""

# After its presolver, glpsol leaves the status undefined and tells only in its log what it found.
_LOGGED = {
    r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION": "GLP_NOFEAS",
    r"incorrect bounds": "GLP_EBOUND",
    # In a MIP, what is unbounded is the relaxation.
    r"HAS NO DUAL FEASIBLE SOLUTION|Integer Optimizer(?s:.*)HAS UNBOUNDED": "GLP_ENODFS",
    r"HAS UNBOUNDED": "GLP_UNBND",
    r"TIME LIMIT EXCEEDED": "GLP_ETMLIM",
    r"^Error|matrix is (singular|ill-conditioned)": "GLP_EFAIL",
}


def with_integer_bounds(program: Program) -> Program:
    """The same program with its integers' bounds rounded inward. GLPK refuses fractional ones."""
    rounded, integer = copy(program), program.integer
    rounded.x_lower = np.where(integer, np.ceil(program.x_lower), program.x_lower)
    rounded.x_upper = np.where(integer, np.floor(program.x_upper), program.x_upper)
    return rounded


class Glpsol(CommandLine):
    FORMAT = "lp"  # Its reader of MPS files refuses a section that states the sense.
    VERSION_PATTERN = r"GLPK LP/MIP Solver,? v?(\d\S*)"
    LIBRARIES = "glpk"
    OPTIONS = dict.fromkeys(
        ("exact", "xcheck", "dual", "nopresol", "noscale"), word("true", "True")
    )

    def solve(self, program: Program, options: Options, time_limit: float | None) -> Outcome:
        return super().solve(with_integer_bounds(program), options, time_limit)

    def arguments(self, model: str, options: Options, time_limit: float | None = None) -> list[str]:
        reader = "--freemps" if model.endswith(".mps") else "--lp"
        limit = [] if time_limit is None else ["--tmlim", str(math.ceil(time_limit))]
        return [reader, model, *(f"--{key}" for key in options), *limit]

    def _set_up(self, model: Path, options: Options, limit: float | None, names: bool) -> list[str]:
        listing = ["--wglp", "names.glp"] if names else []
        return [*self.arguments(model.name, options, limit), "--write", "solution.txt", *listing]

    def _read(self, folder: Path, log: Log, options: Options, names: bool) -> NamedOutcome:
        text = self._whole_text(folder / "solution.txt", log)
        optimal = re.search(r"^s (bas \d+ \d+ f f|mip \d+ \d+ o) ", text, re.MULTILINE)
        logged = (name for words, name in _LOGGED.items() if re.search(words, log.text, re.M))
        status, message = ENDINGS["GLP_OPT" if optimal else next(logged, "GLP_UNDEF")]
        if refusal := re.search(r"^glp_\w+: (.+)", log.text, re.MULTILINE):
            message += f": {refusal[1]}"
        result = NamedOutcome(
            status,
            message=message,
            engine_s=log.seconds_between(rb"lines were (?:read|written)", rb"Time used:"),
            warning=log.warnings(r"warning: (.+)", until=rb"lines were read"),
            rounding=FIFTEEN_DIGITS,
        )
        if not optimal:
            return result

        lines = [line.split() for line in text.splitlines()]
        rows, columns = ([line for line in lines if line[0] == kind] for kind in "ij")
        if optimal[1].startswith("mip"):
            result = replace(result, x=np.array([line[2] for line in columns], float))
        else:
            x = np.array([line[3] for line in columns], float)
            duals = np.array([line[4] for line in rows], float)
            counts = re.findall(r"^[ *#] *(\d+): ", log.text, re.MULTILINE)
            result = replace(result, x=x, duals=duals, iterations=int(counts[-1]) if counts else 0)
        if not names:
            return result
        listing = self._whole_text(folder / "names.glp", log)
        found = [re.findall(rf"^n {kind} \d+ (\S+)", listing, re.MULTILINE) for kind in "ij"]
        return replace(result, rows=found[0], columns=found[1])

    def _whole_text(self, path: Path, log: Log) -> str:
        text = self._output(path, log).decode()
        if not text.rstrip().endswith("e o f"):
            raise self._cut_short()
        return text
