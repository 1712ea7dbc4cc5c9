"""The command ``tabulate``."""

from pathlib import Path
from typing import Annotated

import experiments
from experiments.cli import flags, reader_flags
from experiments.cli.flags import flag


def tabulate(
    out: Annotated[Path, flag("--out", "The folder for weights.csv and instances.csv.")],
    input: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    normalize: flags.Normalize = False,
    header: reader_flags.Header = None,
    p_column: reader_flags.PColumn = None,
    q_column: reader_flags.QColumn = None,
    label_column: reader_flags.LabelColumn = None,
    sheet: reader_flags.Sheet = None,
    decimal: reader_flags.Decimal = None,
    skip_missing: reader_flags.SkipMissing = False,
    seed: flags.Seed = 0,
    overwrite: Annotated[bool, flag("--overwrite", "Replace those two files.")] = False,
) -> None:
    """Write each instance's weights, traces and determinants. This needs no solver."""
    count = len(experiments.tabulate(**locals()))

    from experiments.api.tabulate import INSTANCES, WEIGHTS
    from experiments.console import terminal

    what = "1 instance" if count == 1 else f"{count:,} instances"
    terminal.say(f"Wrote {what} to {out / INSTANCES}, and the weights to {out / WEIGHTS}")
