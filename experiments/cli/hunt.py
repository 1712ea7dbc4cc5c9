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
_Case = Annotated[
    list[str] | None, flag("--case", "Try only the cases with these numbers.", metavar="LIST")
]
_Kind = Annotated[
    list[str] | None,
    flag(
        "--kind",
        "What to ask: optimum, restated, feasible, infeasible, unbounded, duals; or all.",
        metavar="LIST",
        show_default="optimum",
    ),
]
_Strict = Annotated[
    bool, flag("--strict", "Exit with status 1 on a fault, or if under 90% of answers are correct.")
]
_TimeLimit = Annotated[
    float | None,
    flag("--time-limit", "For each solve.", "Running", metavar="SECONDS", show_default="1"),
]


def hunt(
    solver: _Solver = "highs",
    option: flags.Option = None,
    kind: _Kind = None,
    cases: _Cases = None,
    case: _Case = None,
    seed: flags.Seed = 0,
    out: flags.Out = Path("hunted"),
    jobs: flags.Jobs = None,
    time_limit: _TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
    overwrite: flags.Overwrite = False,
    strict: _Strict = False,
) -> None:
    """Look for a solver's bugs on small random LPs and MIPs whose right answer is proved."""
    experiments.hunt(**locals()).summarize()
