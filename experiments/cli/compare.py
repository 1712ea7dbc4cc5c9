"""The command ``compare``."""

import experiments
from experiments.cli import flags, reader_flags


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
    header: reader_flags.Header = None,
    p_column: reader_flags.PColumn = None,
    q_column: reader_flags.QColumn = None,
    label_column: reader_flags.LabelColumn = None,
    sheet: reader_flags.Sheet = None,
    decimal: reader_flags.Decimal = None,
    skip_missing: reader_flags.SkipMissing = False,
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
