"""``reduce``."""

from pathlib import Path
from typing import Annotated

import experiments
from experiments.cli import flags
from experiments.cli.flags import MODELS, flag

_Problem = Annotated[
    str | None, flag("--problem", "primal, dual or perm.", MODELS, show_default="primal")
]
_Formulation = Annotated[
    str | None, flag("--formulation", "One of the problem's.", MODELS, show_default="its first")
]
_Layer = Annotated[str | None, flag("--layer", "A modelling layer.", MODELS, show_default="matrix")]


def reduce(
    input_file: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: _Problem = None,
    formulation: _Formulation = None,
    layer: _Layer = None,
    solver: flags.Solver = "highs",
    option: flags.Option = None,
    normalize: flags.Normalize = False,
    header: flags.Header = None,
    seed: flags.Seed = 0,
    out: Annotated[Path, flag("--out", "The folder for the report.")] = Path("reduced"),
    overwrite: Annotated[
        bool, flag("--overwrite", "Replace the files in --out that have the report's names.")
    ] = False,
    time_limit: flags.TimeLimit = None,
    memory_limit: flags.MemoryLimit = None,
) -> None:
    """Shrink one wrong or failed solve to a bug report. The flags must name a single solve."""
    from experiments.report import bug

    found = experiments.reduce(
        input=input_file,
        family=family,
        sizes=sizes,
        instances=instances,
        instance=instance,
        problem=problem,
        formulation=formulation,
        layer=layer,
        solver=solver,
        option=option,
        normalize=normalize,
        header=header,
        seed=seed,
        out=out,
        overwrite=overwrite,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    bug.show(found, out)
