"""``experiments.export``: model files for any other solver."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from experiments.api import values
from experiments.api.selection import InstanceFlags, select_formulations
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.judging.export import write_export
from experiments.report import terminal
from models.errors import check_choice
from models.lpfile import FORMATS


def export(
    out: str | PathLike[str],
    *,
    format: str = "mps",
    input: str | PathLike[str] | None = None,
    header: bool | None = None,
    p_column: str | int | None = None,
    q_column: str | int | None = None,
    label_column: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    skip_missing: bool = False,
    family: str | Path | Sequence[str | Path] | None = None,
    sizes: int | str | Sequence[int] | None = None,
    instances: int | None = None,
    instance: int | str | None = None,
    problem: str | Sequence[str] | None = None,
    formulation: str | Sequence[str] | None = None,
    normalize: bool = False,
    seed: int = 0,
    overwrite: bool = False,
) -> int:
    """Write a model file for each instance and formulation, and an index of their optima.

    Parameters
    ----------
    out : path-like
        The folder for the models and ``index.csv``.
    format : {"mps", "lp"}
        Free MPS or CPLEX LP.
    input, family, sizes, instances, instance, normalize, seed : optional
        The instances, as for ``compare``.
    header, p_column, q_column, label_column, sheet, decimal, skip_missing : optional
        How to read ``input``, as the flags of the same names.
    problem, formulation : optional
        The models, as for ``compare``, but neither ``columns`` nor a formulation file.
    overwrite : bool
        Replace another export that ``out`` holds.

    Returns
    -------
    int
        The number of models.

    Raises
    ------
    ValueError
        If an argument or a user's file is not valid, or ``out`` holds another export.
    """
    reading = ReadOptions.from_keywords(locals())
    check_choice("format", format, FORMATS)
    folder = values.path(out, "--out")
    pairs = select_formulations(problem, formulation)
    built_in = [(kind, name) for kind, name in pairs if isinstance(name, str)]
    if len(built_in) < len(pairs):
        raise InputError(
            "export writes only the built-in formulations; "
            "write the model of a formulation file with its own layer"
        )
    path = None if input is None else values.path(input, "--input")
    source = InstanceFlags(path, family, sizes, instances, instance, normalize, reading)
    chosen = source.select(values.whole(seed, "--seed", least=0))
    with terminal.progress() as progress:
        count = write_export(chosen, built_in, format, folder, overwrite, progress)
    if format == "mps" and any(kind != "dual" for kind, _ in built_in):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")
    return count
