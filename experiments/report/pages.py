"""The report's pages, and a notebook's. Any text may be a stranger's, so all is escaped."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup, escape

from experiments.errors import Note
from experiments.files.writing import write_frame, write_text
from experiments.report import formatting
from experiments.report.codebook import write_codebook
from experiments.report.sections import Section
from experiments.report.writing import write_figures
from experiments.store.folder import FAILURES, HTML_REPORT, MARKDOWN_REPORT, RUNS, Folder
from experiments.study import meanings

# An underscore inside a word means nothing in Markdown, and column names are full of them.
_MARKDOWN_SPECIAL = re.compile(
    r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=:)/(?=/)|(?<=www)\.|^[#+=-]"
)
_CODE = re.compile(r"`([^`]+)`")
_LISTED_FAILURES = 100


def write_pages(folder: Folder, sections: Sequence[Section], note: Note) -> None:
    """Write what covers all the studies: the failures, the codebook and the two reports."""
    write_frame(folder.path / FAILURES, pd.concat([section.failures for section in sections]))
    files = {
        name: s.study.meanings for s in sections for name in (s.study.table_file, *s.more_files)
    }
    files |= {RUNS: meanings.RUNS, FAILURES: meanings.FAILURES}
    files |= {section.study.input_file: meanings.WEIGHTS_FILE for section in sections}
    write_codebook(folder.path, files, note)

    content = {
        "folder": folder.path,
        "sections": sections,
        "outcomes": meanings.OUTCOMES,
        "manifest": folder.manifest,
        "own_formulations": folder.manifest.files_with_role("formulation"),
        "solves": sum(len(section.solves) for section in sections),
    }
    for name in (HTML_REPORT, MARKDOWN_REPORT):
        write_text(folder.path / name, _templates().get_template(name).render(content))


def for_notebook(folder: Folder, sections: Sequence[Section]) -> str:
    """Each study's main table and first figure as HTML. This writes nothing into the folder."""
    figures = {name: folder.path / name for section in sections for name in section.captions}
    with TemporaryDirectory() as scratch:
        for section in sections:
            if section.table is not None:  # The folder's own figure may be stale or missing.
                figures |= {p.name: p for p in write_figures(Path(scratch), section, ".png", 1)}
        page = _templates().get_template("notebook.html")
        return page.render(folder=folder.path, sections=sections, figures=figures)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("experiments.report"),
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(
        embedded=_embedded,
        link=lambda name: quote(name, safe="", errors="replace"),
        with_code=_with_code,
        md=markdown_text,
        md_with_code=_markdown_with_code,
        sample=_sample,
        as_rows=formatting.as_rows,
        groups=formatting.groups,
        shown=formatting.shown,
        informative=formatting.informative,
        narrowed=formatting.narrowed,
        is_numeric=formatting.is_numeric,
    )
    return templates


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _sample(section: Section) -> pd.DataFrame:
    """The failures that the page lists: all, or else some of each solver and cause."""
    kinds = section.solves.loc[section.failures.index, ["solver", "verdict", "cause"]]
    turns = kinds.groupby(list(kinds), dropna=False).cumcount().sort_values(kind="stable")
    listed = section.failures.loc[turns.index[:_LISTED_FAILURES].sort_values()]
    return listed.join(section.solves[["problem", "formulation", "layer", "solver", "warning"]])


def _with_code(text: str) -> Markup:
    """Escape prose for HTML, and set what stands in backticks as code."""
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(text))))


def markdown_text(value: object) -> str:
    """Escape a value so that Markdown shows it as it is."""
    text = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", re.sub(r"\s+", " ", str(value)))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _markdown_with_code(text: str) -> str:
    return "".join(
        f"<code>{markdown_text(part)}</code>" if k % 2 else markdown_text(part)
        for k, part in enumerate(_CODE.split(text))
    )
