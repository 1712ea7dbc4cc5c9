"""From one solve that went wrong to a bug report that stands alone."""

import os
from pathlib import Path
from typing import Unpack

from experiments.api import selection, values
from experiments.api.keywords import spelt_out
from experiments.bugs import report
from experiments.bugs.faults import Fault
from experiments.bugs.reduce.reducer import Reducer, Reduction, Trial
from experiments.bugs.reduce.writing import FILES, write
from experiments.bugs.report.words import outcome, route
from experiments.bugs.trials import Trials
from experiments.bugs.variants import built_in
from experiments.console.terminal import note
from experiments.errors import InputError
from experiments.files.writing import check_outputs
from experiments.instances import Instance
from experiments.jobs import Limits, Row, Setup
from experiments.judging import Verdict
from experiments.running.pool import Pool
from models import Status, catalog

__all__ = ["Reduction", "reduce"]

_DEFAULT_SECONDS = 60
# A smaller case that takes this many times as long as the original has hung, and is of no use.
_PATIENCE, _LEAST_SECONDS = 10, 2
# A solver that runs out of time has hung only if it had this long for each entry of U, and at
# least a second.
_HANG_SECONDS_PER_ENTRY = 1e-3


@spelt_out
def reduce(
    *,
    out: str | Path,
    problem: str | None = None,
    formulation: str | Path | None = None,
    layer: str | None = None,
    solver: str | Path = "highs",
    option: object = None,
    seed: int = 0,
    overwrite: bool = False,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    **shared: Unpack[selection.InstanceKeywords],
) -> Reduction | None:
    """Shrink one false answer, crash or hang, and write a bug report.

    Parameters
    ----------
    out : path
        The folder for the report.
    seed, **shared
        The instance and how to read it, as for ``compare``. They must name one instance.
    problem, formulation, layer, solver, option : optional
        As for ``compare``, but one of each. The default layer is ``matrix``.
    overwrite : bool
        Replace the files in ``out`` that have the report's names.
    time_limit, memory_limit : optional
        The limits of each solve. The default is 60 seconds.

    Returns
    -------
    Reduction or None
        None if the solver's answer is right.

    Raises
    ------
    InputError
        If the keywords do not name one solve, the solve needs higher limits or more digits, or
        its fault does not show again.
    KeyboardInterrupt
        After Ctrl-C, once the report of the best case so far is written.
    """
    folder = values.path(out, "--out")
    source = selection.InstanceFlags.from_keywords(shared)
    chosen = _one_instance(source, values.whole(seed, "--seed", least=0))
    setup = _one_setup(problem, formulation, layer, solver, option)
    _check_folder(folder, overwrite, setup, source.file)
    seconds = _DEFAULT_SECONDS if time_limit is None else values.seconds(time_limit)
    memory_mb = None if memory_limit is None else values.megabytes(memory_limit)

    with Pool(["models.matrix.adapter"], note=note) as pool:
        fault = Trials(pool, Limits(seconds, memory_mb)).solve(chosen, setup, fresh=True)
        note(f"{chosen.name}, {route(setup)}: {outcome(fault)}")
        _check_limits(fault, chosen.n, setup, seconds)
        _check_digits(fault, setup)
        if not fault["cause"]:
            return None
        if fault["cause"] == Fault.HANG:
            enough = _HANG_SECONDS_PER_ENTRY * chosen.n**2
        else:
            enough = _PATIENCE * fault.get("total_s", seconds)
        limits = Limits(min(seconds, max(round(enough), _LEAST_SECONDS)), memory_mb)
        reducer = Reducer(chosen, setup, fault, note)
        return _search_and_report(reducer, Trials(pool, limits).solve, folder, limits)


def _search_and_report(reducer: Reducer, trial: Trial, folder: Path, limits: Limits) -> Reduction:
    try:
        reducer.run(trial)
    finally:  # Whatever ended the search, what it has found is kept.
        if (found := reducer.result) is not None:
            write(found, folder, limits.seconds, note, limits.memory_mb)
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
        drawn = "one each of --family, --sizes, --instance"
        needed = drawn if source.input is None else "--instance NAME"
        raise InputError(
            f"reduce takes one solve, and these flags name {len(found):,} instances; give {needed}"
        )
    return found[0]


def _one_setup(
    problem: object, formulation: object, layer: object, solver: object, option: object
) -> Setup:
    given = {"--problem": problem, "--formulation": formulation, "--layer": layer}
    for flag, value in (given | {"--solver": solver}).items():
        if value is not None and len(found := values.names(value, flag)) > 1:
            raise InputError(f"reduce takes one solve, and {flag} names {len(found)}; give one")
    # What is left open takes its first choice, as in ``models.solve``.
    model = selection.select_formulations(problem, formulation)[0]
    return selection.select_setups([model], "matrix" if layer is None else layer, solver, option)[0]


def _check_folder(folder: Path, overwrite: bool, setup: Setup, file: Path | None) -> None:
    """Check before the search that its report can be written, so that no work is lost."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"--out: {nearest} is not a folder that can be written to")
    names = *FILES, *report.solver_files(setup)
    taken = [folder / name for name in names if os.path.lexists(folder / name)]
    check_outputs(list(taken), [file])
    for path in taken:
        if path.is_dir():
            raise InputError(f"{path} is a folder; choose another --out")
        if not overwrite:
            raise InputError(f"{path} exists; choose another --out, or pass --overwrite")


def _check_limits(row: Row, n: int, setup: Setup, seconds: float) -> None:
    """Refuse a solve that may only have needed more time or memory."""
    had_time = seconds >= max(1, _HANG_SECONDS_PER_ENTRY * n**2)
    easy_up_to = built_in(setup).easy_up_to
    is_hang = had_time and (easy_up_to is None or n <= easy_up_to)
    if row["verdict"] == Verdict.TIME_LIMIT and not is_hang:
        raise InputError(
            f"this solve ran out of time, and {seconds:g} s is too short to call that a hang "
            f"at n = {n}; raise --time-limit"
        )
    if row["verdict"] == Verdict.MEMORY_LIMIT:
        raise InputError("this solve ran out of memory, which is no fault; raise --memory-limit")


def _check_digits(row: Row, setup: Setup) -> None:
    """Refuse an optimum that is neither right nor provably wrong."""
    if row["verdict"] == Verdict.FAILED and row["status"] == Status.OPTIMAL:
        lost = catalog.rounding(setup.layer, setup.target)
        advice = f"; {lost}, so try --layer matrix" if lost else ""
        raise InputError(f"this answer has too few digits to be judged{advice}")
