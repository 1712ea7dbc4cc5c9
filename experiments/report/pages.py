"""Writing ``report.html`` and ``report.md``. Any text may be a stranger's, so all is escaped."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup, escape

from experiments.files.writing import write_frame, write_text
from experiments.report import formatting
from experiments.report.first_screen import overview
from experiments.report.sections import Section
from experiments.store.folder import FAILURES, HTML_REPORT, MARKDOWN_REPORT, Folder

# An underscore inside a word means nothing in Markdown, and column names are full of them.
_MARKDOWN_SPECIAL = re.compile(
    r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=:)/(?=/)|(?<=www)\.|^[#+=-]"
)
_CODE = re.compile(r"`([^`]+)`")
_LISTED_FAILURES = 100


def write_pages(folder: Folder, sections: Sequence[Section]) -> None:
    write_frame(folder.path / FAILURES, pd.concat([section.failures for section in sections]))

    content = {
        "folder": folder.path,
        "sections": sections,
        "answers": overview(sections),
        "manifest": folder.manifest,
        "own_formulations": folder.manifest.files_with_role("formulation"),
        "solves": sum(len(section.solves) for section in sections),
    }
    for name in (HTML_REPORT, MARKDOWN_REPORT):
        write_text(folder.path / name, _templates().get_template(name).render(content))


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
        as_text=formatting.as_text,
        shown=formatting.shown,
        informative=formatting.informative,
        narrowed=formatting.narrowed,
        is_numeric=formatting.is_numeric,
    )
    return templates


def _embedded(name: str, folder: Path) -> str:
    return "data:image/png;base64," + base64.b64encode((folder / name).read_bytes()).decode()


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
