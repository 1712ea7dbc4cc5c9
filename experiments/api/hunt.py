"""``hunt``: try a solver on many small models, and report those that it gets wrong."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from experiments.api import execution, selection, values
from experiments.bugs.hunt import folder, generator
from experiments.bugs.hunt.hunter import SHRINKING_BUDGET_S, Hunter
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.hunt.tally import Tally
from experiments.bugs.trials import Trials
from experiments.bugs.variants import request_of
from experiments.console import terminal
from experiments.console.hunt import show
from experiments.errors import InputError, NotAllCorrectError, terminated_like_ctrl_c
from experiments.jobs import Limits, Row
from experiments.judging import Verdict
from experiments.report.codebook import write_codebook
from experiments.running.pool import Pool
from experiments.running.tasks import SelfCheck
from experiments.store.locking import locked
from models import catalog

__all__ = ["Hunt", "hunt"]

_DEFAULT_CASES, _DEFAULT_SECONDS = 10_000, 1.0
_MOST_REPORTS = 12
_TRIES_PER_GROUP = 3  # A fault that does not show once more gets no report.
# A hunt ends early if most cases fail, once there are this many faults or time limits.
_ENOUGH_FAULTS, _ENOUGH_TIME_LIMITS = 300, 10


class Hunt(Tally):
    __doc__ = Tally.__doc__

    def summarize(self) -> None:
        """Print what the command prints."""
        show(self)


def hunt(
    *,
    out: str | Path,
    solver: str | Path = "highs",
    option: str | Iterable[str] | Mapping[str, object] | None = None,
    kind: str | Iterable[str] | None = None,
    cases: int | None = None,
    case: int | str | Iterable[int | str] | None = None,
    seed: int = 0,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    strict: bool = False,
) -> Hunt:
    """Look for a solver's bugs on small random LPs and MIPs whose right answer is proved.

    Parameters
    ----------
    out : path
        The folder for the results. A hunt in it is carried on with whatever it lacks.
    kind : str or list of str, optional
        What to ask of each case: ``optimum`` (the default), ``restated``, ``feasible``,
        ``infeasible``, ``unbounded``, ``duals``, or ``all``.
    cases, case : optional
        How many cases to try (10,000 by default), or else a list of their numbers.
    time_limit : float, optional
        Seconds for each solve, 1 by default. Only a solver that runs on past it has hung.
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
        If ``strict`` is set and there is a fault, or under 90% of the answers are correct. Its
        ``results`` is the ``Hunt``.
    """
    settings = execution.running(seed, jobs, time_limit, memory_limit, scheduler)
    limits = Limits(settings.time_limit or _DEFAULT_SECONDS, settings.memory_limit_mb)
    path, numbers, kinds = values.path(out, "--out"), _numbers(cases, case), _kinds(kind)
    setup = selection.select_solver(solver, option, "hunt")
    if reason := catalog.engine_of(setup.target).changes_meaning(request_of(setup).options):
        raise InputError(f"--option allows errors that hunt would report as faults: {reason}")
    modules = ["experiments.bugs.hunt.solving", *catalog.preload("matrix", setup.target)]
    with terminated_like_ctrl_c(), Pool(modules, scheduler, terminal.note) as pool:
        pool.set_width(settings.jobs)
        build = pool.run(SelfCheck(setup), limits)["build"]
        hunter = Hunter(Trials(pool, limits), setup, settings.seed)
        kinds = _possible(kinds, hunter)
        path.mkdir(parents=True, exist_ok=True)
        with locked(path):
            manifest, stored = folder.claim(path, _manifest(hunter, build), overwrite)
            write_codebook(path, {folder.TABLE: folder.COLUMNS}, terminal.note)
            if loose := manifest.get(folder.LOOSELY_JUDGED):
                terminal.note(
                    f"the first {loose:,} rows are from an earlier release, which judged more "
                    "loosely and passed some wrong answers; --overwrite judges them again"
                )
            # A longer hunt's further rows count too, unless single cases were asked for.
            stored = [row for row in stored if case is None or row["case"] in numbers]
            found = Hunt(path, setup.solver if build == "unknown" else f"{setup.solver} {build}")
            try:
                _carry_out(hunter, numbers, kinds, stored, found)
            except KeyboardInterrupt:
                again = "the same command without --overwrite" if overwrite else "the same command"
                terminal.note(f"stopped; what was found is in {path}, and {again} carries on")
                raise
    if strict and (found.faults or not found.has_enough_correct):
        raise NotAllCorrectError(found)
    return found


def _manifest(hunter: Hunter, build: str) -> Row:
    """All that decides the row of a case."""
    setup, limits = hunter.setup, hunter.trials.limits
    own = setup.script or setup.executable
    return {
        "solver": setup.solver,
        "version": build,
        "digest": own.digest if own else None,
        "options": dict(setup.options),
        "seed": hunter.seed,
        "time limit": limits.seconds,
        "memory limit": limits.memory_mb,
        "generator": generator.VERSION,
    }


def _carry_out(
    hunter: Hunter, numbers: Sequence[int], kinds: list[Kind], stored: list[Row], found: Hunt
) -> None:
    """Count the stored rows, solve what they lack, and report the first fault of each group."""

    def count(row: Row) -> None:
        found.count(row)
        if row["cause"]:
            group, report = row["group"], folder.report_folder(found.folder, row)
            is_due = group not in found.reported and found.groups[group] <= _TRIES_PER_GROUP
            is_due &= len(found.reported) < _MOST_REPORTS
            exists = (report / "README.md").exists()
            if is_due and not exists:
                terminal.note(
                    f"shrinking case {row['case']} for up to {SHRINKING_BUDGET_S} s, and then "
                    f"writing its report: {group}"
                )
                exists = hunter.report((row["case"], row["kind"]), report)
            if exists:
                found.reports[report] = str(row["cause"])
                found.reported.setdefault(group, report)

    have = {(row["case"], row["kind"]): row for row in stored if row["kind"] in kinds}
    for row in have.values():
        count(row)
    total = len(numbers) * len(kinds) + sum(number not in numbers for number, _ in have)
    lacking = ((n, kind) for n in numbers for kind in kinds if (n, kind) not in have)
    with terminal.progress() as progress:
        for row in hunter.rows(lacking):
            folder.append(found.folder, row)
            count(row)
            progress("solves", done := found.verdicts.total(), total)
            faults, slow = found.faults.total(), found.verdicts[Verdict.TIME_LIMIT]
            is_enough = faults >= _ENOUGH_FAULTS or slow >= _ENOUGH_TIME_LIMITS
            if is_enough and found.verdicts[Verdict.CORRECT] < done / 2 and done < total:
                terminal.note(f"stopping after {done:,} solves, since the solver fails on most")
                break


def _numbers(cases: int | None, case: object) -> Sequence[int]:
    if case is None:
        return range(_DEFAULT_CASES if cases is None else values.whole(cases, "--cases", least=1))
    if cases is not None:
        raise InputError("give --case or --cases, not both")
    return sorted({values.whole(text, "--case", least=0) for text in values.names(case, "--case")})


def _kinds(kind: object) -> list[Kind]:
    asked = [Kind.OPTIMUM] if kind is None else [n.lower() for n in values.names(kind, "--kind")]
    if unknown := [name for name in asked if name not in (*Kind, "all")]:
        raise InputError(f"--kind takes {', '.join(Kind)} or all, not {unknown[0]!r}")
    return [known for known in Kind if known in asked or "all" in asked]


def _possible(kinds: list[Kind], hunter: Hunter) -> list[Kind]:
    if Kind.DUALS not in kinds or hunter.gives_duals():
        return kinds
    if kinds == [Kind.DUALS]:
        raise InputError(f"{hunter.setup.solver} gives no duals; choose another --kind")
    terminal.note(f"skipping the kind duals, since {hunter.setup.solver} gives none")
    return [kind for kind in kinds if kind != Kind.DUALS]
