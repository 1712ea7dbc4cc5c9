"""The command ``compare``."""

from typing import Unpack

import experiments
from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags


@spelt_out
def compare(
    problem: flags.Problem = None,
    formulation: flags.Formulation = None,
    layer: flags.Layer = None,
    solver: flags.Solver = "highs",
    option: flags.Option = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    strict: flags.Strict = False,
    overwrite: flags.Overwrite = False,
    out: flags.Out = flags.DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
    latex: flags.Latex = False,
    figures: flags.Figures = None,
    **shared: Unpack[flags.SourceFlags],
) -> None:
    """Judge every combination of the chosen models, layers and solvers. Lists take commas."""
    experiments.compare(**passed_on(locals())).summarize()
