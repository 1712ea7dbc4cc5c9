"""``report.html`` and its Markdown twin."""

import base64
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape
from markupsafe import Markup, escape

from experiments.files.writing import write_frame, write_text
from experiments.report import cells
from experiments.report.sections import Section
from experiments.store.folder import FAILURES, HTML_REPORT, MARKDOWN_REPORT, Folder

# An underscore inside a word means nothing in Markdown, and column names are full of them.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|(?<=:)/(?=/)|(?<=www)\.")


def write_pages(folder: Folder, sections: Sequence[Section]) -> None:
    write_frame(folder.path / FAILURES, pd.concat([section.failures for section in sections]))

    def embedded(name: str) -> str:
        return (
            "data:image/png;base64," + base64.b64encode((folder.path / name).read_bytes()).decode()
        )

    templates = Environment(
        loader=PackageLoader("experiments.report"),
        autoescape=select_autoescape(["html"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters.update(
        embedded=embedded,
        with_code=_with_code,
        md=_markdown_text,
        shown=cells.shown,
        informative=cells.informative,
        is_numeric=cells.is_numeric,
    )
    solves = sum(len(section.solves) for section in sections)
    for name in (HTML_REPORT, MARKDOWN_REPORT):
        page = templates.get_template(name)
        write_text(
            folder.path / name,
            page.render(sections=sections, manifest=folder.manifest, solves=solves),
        )


def _with_code(text: str) -> Markup:
    """Our own prose, with `backticks` as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _markdown_text(value: Any) -> str:
    text = _MARKDOWN_SPECIAL.sub(r"\\\g<0>", " ".join(str(value).split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
