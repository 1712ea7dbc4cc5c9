"""Each study's table, findings and figures, from the stored rows alone."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import nan

import pandas as pd

from experiments.compat.rows import named_in
from experiments.compat.tables import with_former_table
from experiments.errors import InputError
from experiments.jobs import Row
from experiments.metrics import listed, title
from experiments.report.codebook import read_codebook
from experiments.report.failures import failures
from experiments.report.formatting import TextColumn, as_text, informative
from experiments.store.commandline import list_flags
from experiments.store.folder import Folder
from experiments.store.manifest import StoredStudy, StudyEntry
from experiments.store.weights import Weights
from experiments.studies import COMPARE, MAIN_STUDIES, load_study, study_names
from experiments.study import Rows, Study, explained, paragraphs
from experiments.study.meanings import TABLES
from experiments.study.shown import left_out, main_table, shown_part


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
    def more_files(self) -> list[str]:
        """The CSV files that the study writes beside its table."""
        return [f"{self.study.name}-{ending}.csv" for ending in self.entry.tables]

    @property
    def disagreements(self) -> list[str]:
        """Where a solver contradicted the closed form, or never agreed with it."""
        said = []
        for solver, part in self.solves.groupby("solver") if "agreement" in self.solves else ():
            where = f"in {self.study.name}, {title(solver)}"
            if count := (part["agreement"] == "disagreed").sum():
                said.append(f"{where} disagreed with the closed form in {count:,} solves")
            elif not part["agreement"].isin(["agreed", "tied"]).any():
                said.append(f"{where} agreed with the closed form on nothing")
        return said

    @cached_property
    def shown(self) -> tuple[pd.DataFrame, Rows]:
        """The part of the table, and of the rows, that the findings and figures are about."""
        with explained(self.study.script):
            return shown_part(self.table, self.rows, self.study.shown)

    @property
    def has_main_table(self) -> bool:
        is_headed = self.table is not None and bool(self.study.headings)
        return is_headed and bool(self.columns and self.columns[0].cells)

    @cached_property
    def columns(self) -> list[TextColumn]:
        """The main table, ready to print. A study that gives no headings has its whole table."""
        if self.is_stored and self.entry.kept and (stored := self.entry.kept.main_table):
            frame = pd.DataFrame([cells for _, *cells in stored]).T
            return as_text(frame.set_axis([heading for heading, *_ in stored], axis="columns"))
        with explained(self.study.script):
            frame = main_table(self.study, *self.shown)
        return as_text(frame if self.study.headings else informative(frame))

    @cached_property
    def table_caption(self) -> str:
        """What the main table shows, in the study's words or else by its headings."""
        if self.is_stored and self.entry.kept and self.entry.kept.table_caption:
            return str(self.entry.kept.table_caption)
        with explained(self.study.script):
            if self.study.table_caption is None:
                said = (
                    f"{listed(c.heading for c in self.columns)}, from the study {self.study.name}."
                )
            else:
                said = self.study.table_caption(*self.shown)
        return f"{said} {left_out(self.table, self.shown[0], self.study.table_file)}".strip()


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
    weights = Weights(folder, name)
    rows = Rows(
        solves=_with_follow_ups(solves),
        measurements=pd.DataFrame([row for job in measured for row in job["rows"]]),
        added_mb=[job.get("added_mb", nan) for job in measured for _ in job["rows"]],
        time_limit=entry.time_limit,
        named=entry.named if entry.named is not None else named_in(list_flags(entry.command)),
        weights=lambda row: weights.of_row(row.instance, row.family, row.seed),
    )
    caveats = []
    if len(cut_short := rows.solves.get("follow_up_failure", pd.Series()).dropna()):
        caveats.append(
            f"In {name}, the work that follows a solve was cut short {len(cut_short):,} times "
            f"({cut_short.iloc[0]})."
        )
    if (done := len(solves) + len(measured)) < entry.jobs:
        caveats.append(f"{name} is incomplete: {done:,} of {entry.jobs:,} jobs are done.")
    if study is None:
        return _stored_section(folder, name, entry, rows, caveats)

    study = with_former_table(study, entry.format_version)
    section = Section(study, entry, rows, failures(folder, study, solves), caveats)
    lacks_rows = (entry.solves and solves.empty) or (entry.measurements and rows.measurements.empty)
    if entry.jobs and not lacks_rows:
        with explained(study.script):
            makers = {"": study.table, **study.more_tables}
            made = {k: make(replace(rows, solves=rows.solves.copy())) for k, make in makers.items()}
        as_returned = made.pop("")
        section.table = _flat(as_returned, name)
        section.rows = replace(rows, tables={k: _flat(v, f"{name}-{k}") for k, v in made.items()})
        part, shown = section.shown
        # A table with an index of its own goes back to the study as it was made.
        is_plain = isinstance(as_returned, pd.DataFrame) and as_returned.columns.equals(
            part.columns
        )
        with explained(study.script):
            findings = study.findings(part if is_plain else as_returned, shown)
            section.findings = [findings] if isinstance(findings, str) else list(map(str, findings))
        section.captions = {file: " ".join(paragraphs(f)) for file, f in study.figures.items()}
    return section


def _with_follow_ups(solves: pd.DataFrame) -> pd.DataFrame:
    """The rows with a column for each cell that their ``then`` returned."""
    try:
        more = pd.DataFrame([dict(json.loads(text or "{}")) for text in solves["follow_up"]])
    except (ValueError, TypeError) as error:
        raise InputError(f"the column follow_up of runs.csv is damaged ({error})") from None
    known = {
        name: more[name].where(more[name].notna(), solves[name]) for name in more if name in solves
    }
    return solves.drop(columns="follow_up").assign(**dict(more.items()) | known)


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
    # Before format 4 no main table was kept, and headings serve only if the whole table has them.
    is_headed = table is not None and set(stored.headings) <= set(table.columns)
    is_headed = is_headed or bool(stored.main_table)
    meanings = TABLES | read_codebook(folder.path).get(study.table_file, {})
    study = replace(study, headings=stored.headings if is_headed else {}, meanings=meanings)
    if table is None:
        caveats.append(f"{name} has no table yet; run its script again to make one.")
    captions = {file: text for file, text in stored.captions.items() if folder.holds(file)}
    faults = failures(folder, study, rows.solves)
    return Section(study, entry, rows, faults, caveats, table, stored.findings, captions, True)
