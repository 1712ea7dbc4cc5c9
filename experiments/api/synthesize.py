"""Splitting a distribution into groups, and writing their tables and figure."""

import os
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import numpy as np

import closedform as cf
from experiments.api.keywords import ReadKeywords
from experiments.api.values import whole
from experiments.console import synthesize as output
from experiments.console import terminal
from experiments.console.synthesize import Grouping
from experiments.errors import InputError
from experiments.files.marginal import parse_marginal
from experiments.files.reader import ReadOptions
from experiments.files.reader.source import STDIN
from experiments.files.samples import read_samples
from experiments.files.weights import WeightSet, parse_vector, read_group_weights
from experiments.files.writing import check_outputs


def synthesize(
    weights: str,
    out: Path,
    *,
    weights_column: str | None,
    marginal: str | None,
    samples: Path | None,
    column: str | None,
    family: str,
    method: str,
    components: int | None,
    draws: int | None,
    assign: bool,
    normalize: bool,
    seed: int,
    weights_header: bool | None,
    weights_sheet: str | None,
    weights_rows: str | None,
    **shared: Unpack[ReadKeywords],
) -> None:
    """Write the groups' files, and print a summary. ``weights`` is a list or a path, as text."""
    if (marginal is None) == (samples is None):
        raise InputError("give either --marginal or --samples")
    if samples is None and (assign or column):
        raise InputError("--assign and --column need --samples; --weights has --weights-column")
    if samples == STDIN == Path(weights):
        raise InputError("only one of --weights and --samples can be standard input")
    if (components or 0) > (most := output.most_components(family)):
        cure = "; --family uniform separates groups more sharply" if family == "beta" else ""
        raise InputError(
            f"--components {components} is past the limit of {most:,} for --family {family}{cure}"
        )
    rng = np.random.default_rng(whole(seed, "--seed", least=0))
    optional = {output.DRAWS: draws, output.ASSIGNED: assign}
    written = [output.MATRIX, output.CDFS, output.QUANTILES, output.FIGURE]
    written += [name for name, wanted in optional.items() if wanted]
    reading = ReadOptions.from_keywords(shared)
    of_weights = reading if weights_header is None else replace(reading, header=weights_header)
    # --sheet is that of the samples if they may have sheets, and otherwise that of the weights.
    if weights_sheet is not None or (samples and (samples == STDIN or zipfile.is_zipfile(samples))):
        of_weights = replace(of_weights, sheet=weights_sheet, sheet_flag="--weights-sheet")
    else:
        reading = replace(reading, sheet=None)
    # Likewise --rows is that of the samples, if there are any.
    if samples is None and None not in (weights_rows, reading.rows):
        raise InputError("without --samples, give --rows or --weights-rows, not both")
    if samples or reading.rows is None:
        of_weights = replace(of_weights, rows=weights_rows, rows_flag="--weights-rows")
    sizes = _group_sizes(weights, weights_column, of_weights)
    check_outputs([out / name for name in written], [samples, Path(sizes.source)])
    observed = samples and read_samples(samples, column or None, terminal.note, reading)
    law = observed.values if observed else parse_marginal(marginal or "", terminal.note)
    method = "permuted" if method == "perm" else method
    with sizes.explained():
        groups = cf.synthesize(
            law, sizes.vectors[0], family, method, components=components, normalize=normalize
        )

    labels = sizes.labels or [str(i + 1) for i in range(len(groups.weights))]
    with terminal.progress() as progress:
        grouping = Grouping(groups, labels, progress)
        table = grouping.write_description(out, observed.name if observed else "x")
        if observed and assign:
            grouping.write_assigned(out, observed, rng)
        if draws:
            grouping.write_draws(out, draws, rng)
    for name in optional:
        if name not in written and (out / name).exists():
            terminal.note(f"{out / name} is from an earlier run, and was left as it is")
    grouping.show(table, family, method)
    terminal.say(f"Files in {out}: {', '.join(written)}")


def _group_sizes(text: str, column: str | None, reading: ReadOptions) -> WeightSet:
    # Unlike Path.exists, this takes a list of numbers that is too long to be a file's name.
    if not os.path.exists(text) and not re.search(r"^-$|\.[A-Za-z]{2,7}$", text):  # noqa: PTH110
        given = {"--weights-column": column, "--label-column": reading.label_column}
        for flag, value in (given | {reading.rows_flag: reading.rows}).items():
            if value is not None:
                raise InputError(f"{flag} needs a file as --weights")
        if reading.sheet is not None:
            raise InputError(f"{reading.sheet_flag} needs an xlsx workbook to read")
        return WeightSet("", "", [parse_vector(text, "--weights", reading.decimal)])
    first, *others = read_group_weights(Path(text), terminal.note, reading, column=column)
    if others:
        raise InputError(f"{first.source} has {1 + len(others)} instances; --weights takes one")
    return first
