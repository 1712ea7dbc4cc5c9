"""Writing model files for any other solver."""

from os import PathLike
from pathlib import Path
from typing import Any

from experiments.api.selection import InstanceFlags, select_formulations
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
    family: Any = None,
    sizes: Any = None,
    instances: int | None = None,
    instance: str | None = None,
    problem: Any = None,
    formulation: Any = None,
    normalize: bool = False,
    seed: int = 0,
    overwrite: bool = False,
) -> int:
    """Write the models and their ``index.csv`` to the folder ``out``. Returns how many."""
    check_choice("format", format, FORMATS)
    formulations = select_formulations(problem, formulation)
    path = None if input is None else Path(input)
    chosen = InstanceFlags(path, family, sizes, instances, instance, normalize, header).select(seed)
    with terminal.progress() as progress:
        count = write_export(chosen, formulations, format, Path(out), overwrite, progress)
    if format == "mps" and any(problem != "dual" for problem, _ in formulations):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")
    return count
