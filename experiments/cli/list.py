"""The command ``list``."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from experiments.console import terminal

if TYPE_CHECKING:
    from models.catalog import Layer, Solver

_YOUR_OWN = [
    ("run ./FILE.py", "a study: jobs(plan) and table(rows)"),
    ("--family ./FILE.py", "random weights: draw(rng, n)"),
    ("--formulation ./FILE.py", "a model: LAYER and build(p, q)"),
    ("--solver ./FILE.py", "a solver: solve(program, options, time_limit)"),
    ("--solver [NAME=]PATH", "a build of the highs, scip, cbc or glpsol executable"),
]


def show() -> None:
    """Show the studies, families, problems, layers and solvers, and which are installed."""
    import models
    from experiments.instances import FAMILIES
    from experiments.studies import load_study, study_names

    tables: dict[tuple[str, ...], Sequence[Sequence[str]]] = {
        ("study", "question"): [(name, load_study(name).question) for name in study_names()],
        ("family", "weights"): [(name, family.description) for name, family in FAMILIES.items()],
        ("problem", "formulations"): [(name, ", ".join(f)) for name, f in models.PROBLEMS.items()],
        ("layer", "what it is", "installed"): _availability(models.LAYERS),
        ("solver", "what it is", "installed"): _availability(models.SOLVERS),
        ("your own", "what it is"): _YOUR_OWN,
    }
    for header, rows in tables.items():
        terminal.print_table(header, rows)
        terminal.say()


def _availability(entries: "Mapping[str, Layer | Solver]") -> list[tuple[str, ...]]:
    return [
        (name, entry.description, "yes" if entry.installed else f"no: {entry.needs.install}")
        for name, entry in entries.items()
    ]
