"""The command ``synthesize``."""

from pathlib import Path
from typing import Annotated, Unpack

from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import flag, reader_flag


@spelt_out
def synthesize(
    weights: Annotated[
        str, flag("--weights", "The groups' sizes, such as 0.2,0.3,0.5, or a file of them.")
    ],
    out: Annotated[Path, flag("--out", "The folder for the tables and the figure.")],
    marginal: Annotated[
        str | None, flag("--marginal", 'A SciPy distribution, such as "norm(0,1)".')
    ] = None,
    samples: Annotated[Path | None, flag("--samples", "A file of observations instead.")] = None,
    family: Annotated[
        str, flag("--family", "beta (smooth groups) or uniform (sharp ones).")
    ] = "beta",
    method: Annotated[
        str,
        flag("--method", "trace, permuted, volume, or monotone, which keeps the groups in order."),
    ] = "trace",
    components: Annotated[
        int | None,
        flag("--components", "With monotone, more separate the groups better.", min=1, metavar="N"),
    ] = None,
    draws: Annotated[
        int | None,
        flag("--draws", "Also write this many random draws.", min=1, max=10**8, metavar="N"),
    ] = None,
    assign: Annotated[
        bool, flag("--assign", "Also write the rows of --samples with a group each.")
    ] = False,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    column: Annotated[
        str | None, reader_flag("--column", "Of --samples: a heading or a position.", "COLUMN")
    ] = None,
    weights_column: Annotated[
        str | None, reader_flag("--weights-column", "The same for --weights.", "COLUMN")
    ] = None,
    weights_header: Annotated[
        bool | None, reader_flag("--weights-header/--no-weights-header", "For --weights alone.")
    ] = None,
    weights_sheet: Annotated[
        str | None, reader_flag("--weights-sheet", "For --weights alone.", "SHEET")
    ] = None,
    weights_rows: Annotated[
        str | None, reader_flag("--weights-rows", "For --weights alone.", "ROWS")
    ] = None,
    **shared: Unpack[flags.TableFlags],
) -> None:
    """Split a distribution into one per group, so that the groups mix back to it."""
    given = passed_on(locals())
    from experiments.api.synthesize import synthesize

    synthesize(**given)
