"""The folder that ``reduce`` writes: a bug report for a solver's maintainer."""

from pathlib import Path

import models
from experiments.errors import Note
from experiments.files.writing import replacing, write_csv, write_text
from experiments.judging.reduce.decimals import text
from experiments.judging.reduce.proof import prove
from experiments.judging.reduce.search import Reduction, is_direct
from experiments.report.bug import readme, scripts
from experiments.report.bug.words import outcome, route
from experiments.report.terminal import say

__all__ = ["FILES", "outcome", "route", "show", "write"]

FILES = ("weights.csv", "model.lp", "model.mps", "certificate.py", "reproduce.py", "README.md")


def write(found: Reduction, folder: Path, seconds: float, note: Note) -> None:
    """``seconds`` is the limit that each trial had."""
    case, setup = found.case, found.setup
    note("writing the report, and running its script")
    for name in FILES:  # If this is cut short, no file may be left that tells of another case.
        (folder / name).unlink(missing_ok=True)
    write_csv(folder / "weights.csv", "pq", zip(map(text, case.p), map(text, case.q), strict=True))
    for kind in ("lp", "mps"):
        with replacing(folder / f"model.{kind}") as path:
            models.write_model(
                *case.instance.weights(), path, setup.problem, setup.formulation, kind
            )

    proof = prove(case, setup.problem)
    write_text(folder / "certificate.py", scripts.certificate(case, setup, proof))
    script = scripts.reproducer(found, proof, folder, seconds)
    write_text(folder / "reproduce.py", script.source)
    if not script.shows:
        note("reproduce.py did not show the fault when it was run; the report says so")
    write_text(folder / "README.md", readme.page(found, proof, script, folder, seconds))


def show(found: Reduction | None, folder: Path) -> None:
    if found is None:
        say("The solver's answer is right: nothing to reduce.")
        return
    where = "with no layer" if is_direct(found.setup) else f"only as {route(found.setup)}"
    say(f"Reduced from n = {found.instance.n} to n = {found.case.n}: {outcome(found.row)}")
    say(f"It shows {where}. The report is {folder / 'README.md'}")
