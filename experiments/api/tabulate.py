"""``experiments.tabulate``: the closed form's answers, instance by instance."""

import os
from collections import deque
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

import closedform as cf
from experiments.api import values
from experiments.api.keywords import spelt_out
from experiments.api.selection import InstanceFlags, InstanceKeywords
from experiments.console import terminal
from experiments.errors import InputError
from experiments.files.writing import check_outputs, tracked, write_frame
from experiments.instances import Instance
from experiments.metrics import log10_gain
from experiments.report.codebook import write_codebook
from experiments.store.weights import write_weights
from experiments.study import meanings
from experiments.study.sample import as_stacks
from models.answer import Array

WEIGHTS, INSTANCES = "weights.csv", "instances.csv"
_WEIGHTS_IN_STACK = 100_000


@spelt_out
def tabulate(
    *,
    seed: int = 0,
    overwrite: bool = False,
    out: str | Path | None = None,
    **shared: Unpack[InstanceKeywords],
) -> pd.DataFrame:
    """Compute each instance's optimal traces and determinants in closed form, with no solver.

    Parameters
    ----------
    seed, **shared
        The instances, and how to read them, as for ``compare``.
    overwrite
        Replace the two files if ``out`` has them.
    out
        A folder for ``weights.csv``, ``instances.csv`` and their ``codebook.csv``. By default
        nothing is written.

    Returns
    -------
    pandas.DataFrame
        A row per instance, with its ``instance``, ``family``, ``n``, ``trace``, ``unique``,
        ``permuted_trace``, ``log_abs_det``, ``permuted_log_abs_det``, ``max_log_abs_det``,
        ``log10_gain`` and ``face_dimension``. The codebook says what each means.

    Raises
    ------
    ValueError
        If an argument or a user's file is not valid, or a file would be replaced.
    """
    source = InstanceFlags.from_keywords(shared)
    folder = None if out is None else values.path(out, "--out")
    if folder is not None:
        _check_folder(folder, source.file, overwrite)
    chosen = source.select(seed)
    parts: list[pd.DataFrame] = []

    def solved() -> Iterator[tuple[str, Array, Array]]:
        """Fill ``parts``, and yield the weights, which may be too many to hold."""
        with terminal.progress() as progress:
            every = tracked(chosen, len(chosen), "instances", progress)
            for n, same_size in groupby(every, key=lambda instance: instance.n):
                while stack := list(islice(same_size, max(_WEIGHTS_IN_STACK // n, 1))):
                    weights = np.array([instance.weights() for instance in stack])
                    parts.append(_rows(stack, *as_stacks(*weights.swapaxes(0, 1))))
                    yield from (
                        (one.name, p, q) for one, (p, q) in zip(stack, weights, strict=True)
                    )

    if folder is None:
        deque(solved(), maxlen=0)
        return pd.concat(parts, ignore_index=True)
    write_weights(folder / WEIGHTS, solved())
    write_frame(folder / INSTANCES, table := pd.concat(parts, ignore_index=True))
    files = {INSTANCES: meanings.TABULATED, WEIGHTS: meanings.WEIGHTS_FILE}
    write_codebook(folder, files, terminal.note)
    return table


def _check_folder(folder: Path, input_file: Path | None, overwrite: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; --out takes a folder")
    for path in (folder / WEIGHTS, folder / INSTANCES):
        check_outputs([path], [input_file])
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"{path} exists; choose another --out, or pass --overwrite")


def _rows(instances: list[Instance], p: Array, q: Array) -> pd.DataFrame:
    plain, permuted = cf.max_trace(p, q), cf.max_permuted_trace(p, q)
    columns = {
        "trace": plain.trace,
        "unique": np.asarray(cf.is_unique(p, q), int),
        "permuted_trace": permuted.trace,
        "log_abs_det": plain.log_abs_det,
        "permuted_log_abs_det": permuted.log_abs_det,
        "max_log_abs_det": cf.max_volume(p, q).log_abs_det,
        "log10_gain": log10_gain(permuted.log_abs_det, plain.log_abs_det),
        "face_dimension": cf.face_dimension(p, q),
    }
    names = [{"instance": one.name, "family": str(one.family), "n": one.n} for one in instances]
    return pd.DataFrame(names).assign(**{name: np.ravel(cells) for name, cells in columns.items()})
