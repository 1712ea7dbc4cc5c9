"""``list``."""

from collections.abc import Sequence
from typing import Any

import models
from experiments.report import terminal


def show() -> None:
    """Show the studies, families, problems, layers and solvers, and which are installed."""
    from experiments.instances import FAMILIES
    from experiments.studies import load_study, study_names

    tables: dict[tuple[str, ...], Sequence[Sequence[str]]] = {
        ("study", "question"): [(name, load_study(name).question) for name in study_names()],
        ("family", "weights"): [(name, family.description) for name, family in FAMILIES.items()],
        ("problem", "formulations"): [(name, ", ".join(f)) for name, f in models.PROBLEMS.items()],
        ("layer", "what it is", "installed"): _availability(models.LAYERS),
        ("solver", "what it is", "installed"): _availability(models.SOLVERS),
    }
    for header, rows in tables.items():
        terminal.print_table(header, rows)
        terminal.say()


def _availability(entries: Any) -> list[tuple[str, ...]]:
    return [
        (name, entry.description, "yes" if entry.installed else f"no: {entry.needs.install}")
        for name, entry in entries.items()
    ]
