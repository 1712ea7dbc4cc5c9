"""The command ``run``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Unpack

import typer

import experiments
from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import flag

_GRID = "In place of a study's own"


class Profile(StrEnum):
    smoke = "smoke"
    quick = "quick"
    full = "full"


@spelt_out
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
        str | None,
        flag(
            "--instances",
            "How many of each; or by study: gaps=10,uniqueness=5000.",
            _GRID,
            metavar="N",
        ),
    ] = None,
    solved: Annotated[
        int | None,
        flag(
            "--solved",
            "How many of each uniqueness and determinant also solve.",
            _GRID,
            metavar="N",
        ),
    ] = None,
    formulation: Annotated[
        str | None, flag("--formulation", "Formulations for gaps and solvers, or ./FILE.py.", _GRID)
    ] = None,
    input: Annotated[Path | None, flag("--input", "A file of weights p and q.", _GRID)] = None,
    solver: Annotated[str | None, flag("--solver", flags.SOLVER_HELP, _GRID)] = None,
    layer: Annotated[str | None, flag("--layer", "Modelling layers.", _GRID)] = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    strict: flags.Strict = False,
    overwrite: flags.Overwrite = False,
    out: flags.Out = flags.DEFAULT_OUT,
    jobs: flags.Jobs = None,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    scheduler: flags.Scheduler = None,
    latex: flags.Latex = False,
    figures: flags.Figures = None,
    **shared: Unpack[flags.ReadFlags],
) -> None:
    """Run studies, and write their tables, figures and report."""
    given = passed_on(locals())
    given["profile"] = profile.value
    experiments.run(*given.pop("studies") or (), **given).summarize()
