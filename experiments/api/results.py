"""A result folder as a Python object: ``load``, and what ``run`` and ``compare`` return."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.api import values
from experiments.report import terminal
from experiments.report.console.run import summarize
from experiments.report.pages import write_pages
from experiments.report.sections import Section, read_sections, write_section
from experiments.store.columns import COLUMNS
from experiments.store.folder import Folder
from experiments.study import Study


class Results:
    """The contents of a result folder."""

    runs: pd.DataFrame
    """``runs.csv``. Missing text is "", and a missing number is NaN or ``pd.NA``."""
    tables: dict[str, pd.DataFrame]
    """By study. One that has too few rows to make a table is left out."""
    manifest: dict[str, Any]
    folder: Path

    def __init__(self, folder: Folder, studies: Sequence[Study] = ()) -> None:
        solves = folder.all_solves()
        if folder.solves.resaved:
            terminal.note(
                f"{folder.solves.path} has been saved again by a spreadsheet or an editor, "
                "which may have rounded its numbers"
            )
        self._stored, self._sections = folder, read_sections(folder, solves, studies)
        named = [study.name for study in studies] or list(folder.manifest.studies)
        self._named: list[Section] = [s for s in self._sections if s.study.name in named]
        optional = [name for name, kind in COLUMNS.items() if kind is int]
        self.runs = solves.astype(dict.fromkeys(optional, "Int64") | {"n": int, "job": int})
        self.tables = {s.study.name: s.table for s in self._sections if s.table is not None}
        self.manifest = folder.manifest.as_json()
        self.folder = folder.path

    @property
    def all_correct(self) -> bool:
        """Whether the studies that were asked for are complete, with every answer correct."""
        return not any(len(section.failures) or section.caveats for section in self._named)

    def summarize(self) -> None:
        """Print what the command prints."""
        summarize(self._stored, self._named)

    def __repr__(self) -> str:
        return f"<Results in {self.folder}: {len(self.runs):,} runs; tables {list(self.tables)}>"


def load(folder: str | Path) -> Results:
    """Open a result folder. This writes nothing, and runs no code that the folder holds."""
    return Results(Folder(values.path(folder, "DIR")))


def rebuild(folder: str | Path) -> Results:
    """Write a folder's tables, figures and reports again from its stored rows."""
    return write_results(Folder(values.path(folder, "DIR")))


def write_results(folder: Folder, studies: Sequence[Study] = ()) -> Results:
    results = Results(folder, studies)
    for section in results._sections:
        write_section(folder, section)
    write_pages(folder, results._sections)
    results.manifest = folder.manifest.as_json()
    return results
