"""Each study's table, findings and figures, from the stored rows alone."""

from dataclasses import dataclass, field

import pandas as pd

from experiments.files.figures import write_figure
from experiments.files.writing import write_frame
from experiments.jobs import Row
from experiments.report.failures import failures
from experiments.store.folder import Folder
from experiments.store.manifest import StudyEntry
from experiments.studies import COMPARE, load_study, study_names
from experiments.study import Rows, Study, paragraphs


@dataclass
class Section:
    study: Study
    entry: StudyEntry
    solves: pd.DataFrame
    failures: pd.DataFrame
    caveats: list[str]
    """What is missing from the table, and why."""
    table: pd.DataFrame | None = None
    """None while there are too few rows to make one."""
    findings: list[str] = field(default_factory=list)
    captions: dict[str, str] = field(default_factory=dict)
    """By the figure's file name."""


def write_sections(folder: Folder) -> list[Section]:
    """Write each study's table and figures into the folder."""
    solves, measurements = folder.all_solves(), folder.all_measurements()
    return [
        _write_section(
            folder,
            load_study(name),
            solves[solves["study"] == name].reset_index(drop=True),
            [job for job in measurements if job["study"] == name],
        )
        for name in (*study_names(), COMPARE)
        if name in folder.manifest.studies
    ]


def _write_section(
    folder: Folder, study: Study, solves: pd.DataFrame, measured: list[Row]
) -> Section:
    entry = folder.manifest.studies[study.name]
    rows = Rows(
        solves=solves,
        measurements=pd.DataFrame([row for job in measured for row in job["rows"]]),
        added_mb=[job["added_mb"] for job in measured for _ in job["rows"]],
        time_limit=entry.time_limit,
    )
    caveats = [f"A measurement was lost: {job['message']}." for job in measured if "message" in job]
    if (done := len(rows.solves) + len(measured)) < entry.jobs:
        caveats.append(f"{study.name} is incomplete: {done:,} of {entry.jobs:,} jobs are done.")
    section = Section(study, entry, rows.solves, failures(rows.solves, study, entry), caveats)
    if (entry.solves and rows.solves.empty) or (entry.measurements and rows.measurements.empty):
        return section

    section.table = study.table(rows)
    section.findings = list(study.findings(section.table))
    write_frame(folder.path / study.table_file, section.table)
    for name, draw in study.figures.items():
        write_figure(folder.path / name, draw, section.table, rows)
        section.captions[name] = " ".join(paragraphs(draw))
    return section
