"""Whatever a command names gets a row or a column, everywhere, in the order typed."""

import re

import pandas as pd
import pytest

import experiments
from experiments.study import Rows
from experiments.study.shown import left_out, shown_part
from tests.command import call

# None of these lists is in the order of the alphabet or of a default.
TWO = "--family ties,loguniform:2 --sizes 7,5 --layer pulp,pyomo --solver highs-tuned,highs-ipx"
NAMED = [("ties", "loguniform:2"), ("7", "5"), ("PuLP", "Pyomo"), ("HiGHS-tuned", "HiGHS-ipx")]
OTHERS = ["gaps", "determinant", "solvers", "conditioning", "scaling"]
SLOW = [pytest.param(f"run {study}", marks=pytest.mark.slow) for study in OTHERS]


def assert_in_order(text, names):
    places = [re.search(rf"(?<![\w.:]){re.escape(name)}(?![\w.])", text) for name in names]
    assert all(places), (names, text)
    assert places[0].start() < places[1].start(), (names, text)


@pytest.mark.parametrize("command", ["run uniqueness", "compare --problem dual", *SLOW])
def test_two_of_everything(tmp_path, command):
    printed = call(command, TWO, "--instances 1 --latex --figures svg --out", tmp_path).stdout
    (section,) = experiments.load(tmp_path)._sections
    name = section.study.name
    tables = {
        "screen": re.search(r"(?m)^.*\n───(.+\n)+", printed)[0],
        "Markdown": "\n".join(re.findall(r"(?m)^\|.*", (tmp_path / "report.md").read_text())),
        "HTML": re.search(r"(?s)<thead>.*?</table>", (tmp_path / "report.html").read_text())[0],
        "LaTeX": (tmp_path / f"{name}.tex").read_text().partition(r"\toprule")[2],
    }
    for text in tables.values():
        for names in NAMED[:1] + NAMED[2:]:
            assert_in_order(text, names)
    (sizes,) = (column.cells for column in section.columns if column.heading == "n")
    assert tuple(dict.fromkeys(sizes)) == NAMED[1]
    drawn = " ".join(path.read_text() for path in tmp_path.glob("*.svg"))
    assert all(name in drawn for names in NAMED for name in names)


def test_a_part_of_a_default_grid_is_shown_with_a_word_on_the_rest():
    table = pd.DataFrame({"family": ["a", "a", "b"], "n": [3, 9, 3], "value": [1, 2, 3]})
    rows = Rows(table, pd.DataFrame(), [], 1)
    part, shown = shown_part(table, rows, {"family": ["b"]})
    assert part["value"].tolist() == shown.solves["value"].tolist() == [3]
    assert left_out(table, part, "x.csv") == "Only in x.csv: the weights a; n = 9."

    named = Rows(table, pd.DataFrame(), [], 1, named={"family": ["b", "a"]})
    part, _ = shown_part(table, named, {"family": ["b"]})
    assert part["value"].tolist() == [3, 1, 2]
    assert left_out(table, part, "x.csv") == ""
