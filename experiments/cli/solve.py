"""The command ``solve``."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Unpack

import typer

from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import flag


class Objective(StrEnum):
    trace = "trace"
    permuted = "permuted"
    perm = "perm"
    volume = "volume"


@spelt_out
def solve(
    file: Annotated[
        Path | None,
        typer.Argument(
            help="CSV, TSV, xlsx or JSON with columns p and q; - for standard input.",
            show_default=False,
        ),
    ] = None,
    p: Annotated[str | None, flag("--p", "The barycenter, such as 1/2,1/2.")] = None,
    q: Annotated[str | None, flag("--q", "The vertices' weights, such as 0.2,0.8.")] = None,
    objective: Annotated[
        Objective, flag("--objective", "Maximise the trace of (P) or of (P-Perm), or |det|.")
    ] = Objective.trace,
    exact: Annotated[bool, flag("--exact", "Compute with fractions.")] = False,
    normalize: flags.Normalize = False,
    instance: Annotated[str | None, flag("--instance", "Only this instance of the file.")] = None,
    as_json: Annotated[bool, flag("--json", "Print JSON.")] = False,
    out: Annotated[
        Path | None, flag("--out", "Write the matrix as CSV; past n = 1,000, its factors.")
    ] = None,
    plot: Annotated[Path | None, flag("--plot", "Draw it to a .png, .svg or .pdf file.")] = None,
    **shared: Unpack[flags.ReadFlags],
) -> None:
    """Find the optimal matrix for your own weights, in closed form."""
    given = passed_on(locals())
    from experiments.api.solve import solve
    from experiments.console.solve import show

    if exact:
        sys.set_int_max_str_digits(0)  # A sum of thousands of fractions has that many digits.
    show(solve(**given), as_json)
