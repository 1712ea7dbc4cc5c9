"""The command ``tabulate``."""

from pathlib import Path
from typing import Annotated, Unpack

import experiments
from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import flag


@spelt_out
def tabulate(
    out: Annotated[Path, flag("--out", "The folder for weights.csv and instances.csv.")],
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    overwrite: Annotated[bool, flag("--overwrite", "Replace those two files.")] = False,
    **shared: Unpack[flags.SourceFlags],
) -> None:
    """Write each instance's weights, traces and determinants. This needs no solver."""
    count = len(experiments.tabulate(**passed_on(locals())))

    from experiments.api.tabulate import INSTANCES, WEIGHTS
    from experiments.console import terminal

    what = terminal.counted(count, "instance")
    terminal.say(f"Wrote {what} to {out / INSTANCES}, and the weights to {out / WEIGHTS}")
