"""The command ``export``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Unpack

from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import flag


class Format(StrEnum):
    mps = "mps"
    lp = "lp"


@spelt_out
def export(
    out: Annotated[Path, flag("--out", "The folder for the models and index.csv.")],
    format: Annotated[Format, flag("--format", "Free MPS or CPLEX LP.")] = Format.mps,
    problem: flags.Problem = None,
    formulation: Annotated[
        list[str] | None,
        flag("--formulation", "Of paper, scaled, assignment and binary (the default), and joint."),
    ] = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    overwrite: Annotated[bool, flag("--overwrite", "Replace another export in --out.")] = False,
    **shared: Unpack[flags.SourceFlags],
) -> None:
    """Write model files for any other solver, with an index of their exact optima."""
    given = passed_on(locals())
    from experiments.api.export import INDEX, export
    from experiments.console import terminal

    count = export(**given)
    what = terminal.counted(count, "model")
    terminal.say(f"Wrote {what}, listed with their optima in {out / INDEX}")
