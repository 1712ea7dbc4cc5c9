"""A stranger's study stays text in both pages."""

import re

from markdown_it import MarkdownIt

from tests.command import call

TEXT = "# <img src=x> ![a](b) `<u>` [c](javascript:d) www.example.org"
STUDY = f'''"""{TEXT}

{TEXT}
"""
import pandas as pd
from experiments.jobs import Measure

def measure():
    return [{{{TEXT!r}: {TEXT!r}}}]

def jobs(plan):
    yield Measure(measure)

def table(rows):
    return rows.measurements

def findings(table):
    return [{TEXT!r}] * 3
'''


def test_its_words_make_no_markup(tmp_path):
    (tmp_path / "mine.py").write_text(STUDY)
    call("run ./mine.py --out out", cwd=tmp_path)
    call("report", tmp_path / "out")
    twin = MarkdownIt().render((tmp_path / "out" / "report.md").read_text())
    for page in (twin, (tmp_path / "out" / "report.html").read_text()):
        assert page.count("&lt;img src=x&gt;") >= 5
        assert page.count("<h1") == 1
        assert not re.search(r"<img|<u>|href=\"(javascript|http)", page)
