"""Finding the plainest ``reproduce.py`` that shows a fault, by running each candidate."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from experiments.bugs.faults import Fault
from experiments.bugs.proof import nonzeros
from experiments.bugs.report.finding import Finding
from experiments.bugs.report.limited import run_script
from experiments.bugs.report.words import has_block, has_template, render
from experiments.bugs.variants import built_in, is_direct, is_users_model, request_of
from experiments.files.writing import write_text
from experiments.jobs import Setup
from experiments.store.commandline import shell_join
from models import Status, catalog
from models.executables import builds

_START_UP_S = 60
_CANNOT_RUN = 2
_OF_OBJECTIVE = (Fault.SUBOPTIMAL, Fault.SUPEROPTIMAL)
_WITHOUT_READER, _READER_ONLY = ("clarabel", "glop"), ("cplex",)
_GIVE_THE_POINT = {
    "cbc-executable": "-solution stdout",
    "glpk-executable": "--output solution.txt",
    "highs-executable": "--solution_file solution.txt",
    "scip-executable": "-c 'display solution' -c quit",
}


@dataclass(frozen=True)
class Attempt:
    """One candidate for ``reproduce.py`` and, once it has run, what came of it."""

    template: str
    file: str | None = None
    """The model file that the engine's own reader is given. None if the script holds the data."""
    command: tuple[str, ...] = ()
    """The solver's command line, if it is an executable."""
    argument: Path | None = None
    """The user's solver, if the script cannot find it unaided."""
    from_point: bool = False
    """Whether to work out the objective from the point, where the solver's own figure is right."""
    source: str = ""
    status: int | None = None
    log: str = ""
    shows: bool = False

    @property
    def ran(self) -> bool:
        return self.status not in (None, _CANNOT_RUN)

    @property
    def shell_command(self) -> str:
        """The command for a person to type. It gives the point, which may belie the log."""
        return f"{shell_join(self.command)} {_GIVE_THE_POINT[self.template]}"


def write_reproducer(finding: Finding, folder: Path, summary: str) -> tuple[Attempt, list[Attempt]]:
    """Write ``reproduce.py`` and ``solver.log``. Return that attempt, and every one made."""
    tried: list[Attempt] = []
    for attempt in candidates(finding.setup, finding.program.maximize):
        # A file may split a row in two, and not every template can read the duals.
        gives_duals = not attempt.file and has_block(f"reproduce/{attempt.template}.py", "duals")
        if finding.row["cause"] == Fault.WRONG_DUALS and not gives_duals:
            continue
        # Both model files are always tried, so that the report can speak for each.
        if attempt.file or not any(done.shows for done in tried):
            done = _run(attempt, finding, folder, summary)
            trusts_figure = finding.row["cause"] in _OF_OBJECTIVE and not _needs_point(finding)
            if attempt.file and done.ran and not done.shows and trusts_figure:
                again = _run(replace(attempt, from_point=True), finding, folder, summary)
                done = again if again.shows else done
            tried.append(done)
    chosen = max(tried, key=lambda attempt: (attempt.shows, attempt.ran))
    write_text(folder / "reproduce.py", chosen.source)
    write_text(folder / "solver.log", chosen.log)
    return chosen, tried


def candidates(setup: Setup, maximize: bool) -> Iterator[Attempt]:
    """From the script that needs least to the one that needs barysimplex itself."""
    if not is_direct(setup):
        if _has_plain_route(setup):
            yield Attempt(catalog.LAYERS[setup.layer].needs.name)
    elif setup.script:
        yield Attempt("solver-file")
        yield Attempt("solver-file", argument=setup.script.path)
    else:
        yield from _through_own_interface(setup, maximize)
    own = setup.executable or setup.script
    yield Attempt("suite", argument=own.path if own else None)


def _has_plain_route(setup: Setup) -> bool:
    """Whether the template of the setup's layer can build this model and call this solver."""
    is_plain = not (request_of(setup).options or is_users_model(setup))
    # The layers read only 8 digits of CBC's solution, which would look like another fault.
    can_call = setup.layer in ("pulp", "pyomo") and setup.solver in ("highs", "scip", "glpk")
    can_call |= catalog.LAYERS[setup.layer].stock  # Whatever the library loses is then the fault.
    return is_plain and can_call and not built_in(setup).in_rounds


def _through_own_interface(setup: Setup, maximize: bool) -> Iterator[Attempt]:
    engine, own = catalog.engine_of(setup.target), setup.executable
    name = own.engine if own else engine.name
    # These two cannot read the sense of the objective from an MPS file.
    files = ("model.lp", "model.mps") if name in ("cbc", "glpk") else ("model.mps", "model.lp")
    has_library = own is None and has_template(f"reproduce/{name}.py")
    if own or (
        name in builds.COMMAND_LINES and engine.needs.is_executable and engine.needs.installed
    ):
        for file in files:
            arguments = builds.COMMAND_LINES[name].arguments(file, request_of(setup).options)
            if name == "cbc" and file == "model.mps" and maximize:
                arguments.insert(-1, "-max")
            command = own.path.name if own else engine.needs.name, *arguments
            yield Attempt(f"{name}-executable", file, command, own.path if own else None)
    elif has_library and name not in _WITHOUT_READER:
        yield from (Attempt(name, file) for file in files)
    if has_library and name not in _READER_ONLY:
        yield Attempt(name)


