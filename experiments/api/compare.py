"""``experiments.compare``: every combination of the chosen models and solvers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

import closedform as cf
from experiments.api import selection, values
from experiments.api.execution import carry_out, names_by_column, running
from experiments.api.keywords import spelt_out
from experiments.api.results import Results
from experiments.errors import InputError
from experiments.files.writing import check_outputs
from experiments.instances import Given, Instance
from experiments.jobs import name_of
from experiments.store.commandline import comma_list, command_line, list_flags, without_folder
from experiments.store.folder import stored_manifest
from experiments.studies import COMPARE, load_study
from experiments.studies import compare as comparison
from models.user_files.script import Script
from models.weights import Weights


@spelt_out
def compare(
    *,
    p: Weights | None = None,
    q: Weights | None = None,
    problem: str | Sequence[str] | None = None,
    formulation: values.Choices | None = None,
    layer: str | Sequence[str] | None = None,
    solver: values.Choices = "highs",
    option: Mapping[str, object] | str | Sequence[str] | None = None,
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
    **shared: Unpack[selection.InstanceKeywords],
) -> Results:
    """Judge every combination of the chosen models, layers and solvers on the chosen instances.

    The keywords are the flags of ``barysimplex compare``. One that takes several values takes a
    list, one value, or text with commas. Defaults are in brackets.

    Parameters
    ----------
    p, q
        The weights of one instance, in place of ``input``.
    input
        A file of weights, or a pandas DataFrame with the same columns.
    family, sizes, instances
        Random instances, unless weights are given: the families, by name or as the paths of family
        files (``"dirichlet"``); the values of n (10 and 50); and how many of each (20).
    instance
        Only one instance: its index, or its name in ``input``.
    normalize
        Divide the given weights by their sums, as counts need.
    header, p_column, q_column, label_column, sheet, rows, decimal, skip_missing
        How to read ``input``, as the flags of the same names say.
    problem
        Any of ``"primal"``, ``"dual"`` and ``"perm"`` (all).
    formulation
        Names, or paths of formulation files (all but ``"columns"`` and ``"joint"``). A file is run
        once, for its own problem and layer.
    layer
        Modelling layers (Pyomo and PuLP, or ``"matrix"`` for a solver that they cannot call).
    solver
        Names, paths of solver files, or paths of executables, the last also as ``"NAME=PATH"``.
    option
        Options for every solver: a mapping, or ``"KEY=VALUE"`` texts.
    seed
        The seed of everything random.
    strict
        Raise ``NotAllCorrectError`` unless ``Results.all_correct`` holds.
    overwrite
        Delete our earlier files in ``out`` and start afresh.
    out
        The result folder, in which an unfinished run is resumed. By default it is a temporary
        folder that lasts until Python exits.
    jobs
        How many solves to run at once. By default it is one for each core.
    time_limit
        The seconds that one solve may take, building included (60).
    memory_limit
        The memory that one worker may use, in megabytes or as text such as ``"2GB"``.
    scheduler
        The address of a Dask scheduler on whose workers to run.
    latex
        Also write the main table as a LaTeX file.
    figures
        Also write the figures as ``"pdf"`` or ``"svg"``.

    Returns
    -------
    Results
        The rows and tables of the folder.

    Raises
    ------
    ValueError
        If an argument or a user's file is not valid, or ``out`` holds another experiment.
    OSError
        If the machine is at fault, as with a full disk.
    """
    source = selection.InstanceFlags.from_keywords(shared)
    settings = running(
        seed, jobs, time_limit, memory_limit, scheduler, out, overwrite, latex, figures
    )
    stored = stored_manifest(settings.out) if settings.out and not overwrite else None
    earlier = stored.studies[COMPARE].command if stored and COMPARE in stored.studies else ""
    ordered = partial(_in_earlier_order, list_flags(earlier))
    lists = {
        "family": ordered("family", source.family),
        "sizes": ordered("sizes", source.sizes),
        "problem": ordered("problem", problem),
        "formulation": ordered("formulation", formulation),
        "layer": ordered("layer", layer),
        "solver": ordered("solver", solver),
    }
    options = ordered("option", option)

    study = load_study(COMPARE)
    others = source.input, source.family, source.sizes, source.instances, source.instance
    chosen: Sequence[Instance]
    if p is None and q is None:
        chosen = replace(source, family=lists["family"], sizes=lists["sizes"]).select(settings.seed)
    elif p is None or q is None or any(value is not None for value in others):
        raise InputError("give both p and q, and with them no input, family, sizes or instances")
    else:
        source.reading.check_unused("--input")
        chosen = [Given("python", "input", *cf.check_weights(p, q, normalize=source.normalize))]
    formulations = selection.select_formulations(lists["problem"], lists["formulation"])
    setups = selection.select_setups(formulations, lists["layer"], lists["solver"], options)
    asked_for = {
        "solver": list(map(name_of, selection.select_solvers(lists["solver"]))),
        "formulation": [model.name for _, model in formulations if isinstance(model, Script)],
    }

    if overwrite and settings.out:
        check_outputs([settings.out / study.input_file], [source.file])
    command = command_line(
        "compare",
        **(source.recorded(study.input_file) if p is None else {"input": study.input_file}),
        **{name: comma_list(lists[name]) for name in ("family", "sizes")},
        instances=source.instances,
        instance=source.instance,
        **{name: comma_list(lists[name]) for name in ("problem", "formulation", "layer", "solver")},
        option=options,
        **settings.flags,
    )
    study = replace(study, jobs=partial(comparison.jobs, instances=chosen, setups=setups))
    named = names_by_column(
        chosen if isinstance(chosen[0], Given) else (),
        family=source.family,
        sizes=source.sizes,
        problem=problem,
        formulation=formulation,
        layer=layer,
        solver=solver,
    )
    settings = replace(settings, command=command, asked_for=asked_for, named=named)
    return carry_out([study], settings, strict)


def _in_earlier_order(earlier: dict[str, list[str]], flag: str, value: object) -> list[str] | None:
    """A list flag's items, in the order that they had when the folder's run was started.

    Jobs are numbered in that order, which makes no other difference to the experiment.
    """
    if flag == "option":
        given: list[str] | None = selection.option_texts(value)
    else:
        given = None if value is None else selection.items(value, flag)
    default = selection.DEFAULTS.get(flag, [])
    then, now = earlier.get(flag, default), given or default
    recorded = now if flag == "option" else list(map(without_folder, now))
    if earlier and recorded != then and sorted(recorded) == sorted(then):
        return [now[recorded.index(item)] for item in then]
    return given
