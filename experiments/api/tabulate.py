"""``experiments.tabulate``: the closed form's answers, instance by instance."""

import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Unpack

import pandas as pd

import closedform as cf
from experiments.api import values
from experiments.api.keywords import spelt_out
from experiments.api.selection import InstanceFlags, InstanceKeywords
from experiments.console import terminal
from experiments.errors import InputError
from experiments.files.writing import check_outputs, tracked, write_frame
from experiments.instances import Instance
from experiments.jobs import Row
from experiments.report.codebook import write_codebook
from experiments.store.weights import write_weights
from experiments.study import meanings
from models.answer import Array

WEIGHTS, INSTANCES = "weights.csv", "instances.csv"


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
        ``permuted_trace``, ``log_abs_det``, ``permuted_log_abs_det`` and ``max_log_abs_det``.
        The codebook says what each means.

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
    rows: list[Row] = []

    def solved() -> Iterator[tuple[str, Array, Array]]:
        """Fill ``rows``, and yield the weights, which may be too many to hold."""
        with terminal.progress() as progress:
            for one in tracked(chosen, len(chosen), "instances", progress):
                p, q = one.weights()
                rows.append(_row(one, p, q))
                yield one.name, p, q

    if folder is None:
        deque(solved(), maxlen=0)
        return pd.DataFrame(rows)
    write_weights(folder / WEIGHTS, solved())
    write_frame(folder / INSTANCES, table := pd.DataFrame(rows))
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


def _row(instance: Instance, p: Array, q: Array) -> Row:
    plain, permuted = cf.max_trace(p, q), cf.max_permuted_trace(p, q)
    return {
        "instance": instance.name,
        "family": str(instance.family),
        "n": instance.n,
        "trace": plain.trace,
        "unique": int(cf.is_unique(p, q)),
        "permuted_trace": permuted.trace,
        "log_abs_det": plain.log_abs_det,
        "permuted_log_abs_det": permuted.log_abs_det,
        "max_log_abs_det": cf.max_volume(p, q).log_abs_det,
    }
