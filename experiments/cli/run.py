"""The command ``run``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import experiments
from experiments.cli import flags, reader_flags
from experiments.cli.flags import flag

_GRID = "In place of a study's own"


class Profile(StrEnum):
    smoke = "smoke"
    quick = "quick"
    full = "full"


def run(
    studies: Annotated[
        list[str] | None,
        typer.Argument(help="Names from 'barysimplex list', or ./FILE.py.", show_default="all"),
    ] = None,
    profile: Annotated[
        Profile, flag("--profile", "On two cores, all studies take about 45 s, 3 min or 20 min.")
    ] = Profile.quick,
    family: Annotated[str | None, flag("--family", "Random families, or ./FILE.py.", _GRID)] = None,
    sizes: Annotated[str | None, flag("--sizes", "Their sizes n.", _GRID)] = None,
    instances: Annotated[
        int | None, flag("--instances", "How many of each.", _GRID, metavar="N")
    ] = None,
    input: Annotated[Path | None, flag("--input", "A file of weights p and q.", _GRID)] = None,
    solver: Annotated[str | None, flag("--solver", flags.SOLVER_HELP, _GRID)] = None,
    layer: Annotated[str | None, flag("--layer", "Modelling layers.", _GRID)] = None,
    normalize: flags.Normalize = False,
    header: reader_flags.Header = None,
    p_column: reader_flags.PColumn = None,
    q_column: reader_flags.QColumn = None,
    label_column: reader_flags.LabelColumn = None,
    sheet: reader_flags.Sheet = None,
    decimal: reader_flags.Decimal = None,
    skip_missing: reader_flags.SkipMissing = False,
    seed: flags.Seed = 0,
    strict: flags.Strict = False,
    overwrite: flags.Overwrite = False,
    out: flags.Out = flags.DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Run studies, and write their tables, figures and report."""
    given: dict[str, Any] = locals() | {"profile": profile.value}
    experiments.run(*given.pop("studies") or (), **given).summarize()
