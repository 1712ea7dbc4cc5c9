"""``run``."""

from enum import StrEnum
from typing import Annotated

import typer

from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.store.commandline import command_line


class Profile(StrEnum):
    smoke = "smoke"
    quick = "quick"
    full = "full"


def run(
    studies: Annotated[
        list[str] | None, typer.Argument(help="Names from 'barysimplex list'.", show_default="all")
    ] = None,
    profile: Annotated[
        Profile, flag("--profile", "On two cores, all studies take under 45 s, 3 min or 45 min.")
    ] = Profile.quick,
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
    from experiments.api.selection import names
    from experiments.cli.execution import carry_out
    from experiments.running.runner import Settings
    from experiments.studies import COMPARE, load_study, study_names

    named = names(",".join(studies), "STUDY") if studies else []
    if COMPARE in named:
        raise typer.BadParameter("compare is a command of its own, not a study")
    limits = {"jobs": jobs, "time_limit": time_limit, "memory_limit": memory_limit}
    command = command_line("run", *named, profile=profile, seed=seed, **limits)
    settings = Settings(command, seed, profile.value, jobs, time_limit, memory_limit, scheduler)
    carry_out(
        [load_study(name) for name in named or study_names()], settings, out, overwrite, strict
    )
