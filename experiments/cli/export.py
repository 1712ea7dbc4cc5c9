"""``export``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.report import terminal


class Format(StrEnum):
    mps = "mps"
    lp = "lp"


def export(
    out: Annotated[Path, flag("--out", "The folder for the models and index.csv.")],
    file_format: Annotated[Format, flag("--format", "Free MPS or CPLEX LP.")] = Format.mps,
    input_file: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: flags.Problem = None,
    formulation: flags.Formulation = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write model files for any other solver, with an index of their exact optima."""
    from experiments.api.selection import InstanceFlags, select_formulations
    from experiments.judging import exchange

    chosen = InstanceFlags(input_file, family, sizes, instances, instance, normalize).select(seed)
    formulations = select_formulations(problem, formulation)
    count = exchange.export(chosen, formulations, file_format.value, out, overwrite)
    terminal.say(f"Wrote {count:,} models, listed with their optima in {out / exchange.INDEX}")
    if file_format == Format.mps and any(problem != "dual" for problem, _ in formulations):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")
