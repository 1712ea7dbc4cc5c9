"""``run``."""

from enum import StrEnum
from typing import Annotated, Any

import typer

import experiments
from experiments.cli import flags
from experiments.cli.flags import flag

_GRID = "In place of the profile's"


class Profile(StrEnum):
    smoke = "smoke"
    quick = "quick"
    full = "full"


def run(
    studies: Annotated[
        list[str] | None,
        typer.Argument(help="Names from 'barysimplex list', or ./FILE.py.", show_default="all"),
    ] = None,
    profile: Annotated[
        Profile, flag("--profile", "On two cores, all studies take under 45 s, 3 min or 75 min.")
    ] = Profile.quick,
    family: Annotated[str | None, flag("--family", "Random families.", _GRID)] = None,
    sizes: Annotated[str | None, flag("--sizes", "Their sizes n.", _GRID)] = None,
    instances: Annotated[
        int | None, flag("--instances", "How many of each.", _GRID, metavar="N")
    ] = None,
    seed: flags.Seed = 0,
    strict: flags.Strict = False,
    overwrite: flags.Overwrite = False,
    out: flags.Out = flags.DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run studies, and write their tables, figures and report."""
    given: dict[str, Any] = locals() | {"profile": profile.value}
    experiments.run(*given.pop("studies") or (), **given).summarize()
