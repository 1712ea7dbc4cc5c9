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
    header: flags.Header = None,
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
    from experiments.api.export import export
    from experiments.judging.export import INDEX

    count = export(
        out,
        format=file_format.value,
        input=input_file,
        header=header,
        family=family,
        sizes=sizes,
        instances=instances,
        instance=instance,
        problem=problem,
        formulation=formulation,
        normalize=normalize,
        seed=seed,
        overwrite=overwrite,
    )
    terminal.say(f"Wrote {count:,} models, listed with their optima in {out / INDEX}")
