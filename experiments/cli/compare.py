"""``compare``."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.files.writing import check_outputs
from experiments.store.commandline import command_line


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
    out: flags.Out = flags.DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Judge every combination of the chosen models, layers and solvers. Lists take commas."""
    from experiments.api.selection import InstanceFlags, select_formulations, select_setups

    source = InstanceFlags(input_file, family, sizes, instances, instance, normalize)
    chosen = source.select(seed)
    setups = select_setups(select_formulations(problem, formulation), layer, solver, option or [])

    from experiments.cli.execution import carry_out
    from experiments.running.runner import Settings
    from experiments.studies import COMPARE, load_study
    from experiments.studies import compare as comparison

    study = replace(
        load_study(COMPARE), jobs=partial(comparison.jobs, instances=chosen, setups=setups)
    )
    if overwrite:
        check_outputs([out / study.input_file], [input_file])
    model = {"problem": problem, "formulation": formulation, "layer": layer, "solver": solver}
    limits = {"jobs": jobs, "time_limit": time_limit, "memory_limit": memory_limit}
    command = command_line("compare", **vars(source), **model, option=option, seed=seed, **limits)
    settings = Settings(command, seed, None, jobs, time_limit, memory_limit, scheduler)
    carry_out([study], settings, out, overwrite, strict)
