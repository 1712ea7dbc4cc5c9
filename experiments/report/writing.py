"""Writing a study's tables and figures into a folder, and those that a paper needs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.errors import InputError, Note
from experiments.files.figures import write_figure
from experiments.files.writing import write_frame, write_text
from experiments.report.latex import latex_table
from experiments.report.sections import Section
from experiments.store.folder import Folder
from experiments.store.paper_files import VECTOR_FORMATS, check_free, is_ours, signed
from experiments.study import Rows, Study, explained


def write_section(folder: Folder, section: Section) -> None:
    """Write a study's tables and figures, and of a user's study all that a report will need."""
    study, table = section.study, section.table
    if section.is_stored or table is None:
        return
    write_frame(folder.path / study.table_file, table)
    for ending, more in section.rows.tables.items():
        write_frame(folder.path / f"{study.name}-{ending}.csv", more)
    if (stored := folder.manifest.studies[study.name].kept) is not None:
        stored.findings = section.findings
        is_number = table.infer_objects().dtypes.map(pd.api.types.is_numeric_dtype)
        stored.text_columns = [name for name, numeric in is_number.items() if not numeric]
        if section.has_main_table:
            stored.main_table = [[f"{c.group}\n{c.heading}", *c.cells] for c in section.columns]
            stored.table_caption = section.table_caption
        folder.save_manifest()
    write_figures(folder.path, section, ".png")


def write_for_paper(
    folder: Folder, sections: Sequence[Section], figures: str | None, latex: bool, note: Note
) -> list[Path]:
    """Write each study's figures in the format ``figures``, and with ``latex`` its main table.

    Those that we wrote earlier are written again unasked, so that none keeps old numbers.
    """
    written = []
    for section in [section for section in sections if section.table is not None]:
        name, version = section.study.name, section.entry.format_version
        if figures and section.is_stored and section.captions:
            note(
                f"the figures of {name} stay as they are, since report runs no code from a result "
                f"folder; run its script again with --figures {figures}"
            )
        for kind in () if section.is_stored else VECTOR_FORMATS:
            paths = [(folder.path / file).with_suffix(f".{kind}") for file in section.captions]
            if kind == figures:
                for path in paths:
                    check_free(path, version)
            if kind == figures or all(is_ours(path, version) for path in paths):
                written += write_figures(folder.path, section, f".{kind}")
        path = folder.path / f"{name}.tex"
        if (latex or is_ours(path, version)) and section.columns:
            check_free(path, version)
            write_text(path, signed(latex_table(section.columns, section.table_caption, name)))
            written.append(path)
    return written


def write_figures(
    folder: Path, section: Section, suffix: str, most: int | None = None
) -> list[Path]:
    """Draw a study's figures, or the first few, in the format that ``suffix`` names."""
    names = list(section.study.figures)[:most]
    paths = [(folder / name).with_suffix(suffix) for name in names]
    for path, draw in zip(paths, section.study.figures.values(), strict=False):
        write_figure(path, _drawn, section.study, draw, *section.shown)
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
