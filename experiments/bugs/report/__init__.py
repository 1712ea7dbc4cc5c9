"""The folder that ``reduce`` and ``hunt`` write: a bug report for a solver's maintainer."""

import os
from pathlib import Path

from experiments.bugs.faults import count_ignored, ignored_size
from experiments.bugs.reduce.decimals import text
from experiments.bugs.reduce.optimum import closed_form_proof
from experiments.bugs.reduce.search import Reduction, program_of
from experiments.bugs.report import certificate, readme
from experiments.bugs.report.finding import Finding
from experiments.bugs.report.limited import run_script
from experiments.bugs.report.reproducer import path_from, write_reproducer
from experiments.bugs.report.words import outcome, render, route
from experiments.bugs.variants import is_direct, is_users_model, request_of
from experiments.console.terminal import say
from experiments.errors import Note
from experiments.files.writing import replacing, write_csv, write_text
from experiments.instances import FamilyFile, Generated
from experiments.jobs import Limits, Setup
from experiments.store.commandline import command_line
from models.lpfile import write_lp, write_mps
from models.solvers._executables import builds

__all__ = ["FILES", "outcome", "route", "show", "write"]

REPORT_FILES = (
    "model.lp",
    "model.mps",
    "certificate.py",
    "reproduce.py",
    "solver.log",
    "README.md",
)
"""What every report holds."""
FILES = ("weights.csv", *REPORT_FILES)
"""What the report of ``reduce`` holds."""


def write_finding(finding: Finding, folder: Path) -> bool:
    """Write the report of a fault, and run both of its scripts.

    Returns whether ``reproduce.py`` showed the fault. Raises ``RuntimeError`` if the proof does
    not hold for the model file, which is a fault of barysimplex.
    """
    for name in REPORT_FILES:  # If this is cut short, no file may be left from another case.
        (folder / name).unlink(missing_ok=True)
    with replacing(folder / "model.lp") as lp, replacing(folder / "model.mps") as mps:
        write_lp(finding.program, lp)
        rows = write_mps(finding.program, mps)
    write_text(folder / "certificate.py", certificate.source(finding.program, finding.proof, rows))
    status, output = run_script(["-I", "-S", "certificate.py"], folder, Limits(float("inf")))
    if status != 0:
        raise RuntimeError(f"{folder / 'certificate.py'} does not prove its claim:\n{output}")
    for name, data in solver_files(finding.setup).items():
        with replacing(folder / name) as path:
            path.write_bytes(data)
    chosen, tried = write_reproducer(finding, folder, f"{readme.headline(finding)}.")
    write_text(folder / "README.md", readme.page(finding, chosen, tried, folder))
    return chosen.shows


def solver_files(setup: Setup) -> dict[str, bytes]:
    """What else ``reproduce.py`` needs: copies of the user's files, or a file of options."""
    scripts = {"solver": setup.script, "formulation": setup.formulation_file}
    files = {
        f"scripts/{role}/{name}": data
        for role, script in scripts.items()
        if script is not None
        for name, data in script.contents.items()
    }
    if setup.executable and setup.executable.engine in ("highs", "scip"):
        module = builds.COMMAND_LINES[setup.executable.engine]
        # Otherwise highs would leave a second log in the folder.
        quiet = {"log_file": os.devnull} if setup.executable.engine == "highs" else {}
        options = {**request_of(setup).options, **quiet}
        files[module.OPTIONS_FILE] = module.options_file(options).encode()
    return files


def write(
    found: Reduction, folder: Path, seconds: float, note: Note, memory_mb: float | None = None
) -> None:
    """Write the report of a reduction whose trials had these limits, and tell ``note`` of it."""
    note("writing the report, and running its script")
    case, setup = found.case, found.setup
    (folder / "README.md").unlink(missing_ok=True)
    weights = list(zip(map(text, case.p), map(text, case.q), strict=True))
    write_csv(folder / "weights.csv", "pq", weights)
    commands = [_command("compare", setup, folder, input="weights.csv")]
    if isinstance(drawn := found.instance, Generated):
        is_file = isinstance(drawn.family, FamilyFile)
        family = f"./{drawn.family}.py" if is_file else drawn.family
        flags = {"family": family, "sizes": drawn.n, "seed": drawn.seed}
        commands.insert(
            0, _command("reduce", found.named, Path.cwd(), **flags, instance=drawn.index)
        )
    program = program_of(case, setup)
    finding = Finding(
        program,
        closed_form_proof(case, setup.problem, program),
        setup,
        found.row,
        origin=render("origin.md", found=found, weights=weights, own=is_users_model(setup)),
        commands=commands,
        variants=found.variants,
        limits=Limits(seconds, memory_mb),
        reduction=found,
    )
    if not write_finding(finding, folder):
        note("reproduce.py did not show the fault when it was run; the report says so")


def _command(name: str, setup: Setup, start: Path, **source: object) -> str:
    def named(path: Path) -> str:
        return path_from(start, path) or f"./{path.name}"

    solver, model = setup.script or setup.executable, setup.formulation_file
    return command_line(
        name,
        **source,
        problem=setup.problem,
        formulation=named(model.path) if model else setup.formulation,
        layer=setup.layer,
        solver=named(solver.path) if solver else setup.solver,
        option=[f"{key}={value}" for key, value in setup.options],
    )


def show(found: Reduction | None, folder: Path) -> None:
    """Print the result of ``reduce``, whose report is in ``folder``."""
    if found is None:
        say("The solver's answer is right: nothing to reduce.")
        return
    setup, size = found.setup, ignored_size(found.setup)
    say(f"Reduced from n = {found.instance.n} to n = {found.case.n}: {outcome(found.row)}")
    if is_users_model(setup):
        say(f"The fault may be in {setup.formulation}.py, and not in the solver.")
    elif count_ignored(program_of(found.case, setup), size):
        say(f"It is probably no bug: the solver ignores coefficients of {size:g} or less.")
    where = "with no layer" if is_direct(setup) else f"only as {route(setup)}"
    say(f"It shows {where}. The report is {folder / 'README.md'}")
