"""Each study's table, findings and figures, from the stored rows alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.errors import InputError, Note
from experiments.files.figures import write_figure
from experiments.files.writing import write_frame, write_text
from experiments.jobs import Row
from experiments.metrics import listed
from experiments.report.codebook import read_codebook
from experiments.report.failures import failures
from experiments.report.latex import latex_table
from experiments.store.folder import Folder
from experiments.store.manifest import StoredStudy, StudyEntry
from experiments.studies import COMPARE, MAIN_STUDIES, load_study, study_names
from experiments.study import Rows, Study, explained, paragraphs
from experiments.study.meanings import TABLES


@dataclass
class Section:
    """One study's part of the report."""

    study: Study
    entry: StudyEntry
    rows: Rows
    failures: pd.DataFrame
    caveats: list[str]
    """What is missing from the table, and why."""
    table: pd.DataFrame | None = None
    """None while there are too few rows to make one."""
    findings: list[str] = field(default_factory=list)
    captions: dict[str, str] = field(default_factory=dict)
    """By the figure's file name."""
    is_stored: bool = False
    """Whether the table and figures were read from the folder, as for a script that was not run."""

    @property
    def solves(self) -> pd.DataFrame:
        return self.rows.solves

    @property
    def remarks(self) -> list[str]:
        """The caveats, and what was noted when the jobs were listed."""
        return [*self.caveats, *self.entry.notes]

    @property
    def is_main(self) -> bool:
        return self.study.name in MAIN_STUDIES

    @property
    def first_findings(self) -> list[str]:
        """Those that stand above the main table."""
        return self.findings if self.is_main else self.findings[:2]

    @property
    def more_findings(self) -> list[str]:
        return self.findings[len(self.first_findings) :]

    @property
    def has_main_table(self) -> bool:
        return self.table is not None and bool(self.study.headings) and not self.main_table.empty

    @cached_property
    def main_table(self) -> pd.DataFrame:
        """The few rows and columns that answer the study's question, if it names them."""
        with explained(self.study.script):
            return self.study.main_table(self.table)

    @cached_property
    def table_caption(self) -> str:
        """What the main table shows, in the study's words or else by its headings."""
        if self.study.table_caption is None:
            headings = listed(map(str, self.main_table.columns))
            return f"{headings}, from the study {self.study.name}."
        with explained(self.study.script):
            return str(self.study.table_caption(self.table))


def read_sections(folder: Folder, solves: pd.DataFrame, named: Sequence[Study]) -> list[Section]:
    """A section per study in the folder. Of users' studies, only the ``named`` ones are run."""
    entries, measurements = folder.manifest.studies, folder.all_measurements()
    ours = [n for n in (*study_names(), COMPARE) if n in entries and entries[n].kept is None]
    studies = {name: load_study(name) for name in ours} | {study.name: study for study in named}
    return [
        _section(
            folder,
            name,
            studies.get(name),
            solves[solves["study"] == name].reset_index(drop=True),
            [job for job in measurements if job["study"] == name],
        )
        for name in dict.fromkeys([*ours, *entries])
    ]


def _section(
    folder: Folder, name: str, study: Study | None, solves: pd.DataFrame, measured: list[Row]
) -> Section:
    entry = folder.manifest.studies[name]
    skipped = dict.fromkeys(f"skipping: {job['skipped']}" for job in measured if "skipped" in job)
    entry = replace(entry, notes=[*entry.notes, *skipped])
    rows = Rows(
        solves=solves,
        measurements=pd.DataFrame([row for job in measured for row in job["rows"]]),
        added_mb=[job.get("added_mb", nan) for job in measured for _ in job["rows"]],
        time_limit=entry.time_limit,
    )
    caveats = [f"A measurement was lost: {job['message']}." for job in measured if "message" in job]
    if (done := len(solves) + len(measured)) < entry.jobs:
        caveats.append(f"{name} is incomplete: {done:,} of {entry.jobs:,} jobs are done.")
    if study is None:
        return _stored_section(folder, name, entry, rows, caveats)

    section = Section(study, entry, rows, failures(folder, study, solves), caveats)
    lacks_rows = (entry.solves and solves.empty) or (entry.measurements and rows.measurements.empty)
    if entry.jobs and not lacks_rows:
        with explained(study.script):
            table = study.table(replace(rows, solves=solves.copy()))
            findings = study.findings(table)
            section.findings = [findings] if isinstance(findings, str) else list(map(str, findings))
        section.table = _flat(table, name)
        section.captions = {file: " ".join(paragraphs(f)) for file, f in study.figures.items()}
    return section


