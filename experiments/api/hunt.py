"""``hunt``: try a solver on many small models, and report those that it gets wrong."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from experiments.api import execution, selection, values
from experiments.bugs.hunt import folder, generator
from experiments.bugs.hunt.search import Hunter
from experiments.console import terminal
from experiments.console.hunt import show
from experiments.errors import InputError, NotAllCorrectError, terminated_like_ctrl_c
from experiments.jobs import Limits, Row, Setup
from experiments.judging import Verdict
from experiments.running.pool import Pool
from experiments.running.tasks import SelfCheck
from experiments.store.claiming import locked
from models import catalog

__all__ = ["Hunt", "hunt"]

_DEFAULT_CASES, _DEFAULT_SECONDS = 10_000, 1.0
_REPORTS_PER_CAUSE = 3
# A hunt ends early if most cases fail, once there are this many faults or time limits.
_ENOUGH_FAULTS, _ENOUGH_TIME_LIMITS = 300, 10


@dataclass
class Hunt:
    """What a hunt has found, the rows of its earlier runs included.

    Attributes
    ----------
    folder : Path
        Holds ``hunt.csv`` and ``bugs/``.
    solver : str
        The solver's name and version.
    verdicts, faults : Counter
        The number of cases with each verdict, and of faults with each cause.
    reports : dict
        The cause of each fault that has a report, by the report's folder.
    """

    folder: Path
    solver: str
    verdicts: Counter[str] = field(default_factory=Counter)
    faults: Counter[str] = field(default_factory=Counter)
    reports: dict[Path, str] = field(default_factory=dict)

    def summarize(self) -> None:
        """Print what the command prints."""
        show(self.solver, self.verdicts, self.faults, self.reports, self.folder / folder.TABLE)


def hunt(
    *,
    out: str | Path,
    solver: str | Path = "highs",
    option: str | Iterable[str] | Mapping[str, object] | None = None,
    cases: int | None = None,
    case: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    strict: bool = False,
) -> Hunt:
    """Look for a solver's bugs on small random LPs and MIPs whose optimum is proved.

    Parameters
    ----------
    out : path
        The folder for the results. An unfinished hunt in it is resumed.
    cases, case : int, optional
        How many cases to try (10,000 by default), or else the number of a single case.
    time_limit : float, optional
        Seconds for each case, 1 by default. Only a solver that runs on past it has hung.
    solver, option, seed, jobs, memory_limit, scheduler, overwrite, strict
        As for ``compare``, but with one solver.

    Returns
    -------
    Hunt

    Raises
    ------
    InputError
        If an argument is not valid, or ``out`` holds another hunt.
    NotAllCorrectError
        If ``strict`` is set and there is a fault. Its ``results`` is the ``Hunt``.
    """
    settings = execution.running(seed, jobs, time_limit, memory_limit, scheduler)
    limits = Limits(settings.time_limit or _DEFAULT_SECONDS, settings.memory_limit_mb)
    path, numbers, setup = values.path(out, "--out"), _numbers(cases, case), _setup(solver, option)
    modules = ["experiments.bugs.hunt.trial", *catalog.preload("matrix", setup.target)]
    with terminated_like_ctrl_c(), Pool(modules, scheduler, terminal.note) as pool:
        pool.set_width(settings.jobs)
        build = pool.run(SelfCheck(setup), limits)["build"]
        own = setup.script or setup.executable
        manifest = {
            "solver": setup.solver,
            "version": build,
            "digest": own.digest if own else None,
            "options": dict(setup.options),
            "seed": settings.seed,
            "first case": numbers.start,
            "time limit": limits.seconds,
            "memory limit": limits.memory_mb,
            "generator": generator.VERSION,
        }
        path.mkdir(parents=True, exist_ok=True)
        with locked(path):
            folder.claim(path, manifest, overwrite)
            found = Hunt(path, setup.solver if build == "unknown" else f"{setup.solver} {build}")
            try:
                _carry_out(Hunter(pool, setup, settings.seed, limits), numbers, found)
            except KeyboardInterrupt:
                again = "the same command without --overwrite" if overwrite else "the same command"
                terminal.note(f"stopped; what was found is in {path}, and {again} carries on")
                raise
    if strict and found.faults:
        raise NotAllCorrectError(found)
    return found


def _carry_out(search: Hunter, numbers: range, found: Hunt) -> None:
    def count(row: Row) -> None:
        found.verdicts[str(row["verdict"])] += 1
        if cause := str(row["cause"]):
            found.faults[cause] += 1
            if found.faults[cause] <= _REPORTS_PER_CAUSE:
                report = found.folder / folder.BUGS / str(row["case"])
                if (report / "README.md").exists() or search.report(row["case"], cause, report):
                    found.reports[report] = cause

    with terminal.progress() as progress:
        for row in folder.stored_rows(found.folder, numbers.start):
            count(row)
        for row in search.rows(numbers[found.verdicts.total() :]):
            folder.append(found.folder, row)
            count(row)
            progress("cases", done := found.verdicts.total(), len(numbers))
            faults, slow = found.faults.total(), found.verdicts[Verdict.TIME_LIMIT]
            is_enough = faults >= _ENOUGH_FAULTS or slow >= _ENOUGH_TIME_LIMITS
            if is_enough and found.verdicts[Verdict.CORRECT] < done / 2 and done < len(numbers):
                terminal.note(f"stopping after {done:,} cases, since the solver fails on most")
                break


def _numbers(cases: int | None, case: int | None) -> range:
    if case is None:
        return range(_DEFAULT_CASES if cases is None else values.whole(cases, "--cases", least=1))
    if cases is not None:
        raise InputError("give --case or --cases, not both")
    return range(number := values.whole(case, "--case", least=0), number + 1)


def _setup(solver: object, option: object) -> Setup:
    if len(names := values.names(solver, "--solver")) > 1:
        raise InputError(f"hunt takes one solver, and --solver names {len(names)}; give one")
    (setup,) = selection.select_setups([("primal", "paper")], "matrix", solver, option)
    for key, text in setup.options:
        try:
            loosest = 1e-4 if "gap" in key.lower() else 1e-6
            is_loose = re.search("gap|tol|epsilon", key.lower()) and float(text) > loosest
        except ValueError:
            continue
        if is_loose:
            raise InputError(
                f"--option {key}={text} allows errors that hunt would report as faults; "
                f"give at most {loosest:g}"
            )
    return setup
