"""``compare``."""

import experiments
from experiments.cli import flags


def compare(
    input: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: flags.Problem = None,
    formulation: flags.Formulation = None,
    layer: flags.Layer = None,
    solver: flags.Solver = "highs",
    option: flags.Option = None,
    normalize: flags.Normalize = False,
    header: flags.Header = None,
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
    given = locals()
    experiments.compare(**given).summarize()
