"""From one solve that is wrong or failed to a bug report that stands alone."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from experiments.api import selection, values
from experiments.errors import InputError
from experiments.files.writing import check_outputs
from experiments.instances import Instance
from experiments.jobs import Limits, Row, Setup
from experiments.judging import Verdict
from experiments.judging.reduce.search import Reduction, Search, Trial
from experiments.report import bug
from experiments.report.terminal import note
from experiments.running.trials import trials

__all__ = ["Reduction", "reduce"]

_DEFAULT_SECONDS = 60
# A smaller case that takes this many times as long as the original has hung, and is of no use.
_PATIENCE, _LEAST_SECONDS = 10, 2


def reduce(
    *,
    out: str | Path,
    input: str | Path | None = None,
    family: str | None = None,
    sizes: int | str | None = None,
    instances: int | None = None,
    instance: int | str | None = None,
    normalize: bool = False,
    header: bool | None = None,
    problem: str | None = None,
    formulation: str | None = None,
    layer: str | None = None,
    solver: str | Path = "highs",
    option: Any = None,
    seed: int = 0,
    overwrite: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
) -> Reduction | None:
    """Shrink one false answer, and write its report to ``out``. None if the answer is not false.

    The keywords are the flags of ``barysimplex reduce``. After Ctrl-C the report of the best case
    so far is written, and then ``KeyboardInterrupt`` is raised.
    """
    folder = values.path(out, "--out")
    file = None if input is None else values.path(input, "--input")
    source = selection.InstanceFlags(file, family, sizes, instances, instance, normalize, header)
    chosen = _one_instance(source, values.whole(seed, "--seed", least=0))
    setup = _one_setup(problem, formulation, layer, solver, option)
    _check_folder(folder, overwrite, [file, setup.script.path if setup.script else None])
    seconds = _DEFAULT_SECONDS if time_limit is None else values.seconds(time_limit)
    memory_mb = None if memory_limit is None else values.megabytes(memory_limit)

    with trials(Limits(seconds, memory_mb)) as trial:
        fault = trial(chosen, setup)
        note(f"{chosen.name}, {bug.route(setup)}: {bug.outcome(fault)}")
        if not fault["cause"]:
            _check_answered(fault)
            return None
        seconds = min(seconds, max(round(_PATIENCE * fault["total_s"]), _LEAST_SECONDS))
        brief = partial(trial, limits=Limits(seconds, memory_mb))
        return _carry_out(Search(chosen, setup, fault, note), brief, folder, seconds)


def _carry_out(search: Search, trial: Trial, folder: Path, seconds: float) -> Reduction:
    try:
        search.run(trial)
    finally:  # Whatever ended the search, what it has found is kept.
        if (found := search.result) is not None:
            bug.write(found, folder, seconds, note)
            if not found.finished:
                note(f"stopped early; the best case so far (n = {found.case.n}) is in {folder}")
    if found is None:
        raise InputError(
            "the fault does not show again once the weights are decimals that sum to exactly 1; "
            "it comes and goes, or turns on their rounding, so no report would prove it"
        )
    return found


def _one_instance(source: selection.InstanceFlags, seed: int) -> Instance:
    found = source.select(seed)
    if len(found) > 1:
        needed = "--instance NAME" if source.input else "one each of --family, --sizes, --instance"
        raise InputError(
            f"reduce takes one solve, and these flags name {len(found):,} instances; give {needed}"
        )
    return found[0]


def _one_setup(problem: Any, formulation: Any, layer: Any, solver: Any, option: Any) -> Setup:
    given = {"--problem": problem, "--formulation": formulation, "--layer": layer}
    for flag, value in (given | {"--solver": solver}).items():
        if value is not None and len(found := values.names(value, flag)) > 1:
            raise InputError(f"reduce takes one solve, and {flag} names {len(found)}; give one")
    # What is left open takes its first choice, as in ``models.solve``.
    model = selection.select_formulations(problem, formulation)[0]
    return selection.select_setups([model], "matrix" if layer is None else layer, solver, option)[0]


def _check_folder(folder: Path, overwrite: bool, inputs: list[Path | None]) -> None:
    """Before the work, so that none of it is lost."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"--out: {nearest} is not a folder that can be written to")
    taken = [folder / name for name in bug.FILES if os.path.lexists(folder / name)]
    check_outputs(list(taken), inputs)
    for path in taken:
        if path.is_dir():
            raise InputError(f"{path} is a folder; choose another --out")
        if not overwrite:
            raise InputError(f"{path} exists; choose another --out, or pass --overwrite")


def _check_answered(row: Row) -> None:
    limits = {Verdict.TIME_LIMIT: "--time-limit", Verdict.MEMORY_LIMIT: "--memory-limit"}
    if row["verdict"] not in (Verdict.CORRECT, Verdict.FAILED):
        advice = f"; raise {limits[row['verdict']]}" if row["verdict"] in limits else ""
        raise InputError(
            f"this solve ended as {row['verdict']}, and only one that is wrong or failed "
            f"can be reduced{advice}"
        )
