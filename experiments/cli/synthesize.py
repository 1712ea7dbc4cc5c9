"""``synthesize``."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import numpy as np

import closedform as cf
from closedform.limits import MAX_DENSE_N
from experiments.cli import flags
from experiments.cli.flags import flag
from experiments.errors import InputError
from experiments.files.samples import read_samples
from experiments.files.weights import WeightSet, parse_vector, read_group_weights
from experiments.files.writing import check_outputs
from experiments.report import terminal

_MAX_PRINTED_GROUPS = 30


def synthesize(
    weights: Annotated[
        str, flag("--weights", "The groups' sizes, such as 0.2,0.3,0.5, or a file with a column q.")
    ],
    out: Annotated[Path, flag("--out", "The folder for the tables and the figure.")],
    marginal: Annotated[
        str | None, flag("--marginal", 'A SciPy distribution, such as "norm(0,1)".')
    ] = None,
    samples: Annotated[Path | None, flag("--samples", "A file of observations instead.")] = None,
    column: Annotated[str | None, flag("--column", "The column of --samples to use.")] = None,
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
    if (marginal is None) == (samples is None):
        raise InputError("give either --marginal or --samples")
    if samples is None and (assign or column):
        raise InputError("--assign and --column need --samples")
    from experiments.files.marginal import parse_marginal
    from experiments.report import groups as grouping

    optional = {grouping.DRAWS: draws, grouping.ASSIGNED: assign}
    written = [grouping.MATRIX, grouping.CDFS, grouping.QUANTILES, grouping.FIGURE]
    written += [name for name, wanted in optional.items() if wanted]
    sizes = _group_sizes(weights)
    check_outputs([out / name for name in written], [samples, Path(sizes.source)])
    observed = None if samples is None else read_samples(samples, column, terminal.note)
    law = parse_marginal(marginal or "") if observed is None else observed.values
    with sizes.explained():
        groups = cf.synthesize(
            law, sizes.vectors[0], family, method, components=components, normalize=normalize
        )

    labels = sizes.labels or [str(i + 1) for i in range(len(groups.weights))]
    files, rng = grouping.Grouping(groups, labels), np.random.default_rng(seed)
    table = files.write_description(out, "x" if observed is None else observed.name)
    if observed is not None and assign:
        files.write_assigned(out, observed, rng)
    if draws:
        files.write_draws(out, draws, rng)

    terminal.print_frame(
        table[["group", "weight", "mean", "q05", "q50", "q95"]].head(_MAX_PRINTED_GROUPS)
    )
    terminal.say()
    terminal.say_sentences(_verdicts(groups, labels, method))
    terminal.say(f"Files in {out}: {', '.join(written)}")
    for name in optional:
        if name not in written and (out / name).exists():
            terminal.note(f"{out / name} is from an earlier run, and was left as it is")


def _group_sizes(text: str) -> WeightSet:
    # Unlike Path.exists, this takes a list of numbers that is too long to be a file's name.
    if not os.path.exists(text) and not re.search(r"\.[A-Za-z]{3,4}$", text):  # noqa: PTH110
        return WeightSet("", "", [parse_vector(text, "--weights")])
    first, *others = read_group_weights(Path(text), terminal.note)
    if others:
        raise InputError(f"{text} has {1 + len(others)} instances; --weights takes one")
    return first


def _verdicts(groups: cf.Groups, labels: Sequence[str], method: str) -> Iterator[str]:
    def pairs(places: list[int]) -> str:
        named = ", ".join(f"{labels[i]} and {labels[i + 1]}" for i in places[:5])
        return named + f" (and {len(places) - 5} more pairs)" * (len(places) > 5)

    if groups.is_ordered:
        yield "The groups are stochastically ordered."
    else:
        yield (
            f"Groups {pairs(groups.out_of_order)} cross or are out of order. "
            "Pass --method monotone to keep the groups in order."
        )
    if same := groups.coinciding:
        least = groups.weights.min()
        enough = math.ceil(1 / least) if least * MAX_DENSE_N >= 1 else None
        if not np.allclose(groups.matrix[same], groups.matrix[np.add(same, 1)], rtol=0, atol=1e-12):
            cure = "The marginal has too few values to tell them apart; try --family beta."
        elif enough and method == "monotone":
            cure = f"Pass --components {enough} or more to part them."
        else:
            cure = "They are too small to part in order; pass --method trace."
        yield f"Groups {pairs(same)} coincide. {cure}"
