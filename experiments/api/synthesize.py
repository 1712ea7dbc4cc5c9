"""Splitting a distribution into groups, and writing their tables and figure."""

import os
import re
from pathlib import Path

import numpy as np

import closedform as cf
from experiments.errors import InputError
from experiments.files.marginal import parse_marginal
from experiments.files.reader.source import STDIN
from experiments.files.samples import read_samples
from experiments.files.weights import WeightSet, parse_vector, read_group_weights
from experiments.files.writing import check_outputs
from experiments.report import terminal
from experiments.report.console import synthesize as files
from experiments.report.console.synthesize import Grouping, Synthesized


def synthesize(
    weights: str,
    out: Path,
    *,
    weights_column: str | None = None,
    marginal: str | None = None,
    samples: Path | None = None,
    column: str | None = None,
    header: bool | None = None,
    weights_header: bool | None = None,
    family: str = "beta",
    method: str = "trace",
    components: int | None = None,
    draws: int | None = None,
    assign: bool = False,
    normalize: bool = False,
    seed: int = 0,
) -> Synthesized:
    """Write the groups' files to ``out``. ``weights`` is a list as text, or the path of a file."""
    if (marginal is None) == (samples is None):
        raise InputError("give either --marginal or --samples")
    if samples is None and (assign or column):
        raise InputError("--assign and --column need --samples; --weights has --weights-column")
    if samples == STDIN == Path(weights):
        raise InputError("only one of --weights and --samples can be standard input")
    if (components or 0) > (most := files.most_components(family)):
        raise InputError(
            f"--components {components} is past the limit of {most:,} for --family {family}"
            + "; --family uniform parts groups more sharply" * (family == "beta")
        )
    optional = {files.DRAWS: draws, files.ASSIGNED: assign}
    written = [files.MATRIX, files.CDFS, files.QUANTILES, files.FIGURE]
    written += [name for name, wanted in optional.items() if wanted]
    sizes = _sizes(weights, weights_column, header if weights_header is None else weights_header)
    check_outputs([out / name for name in written], [samples, Path(sizes.source)])
    observed = samples and read_samples(samples, column or None, terminal.note, header=header)
    law = observed.values if observed else parse_marginal(marginal or "")
    with sizes.explained():
        groups = cf.synthesize(
            law, sizes.vectors[0], family, method, components=components, normalize=normalize
        )

    labels = sizes.labels or [str(i + 1) for i in range(len(groups.weights))]
    rng = np.random.default_rng(seed)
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
    return Synthesized(groups, table, list(grouping.findings(family, method)), out, written)


def _sizes(text: str, column: str | None, header: bool | None) -> WeightSet:
    # Unlike Path.exists, this takes a list of numbers that is too long to be a file's name.
    if not os.path.exists(text) and not re.search(r"^-$|\.[A-Za-z]{2,5}$", text):  # noqa: PTH110
        if column is not None:
            raise InputError("--weights-column needs a file as --weights")
        return WeightSet("", "", [parse_vector(text, "--weights")])
    first, *others = read_group_weights(Path(text), terminal.note, column=column, header=header)
    if others:
        raise InputError(f"{first.source} has {1 + len(others)} instances; --weights takes one")
    return first
