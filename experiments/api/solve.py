"""The optimal matrix for a user's weights."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

from experiments.api.keywords import ReadKeywords
from experiments.console.solve import SolvedInstance
from experiments.console.terminal import note
from experiments.errors import InputError
from experiments.files.figures import figure_format
from experiments.files.reader import ReadOptions
from experiments.files.weights import WeightSet, parse_vector, read_pairs, select_instance
from experiments.files.writing import check_outputs


def solve(
    file: Path | None,
    *,
    p: str | None,
    q: str | None,
    objective: str,
    exact: bool,
    normalize: bool,
    instance: str | None,
    out: Path | None,
    plot: Path | None,
    **shared: Unpack[ReadKeywords],
) -> list[SolvedInstance]:
    """Solve each instance of a file, or the one whose weights the lists ``p`` and ``q`` give."""
    reading = ReadOptions.from_keywords(shared)
    check_outputs([out, plot], [file])
    if out is not None and out.suffix.lower() in (".xlsx", ".xls", ".json", ".gz"):
        raise InputError(f"--out writes CSV, so {out} would not open; name it .csv")
    if plot is not None:
        figure_format(plot)
    if file is not None and p is None and q is None:
        found = read_pairs(file, note, reading, exact=exact)
    elif file is None and p is not None and q is not None:
        replace(reading, decimal=None).check_unused("a FILE")
        parse = partial(parse_vector, decimal=reading.decimal, exact=exact)
        found = [WeightSet("", "", [parse(p, "--p"), parse(q, "--q")])]
    else:
        raise InputError("give either a FILE or both --p and --q")
    found = select_instance(found, instance)
    if len(found) > 1 and (out or plot):
        source = found[0].source
        raise InputError(f"{source} has {len(found)} instances; choose one with --instance")

    results = [SolvedInstance.of(weights, objective, normalize) for weights in found]
    if out is not None:
        note(f"wrote {results[0].write(out)} to {out}")
    if plot is not None:
        results[0].draw(plot)
    return results
