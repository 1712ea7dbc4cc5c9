"""The folder that ``reduce`` and ``hunt`` write: a bug report for a solver's maintainer."""

import os
from pathlib import Path

from experiments.bugs.report import certificate, readme
from experiments.bugs.report.finding import Finding, Tolerances
from experiments.bugs.report.limited import run_script
from experiments.bugs.report.reproducer import write_reproducer
from experiments.bugs.variants import request_of
from experiments.files.writing import replacing, write_text
from experiments.jobs import Limits, Setup
from models.executables import builds
from models.lpfile import write_lp, write_mps

__all__ = ["REPORT_FILES", "Finding", "Tolerances", "solver_files", "write_finding"]

REPORT_FILES = (
    "model.lp",
    "model.mps",
    "certificate.py",
    "reproduce.py",
    "solver.log",
    "README.md",
)
"""What every report holds."""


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
    if finding.original is not None:
        with replacing(folder / "original.mps") as mps:
            write_mps(finding.original, mps)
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