def _run(attempt: Attempt, finding: Finding, folder: Path, summary: str) -> Attempt:
    source = script_source(attempt, finding, folder, summary)
    write_text(folder / "reproduce.py", source)
    arguments = ["reproduce.py", *([str(attempt.argument)] if attempt.argument else [])]
    limits = replace(finding.limits, seconds=finding.limits.seconds + _START_UP_S)
    status, log = run_script(arguments, folder, limits)
    if attempt.argument:
        log = log.replace(f"{attempt.argument.parent}{os.sep}", "")
    if catalog.engine_of(finding.setup.target).licensed:
        log = re.sub(r"(?im)^.*(licen[cs]e|username).*\n", "", log)
    if finding.row["cause"] == Fault.CRASH:
        shows = status not in (0, None, _CANNOT_RUN)
    else:
        shows = status == 1 and ("The fault shows." in log or "Timeout (" in log)
    return replace(attempt, source=source, status=status, log=log, shows=shows)


def script_source(attempt: Attempt, finding: Finding, folder: Path, summary: str) -> str:
    setup, program, found = finding.setup, finding.program, finding.reduction
    vectors = program.cost, program.x_lower, program.x_upper, program.integer
    matrix, sides = program.matrix.tolil(), (program.lower.tolist(), program.upper.tolist())
    terms = [dict(zip(*row, strict=True)) for row in zip(matrix.rows, matrix.data, strict=True)]
    weights = found.case.instance.weights() if found and attempt.template == "suite" else ()
    optimum, best = float(finding.proof.optimum(program)), nonzeros(finding.proof.x)
    return render(
        f"reproduce/{attempt.template}.py",
        summary=summary.replace("\\", "\\\\").replace('"', "'"),
        setup=setup,
        options=dict(request_of(setup).options),
        fault=str(finding.row["cause"]),
        truth=finding.proof.status.value,
        file=attempt.file,
        reads_point=attempt.from_point or not attempt.file or _needs_point(finding),
        command=attempt.command,
        template=attempt.template,
        optimum=optimum,
        best=[float(best.get(j, 0)) for j in range(len(program.cost))],
        maximize=program.maximize,
        is_finite=math.isfinite(finding.row.get("residual") or 0),
        is_mip=bool(program.integer.any()),
        columns=zip(*(vector.tolist() for vector in vectors), strict=True),
        rows=zip(sides[0], terms, sides[1], strict=True),
        weights=[vector.tolist() for vector in weights],
        raised=re.findall(r", line \d+: (\w+)", finding.row.get("message", ""))[:1],
        tolerances=finding.tolerances,
        gap=f"{finding.tolerances.gap or finding.tolerances.violation * max(1, abs(optimum)):.9g}",
        seconds=finding.limits.seconds,
        statuses=" ".join(status.name for status in Status),
        **_solver_paths(setup, attempt, folder),
    )


def _needs_point(finding: Finding) -> bool:
    """Whether the fault can be told only from the solver's point, and not from its own figures."""
    if (cause := finding.row["cause"]) in _OF_OBJECTIVE:
        return bool(finding.tolerances.relative)
    is_infeasible = finding.proof.status == Status.INFEASIBLE
    return cause == Fault.VIOLATION or (cause == Fault.FALSE_OPTIMAL and is_infeasible)


def _solver_paths(setup: Setup, attempt: Attempt, folder: Path) -> dict[str, object]:
    """Where the script looks for the user's files."""
    own, file = setup.script or setup.executable, setup.formulation_file
    nearby = path_from(folder, own.path) if own else None
    copy = [f"scripts/solver/{setup.script.name}.py"] if setup.script else []
    return {
        "solver_paths": [nearby, *copy] if nearby else copy,
        "default_solver": nearby or (attempt.command or [setup.solver])[0],
        "formulation_path": file and f"scripts/formulation/{file.name}.py",
    }


def path_from(folder: Path, file: Path) -> str | None:
    """The way from a folder to a file, unless it would tell of the machine's layout."""
    file, folder = file.parent.resolve() / file.name, folder.resolve()
    for base in (Path.cwd(), folder.parent, file.parent):
        if base != base.parent and file.is_relative_to(base) and folder.is_relative_to(base):
            way = os.path.relpath(file, folder)
            return way if way.startswith("../") else f"./{way}"
    return None
