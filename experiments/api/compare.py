"""``experiments.compare``."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import closedform as cf
from experiments.api import selection, values
from experiments.api.execution import carry_out, running
from experiments.api.results import Results
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.files.writing import check_outputs
from experiments.instances import Given, Instance
from experiments.store.commandline import command_line, list_flags
from experiments.store.folder import stored_manifest
from experiments.studies import COMPARE, load_study
from experiments.studies import compare as comparison


def compare(
    *,
    p: Any = None,
    q: Any = None,
    input: str | Path | None = None,
    family: str | Sequence[str] | None = None,
    sizes: int | str | Sequence[int] | None = None,
    instances: int | None = None,
    instance: int | str | None = None,
    normalize: bool = False,
    header: bool | None = None,
    problem: str | Sequence[str] | None = None,
    formulation: str | Sequence[str] | None = None,
    layer: str | Sequence[str] | None = None,
    solver: str | Path | Sequence[str | Path] = "highs",
    option: Any = None,
    seed: int = 0,
    strict: bool = False,
    overwrite: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    scheduler: str | None = None,
) -> Results:
    """Judge every combination of the chosen models, layers and solvers on the chosen instances.

    The keywords are the flags of ``barysimplex compare``, and a list flag takes a list or one
    value. ``p`` and ``q`` give one instance in place of ``input``; ``option`` may be a mapping.
    Without ``out``, the folder is a temporary one that lasts until Python exits.
    """
    settings = running(seed, jobs, time_limit, memory_limit, scheduler, out, overwrite)
    stored = stored_manifest(settings.out) if settings.out and not overwrite else None
    earlier = stored.studies[COMPARE].command if stored and COMPARE in stored.studies else ""
    ordered = partial(_in_earlier_order, list_flags(earlier))
    model = {
        "problem": ordered("problem", problem),
        "formulation": ordered("formulation", formulation),
        "layer": ordered("layer", layer),
        "solver": ordered("solver", solver),
    }
    options = ordered("option", selection.option_texts(option))

    study = load_study(COMPARE)
    file = None if input is None else values.path(input, "--input")
    drawn = ordered("family", family), ordered("sizes", sizes), instances, instance
    source = selection.InstanceFlags(file, *drawn, normalize, ReadOptions(header))
    chosen: Sequence[Instance]
    if p is None and q is None:
        chosen = source.select(settings.seed)
    elif p is None or q is None or any(value is not None for value in (file, *drawn)):
        raise InputError("give both p and q, and with them no input, family, sizes or instances")
    else:
        chosen = [Given("python", "input", *cf.check_weights(p, q, normalize=normalize))]
        source = replace(source, input=Path(study.input_file), normalize=False)
    formulations = selection.select_formulations(model["problem"], model["formulation"])
    setups = selection.select_setups(formulations, model["layer"], model["solver"], options)

    if overwrite and settings.out:
        check_outputs([settings.out / study.input_file], [file])
    lists = {"family": source.family, "sizes": source.sizes} | model
    flags = vars(source) | {name: _joined(items) for name, items in lists.items()}
    flags |= flags.pop("reading").flags
    command = command_line("compare", **flags, option=options, **settings.flags)
    study = replace(study, jobs=partial(comparison.jobs, instances=chosen, setups=setups))
    return carry_out([study], replace(settings, command=command), strict)


def _in_earlier_order(earlier: dict[str, list[str]], flag: str, value: Any) -> list[str] | None:
    """A list flag's items, in the order that they had when the folder's run was started.

    Jobs are numbered in that order, which makes no other difference to the experiment.
    """
    default = selection.DEFAULTS.get(flag, [])
    given = value if flag == "option" or value is None else values.names(value, f"--{flag}")
    then, now = earlier.get(flag, default), given or default
    if earlier and _short(now) != then and sorted(_short(now)) == sorted(then):
        return sorted(now, key=lambda item: then.index(_short([item])[0]))
    return given


def _short(items: list[str]) -> list[str]:
    return [Path(item).name if item.endswith(".py") else item for item in items]


def _joined(items: list[str] | None) -> str | None:
    return None if items is None else ",".join(_short(items))
