"""``experiments.run``: the built-in studies, and users' own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

import pandas as pd

from experiments.api import selection, values
from experiments.api.execution import carry_out, names_by_column, running
from experiments.api.keywords import ReadKeywords, spelt_out
from experiments.api.results import Results
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.files.writing import check_outputs
from experiments.jobs import name_of
from experiments.store.claiming import check_study_name
from experiments.store.commandline import comma_list, command_line, has_folder
from experiments.studies import COMPARE, load_script, load_study, study_names
from experiments.study import PROFILES, GridOverride, Study
from experiments.study.sample import MOST_IN_BLOCKS, SEEDED_SINGLY
from models.catalog import LAYERS, PROBLEMS, SOLVERS, Layer, Solver
from models.user_files.script import Script


@spelt_out
def run(
    *studies: values.Choices,
    profile: str = "quick",
    family: values.Choices | None = None,
    sizes: int | str | Sequence[int] | None = None,
    instances: int | str | Mapping[str, int] | None = None,
    solved: int | None = None,
    formulation: values.Choices | None = None,
    solver: values.Choices | None = None,
    layer: str | Sequence[str] | None = None,
    input: str | Path | pd.DataFrame | None = None,
    normalize: bool = False,
    seed: int = 0,
    strict: bool = False,
    overwrite: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    scheduler: str | None = None,
    latex: bool = False,
    figures: str | None = None,
    **shared: Unpack[ReadKeywords],
) -> Results:
    """Run studies, and write their tables, figures and report.

    The keywords are the flags of ``barysimplex run``. One that takes several values takes a list,
    one value, or text with commas. A study that has no use for one of them says so.

    Parameters
    ----------
    *studies
        Names of built-in studies, or paths of study scripts. With none, all built-in ones run.
    profile
        How much to run: ``"smoke"``, ``"quick"`` or ``"full"``.
    family, sizes
        In place of the profile's: the families, by name or as the paths of family files, and the
        values of n. With sizes alone, the three main studies draw ``"dirichlet"`` weights.
    instances
        How many instances to draw of each. A mapping such as ``{"gaps": 10}`` gives a count to each
        study that it names, and the others keep their own.
    solved
        How many instances of each sample ``uniqueness`` and ``determinant`` also give to a solver.
    formulation, solver, layer
        In place of a study's own, given as for ``compare``.
    input, normalize, header, p_column, q_column, label_column, sheet, rows, decimal, skip_missing
        A file or DataFrame of weights in place of random ones, read as by ``compare``.
    seed, strict, overwrite, out, jobs, time_limit, memory_limit, scheduler, latex, figures
        As for ``compare``, but a study may have its own time limit, and a timed one runs one job
        at a time by default.

    Returns
    -------
    Results
        The rows and tables of the folder.

    Raises
    ------
    ValueError, OSError
        As for ``compare``.
    """
    reading = ReadOptions.from_keywords(shared)
    settings = running(
        seed, jobs, time_limit, memory_limit, scheduler, out, overwrite, latex, figures
    )
    if profile not in PROFILES:
        raise InputError(f"unknown profile {profile!r}; choose from {', '.join(PROFILES)}")
    source = selection.InstanceFlags(input, family, sizes, instances, None, normalize, reading)
    counts = _counts_by_study(instances)
    families = [] if family is None else selection.select_families(family)
    typed_sizes = [] if sizes is None else selection.select_sizes(sizes)
    models = [] if formulation is None else selection.select_formulations(None, formulation)
    layers = [] if layer is None else selection.select_layers(layer)
    solvers = [] if solver is None else selection.select_solvers(solver)
    # The jobs are sorted, so that the order of a list makes no other experiment.
    grid = GridOverride(
        family=sorted(families) or None,
        sizes=sorted(typed_sizes) or None,
        instances=None if counts or instances in (None, {}) else _count(instances),
        solver=sorted(solvers, key=name_of) or None,
        layer=sorted(layers) or None,
        input=source.read() or None,
        solved=None if solved is None else values.whole(solved, "--solved", 0, SEEDED_SINGLY),
        formulation=sorted(
            models, key=lambda pair: (list(PROBLEMS).index(pair[0]), name_of(pair[1]))
        )
        or None,
    )
    _check_installed(grid)
    given = [name for item in studies for name in values.listed(item)]
    named = values.names(given, "STUDY") if studies else []
    found = [_study(name) for name in named or study_names()]
    if len({study.name for study in found}) < len(found):
        raise InputError("two of these studies have the same name; rename one of the files")
    if unknown := counts.keys() - {study.name for study in found}:
        raise InputError(
            f"--instances names {min(unknown)!r}, which is not among the studies of this run: "
            f"{', '.join(study.name for study in found)}"
        )
    found = [replace(study, instances=counts.get(study.name)) for study in found]
    if settings.out:
        check_outputs([settings.out / study.input_file for study in found], [source.file])

    command = command_line(
        "run",
        *(Path(name).name for name in named),
        profile=profile,
        family=None if family is None else comma_list(sorted(values.names(family, "--family"))),
        sizes=comma_list(grid.sizes),
        instances=",".join(f"{name}={n}" for name, n in sorted(counts.items())) or grid.instances,
        solved=grid.solved,
        formulation=None
        if formulation is None
        else comma_list(selection.items(formulation, "formulation")),
        solver=None if solver is None else comma_list(selection.items(solver, "solver")),
        layer=comma_list(grid.layer),
        **source.recorded(found[0].input_file),
        **settings.flags,
    )
    typed = names_by_column(
        grid.input or (),
        family=family,
        sizes=sizes,
        formulation=formulation,
        layer=layer,
        solver=solver,
    )
    asked_for = {
        "solver": sorted(map(name_of, solvers)),
        "formulation": [model.name for _, model in models if isinstance(model, Script)],
    }
    settings = replace(
        settings,
        command=command,
        profile=profile,
        grid=grid,
        asked_for={column: names for column, names in asked_for.items() if names},
        named=typed,
    )
    return carry_out(found, settings, strict)


def _count(value: object) -> int:
    return values.whole(value, "--instances", 1, MOST_IN_BLOCKS)


def _counts_by_study(instances: object) -> dict[str, int]:
    """The counts of ``--instances STUDY=N,…``, or none if it is one number for all the studies."""
    if isinstance(instances, Mapping):
        items = [f"{name}={count}" for name, count in instances.items()]
    else:
        items = values.names(instances, "--instances") if "=" in str(instances) else []
    counts: dict[str, int] = {}
    for item in items:
        name, equals, text = (part.strip() for part in item.rpartition("="))
        if not equals:
            raise InputError(
                f"--instances takes one number, or STUDY=N for each study, as in "
                f"gaps=10,uniqueness=5000; {item!r} names no study"
            )
        count = _count(text)
        if counts.setdefault(name, count) != count:
            raise InputError(f"--instances gives {name} two different counts")
    return counts


def _check_installed(grid: GridOverride) -> None:
    """A study skips what is not installed, which is wrong for what the user has asked for."""
    entries: dict[str, Layer | Solver] = {**LAYERS, **SOLVERS}
    for name in (*(grid.layer or ()), *(grid.solver or ())):
        if isinstance(name, str) and not entries[name].installed:
            raise InputError(f"{name} is not installed; run {entries[name].needs.install}")


def _study(name: str) -> Study:
    if name == COMPARE:
        raise InputError("compare is a command of its own, not a study")
    if not name.endswith(".py") and not has_folder(name):
        return load_study(name)
    check_study_name(Path(name).stem)
    return load_script(values.path(name, "STUDY"))
