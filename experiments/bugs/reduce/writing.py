"""Turning a reduction into a bug report."""

from pathlib import Path

from experiments.bugs.reduce.decimals import text
from experiments.bugs.reduce.optimum import closed_form_proof
from experiments.bugs.reduce.reducer import Reduction, program_of
from experiments.bugs.report import REPORT_FILES, write_finding
from experiments.bugs.report.finding import Finding
from experiments.bugs.report.reproducer import path_from
from experiments.bugs.report.words import render
from experiments.bugs.variants import is_users_model
from experiments.errors import Note
from experiments.files.writing import write_csv
from experiments.instances import FamilyFile, Generated
from experiments.jobs import Limits, Setup
from experiments.store.commandline import command_line

FILES = ("weights.csv", *REPORT_FILES)
"""What the report of ``reduce`` holds."""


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
