"""``run``, ``compare`` and ``report``."""

from dataclasses import replace
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.commandline import command_line

DEFAULT_OUT = Path("results/local")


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
    out: flags.Out = DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run studies, and write their tables, figures and report."""
    from experiments.cli.execution import carry_out
    from experiments.running.runner import Settings
    from experiments.study import COMPARE, load_study, study_names

    named = flags.names(",".join(studies), "STUDY") if studies else []
    if COMPARE in named:
        raise typer.BadParameter("compare is a command of its own, not a study")
    limits = {"jobs": jobs, "time_limit": time_limit, "memory_limit": memory_limit}
    command = command_line("run", *named, profile=profile, seed=seed, **limits)
    settings = Settings(command, seed, profile.value, jobs, time_limit, memory_limit, scheduler)
    carry_out(
        [load_study(name) for name in named or study_names()], settings, out, overwrite, strict
    )


def compare(
    input_file: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: flags.Problem = None,
    formulation: flags.Formulation = None,
    layer: Annotated[str, flag("--layer", "Modelling layers.", flags.MODELS)] = "pyomo,pulp",
    solver: Annotated[str, flag("--solver", "Solvers.", flags.MODELS)] = "highs",
    option: Annotated[
        list[str] | None,
        flag("--option", "A solver option; repeatable.", flags.MODELS, metavar="KEY=VALUE"),
    ] = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    strict: flags.Strict = False,
    overwrite: flags.Overwrite = False,
    out: flags.Out = DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Judge every combination of the chosen models, layers and solvers. Lists take commas."""
    from experiments.cli.selection import InstanceFlags, select_formulations, select_setups

    source = InstanceFlags(input_file, family, sizes, instances, instance, normalize)
    chosen = source.select(seed)
    setups = select_setups(select_formulations(problem, formulation), layer, solver, option or [])

    from experiments import comparison
    from experiments.cli.execution import carry_out
    from experiments.running.runner import Settings
    from experiments.study import COMPARE, load_study

    study = replace(
        load_study(COMPARE), jobs=partial(comparison.jobs, instances=chosen, setups=setups)
    )
    if overwrite:
        flags.check_outputs([out / study.input_file], [input_file])
    model = {"problem": problem, "formulation": formulation, "layer": layer, "solver": solver}
    limits = {"jobs": jobs, "time_limit": time_limit, "memory_limit": memory_limit}
    command = command_line("compare", **vars(source), **model, option=option, seed=seed, **limits)
    settings = Settings(command, seed, None, jobs, time_limit, memory_limit, scheduler)
    carry_out([study], settings, out, overwrite, strict)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")],
) -> None:
    """Rebuild a folder's tables, figures and reports from its stored rows."""
    from experiments.cli.execution import present
    from experiments.store.folder import Folder

    found = Folder(folder)
    present(found, list(found.manifest.studies))
