"""``synthesize``."""

from pathlib import Path
from typing import Annotated

from experiments.cli import flags
from experiments.cli.flags import flag


def synthesize(
    weights: Annotated[
        str, flag("--weights", "The groups' sizes, such as 0.2,0.3,0.5, or a file of them.")
    ],
    out: Annotated[Path, flag("--out", "The folder for the tables and the figure.")],
    weights_column: Annotated[
        str | None, flag("--weights-column", "The column of --weights to use: a name or a number.")
    ] = None,
    marginal: Annotated[
        str | None, flag("--marginal", 'A SciPy distribution, such as "norm(0,1)".')
    ] = None,
    samples: Annotated[Path | None, flag("--samples", "A file of observations instead.")] = None,
    column: Annotated[
        str | None, flag("--column", "The column of --samples to use: a name or a number.")
    ] = None,
    header: flags.Header = None,
    weights_header: Annotated[
        bool | None,
        flag(
            "--weights-header/--no-weights-header",
            "The same, for --weights alone.",
            show_default=False,
        ),
    ] = None,
    family: Annotated[
        str, flag("--family", "beta (smooth groups) or uniform (sharp ones).")
    ] = "beta",
    method: Annotated[
        str,
        flag("--method", "trace, permuted, volume, or monotone, which keeps the groups in order."),
    ] = "trace",
    components: Annotated[
        int | None,
        flag(
            "--components", "With monotone: more part the groups more sharply.", min=1, metavar="N"
        ),
    ] = None,
    draws: Annotated[
        int | None,
        flag("--draws", "Also write so many random draws.", min=1, max=10**8, metavar="N"),
    ] = None,
    assign: Annotated[
        bool, flag("--assign", "Also write the rows of --samples with a group each.")
    ] = False,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
) -> None:
    """Split a distribution into one per group, so that the groups mix back to it."""
    from experiments.api.synthesize import synthesize

    synthesize(
        weights,
        out,
        weights_column=weights_column,
        marginal=marginal,
        samples=samples,
        column=column,
        header=header,
        weights_header=weights_header,
        family=family,
        method=method,
        components=components,
        draws=draws,
        assign=assign,
        normalize=normalize,
        seed=seed,
    ).show()
