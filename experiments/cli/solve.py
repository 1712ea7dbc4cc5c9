"""``solve``."""

import json
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.errors import InputError
from experiments.files.figures import figure_format
from experiments.files.weights import WeightSet, parse_vector, read_pairs, select_instance
from experiments.files.writing import check_outputs
from experiments.report import terminal
from experiments.report.solution import Solved


class Objective(StrEnum):
    trace = "trace"
    permuted = "permuted"
    volume = "volume"


def solve(
    file: Annotated[
        Path | None,
        typer.Argument(help="CSV, TSV, xlsx or JSON with columns p and q.", show_default=False),
    ] = None,
    p: Annotated[str | None, flag("--p", "The barycenter, such as 1/2,1/2.")] = None,
    q: Annotated[str | None, flag("--q", "The vertices' weights, such as 0.2,0.8.")] = None,
    objective: Annotated[
        Objective, flag("--objective", "Maximise (P)'s trace, (P-Perm)'s trace, or |det|.")
    ] = Objective.trace,
    exact: Annotated[bool, flag("--exact", "Compute with fractions.")] = False,
    normalize: flags.Normalize = False,
    instance: Annotated[str | None, flag("--instance", "Only this instance of the file.")] = None,
    as_json: Annotated[bool, flag("--json", "Print JSON.")] = False,
    out: Annotated[
        Path | None, flag("--out", "Write the matrix as CSV; past n = 1,000, its factors.")
    ] = None,
    plot: Annotated[Path | None, flag("--plot", "Draw it to a .png, .svg or .pdf file.")] = None,
) -> None:
    """Find the optimal matrix for your own weights, in closed form."""
    check_outputs([out, plot], [file])
    if out is not None and out.suffix.lower() in (".xlsx", ".xls", ".json"):
        raise InputError(f"--out writes CSV, so {out} would not open; name it .csv")
    if plot is not None:
        figure_format(plot)
    found = select_instance(_weights(file, p, q, exact), instance)
    if len(found) > 1 and (out or plot):
        raise InputError(f"{file} has {len(found)} instances; choose one with --instance")
    if exact:
        sys.set_int_max_str_digits(0)  # A sum of thousands of fractions has that many digits.

    results = [Solved.of(weights, objective.value, normalize) for weights in found]
    if out is not None:
        terminal.note(f"wrote {results[0].write(out)} to {out}")
    if plot is not None:
        results[0].draw(plot)
    if as_json:
        documents = [result.document() for result in results]
        print(json.dumps(documents if len(documents) > 1 else documents[0], allow_nan=False))
    else:
        for result in results:
            result.show()


def _weights(file: Path | None, p: str | None, q: str | None, exact: bool) -> list[WeightSet]:
    if file is not None and p is None and q is None:
        return read_pairs(file, terminal.note, exact=exact)
    if file is None and p is not None and q is not None:
        vectors = [parse_vector(p, "--p", exact=exact), parse_vector(q, "--q", exact=exact)]
        return [WeightSet("", "", vectors)]
    raise InputError("give either a FILE or both --p and --q")