def _flat(table: object, name: str) -> pd.DataFrame:
    """A study's table with its index turned into columns, since the CSV file holds no index."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(f"the table of {name} must be a DataFrame, not {type(table).__name__}")
    frame = pd.DataFrame(table)
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
    levels = (key if isinstance(key, tuple) else (key,) for key in frame.columns)
    return frame.set_axis(["_".join(filter(None, map(str, key))) for key in levels], axis=1)


def _stored_section(
    folder: Folder, name: str, entry: StudyEntry, rows: Rows, caveats: list[str]
) -> Section:
    stored = entry.kept or StoredStudy("", [], {})
    study = Study(name, stored.question, stored.definitions, lambda plan: (), lambda rows: None)
    table = folder.stored_table(study.table_file, stored.text_columns)
    # Without the script's main_rows, headings serve only if they name columns of the whole table.
    is_headed = table is not None and set(stored.headings) <= set(table.columns)
    meanings = TABLES | read_codebook(folder.path).get(study.table_file, {})
    study = replace(study, headings=stored.headings if is_headed else {}, meanings=meanings)
    if table is None:
        caveats.append(f"{name} has no table yet; run its script again to make one.")
    captions = {file: text for file, text in stored.captions.items() if folder.holds(file)}
    faults = failures(folder, study, rows.solves)
    return Section(study, entry, rows, faults, caveats, table, stored.findings, captions, True)


def write_section(folder: Folder, section: Section) -> None:
    """Write a study's table and figures into the folder."""
    study, table = section.study, section.table
    if section.is_stored or table is None:
        return
    write_frame(folder.path / study.table_file, table)
    if (stored := folder.manifest.studies[study.name].kept) is not None:
        stored.findings = section.findings
        is_number = table.infer_objects().dtypes.map(pd.api.types.is_numeric_dtype)
        stored.text_columns = [name for name, numeric in is_number.items() if not numeric]
        folder.save_manifest()
    write_figures(folder.path, section, ".png")


def write_for_paper(
    folder: Folder, sections: Sequence[Section], figures: str | None, latex: bool, note: Note
) -> list[Path]:
    """Write each study's figures in the format ``figures``, and with ``latex`` its main table."""
    written = []
    for section in sections:
        if section.table is None:
            continue
        if figures and section.is_stored and section.captions:
            note(
                f"the figures of {section.study.name} stay PNG: only its script can draw them, "
                "and report runs no code from a result folder"
            )
        elif figures:
            written += write_figures(folder.path, section, f".{figures}")
        if latex and len(section.table.columns):
            written.append(path := folder.path / f"{section.study.name}.tex")
            write_text(path, latex_table(section.main_table, section.table_caption, path.stem))
    return written


def write_figures(
    folder: Path, section: Section, suffix: str, most: int | None = None
) -> list[Path]:
    """Draw a study's figures, or the first few, in the format that ``suffix`` names."""
    names = list(section.study.figures)[:most]
    paths = [(folder / name).with_suffix(suffix) for name in names]
    for path, draw in zip(paths, section.study.figures.values(), strict=False):
        write_figure(path, _drawn, section.study, draw, section.table, section.rows)
    return paths


def _drawn(
    study: Study, draw: Callable[[pd.DataFrame, Rows], object], table: pd.DataFrame, rows: Rows
) -> Any:
    with explained(study.script):
        drawing: Any = draw(table, rows)
        drawing = getattr(drawing, "figure", drawing)  # pandas' plots return their axes.
        if study.script is not None and hasattr(drawing, "savefig"):
            drawing.draw_without_rendering()  # A fault in a label shows only now.
    if not hasattr(drawing, "savefig"):
        raise InputError(f"{draw.__name__} of {study.name} must return a matplotlib figure")
    return drawing
