"""The command ``hunt``."""

from pathlib import Path
from typing import Annotated

import experiments
from experiments.cli import flags
from experiments.cli.flags import MODELS, flag

_Solver = Annotated[
    str, flag("--solver", "A solver's name, a ./FILE.py or an executable's path.", MODELS)
]
_Cases = Annotated[
    int | None, flag("--cases", "How many cases to try.", metavar="N", show_default="10000")
]
_Case = Annotated[int | None, flag("--case", "Try only the case with this number.", metavar="K")]
_TimeLimit = Annotated[
    float | None,
    flag("--time-limit", "For each case.", "Running", metavar="SECONDS", show_default="1"),
]


def hunt(
    solver: _Solver = "highs",
    option: flags.Option = None,
    cases: _Cases = None,
    case: _Case = None,
    seed: flags.Seed = 0,
    out: flags.Out = Path("hunted"),
    jobs: flags.Jobs = None,
    time_limit: _TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
    overwrite: flags.Overwrite = False,
    strict: Annotated[bool, flag("--strict", "Exit with status 1 if there is a fault.")] = False,
) -> None:
    """Look for a solver's bugs on small random LPs and MIPs whose optimum is proved."""
    experiments.hunt(**locals()).summarize()
