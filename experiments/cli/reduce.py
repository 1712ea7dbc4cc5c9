"""The command ``reduce``."""

from pathlib import Path
from typing import Annotated, Unpack

import experiments
from experiments.api.keywords import passed_on, spelt_out
from experiments.cli import flags
from experiments.cli.flags import MODELS, flag

_Problem = Annotated[
    str | None, flag("--problem", "primal, dual or perm.", MODELS, show_default="primal")
]
_Formulation = Annotated[
    str | None,
    flag(
        "--formulation",
        "One of the problem's, or a formulation file.",
        MODELS,
        show_default="its first",
    ),
]
_Layer = Annotated[str | None, flag("--layer", "A modelling layer.", MODELS, show_default="matrix")]


@spelt_out
def reduce(
    problem: _Problem = None,
    formulation: _Formulation = None,
    layer: _Layer = None,
    solver: flags.Solver = "highs",
    option: flags.Option = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    out: Annotated[Path, flag("--out", "The folder for the report.")] = Path("reduced"),
    overwrite: Annotated[
        bool, flag("--overwrite", "Replace the files in --out that have the report's names.")
    ] = False,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
    **shared: Unpack[flags.SourceFlags],
) -> None:
    """Shrink one false answer, crash or hang to a bug report. The flags must name one solve."""
    found = experiments.reduce(**passed_on(locals()))

    from experiments.console.reduce import show

    show(found, out)
