import csv
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.errors import InputError, ignore
from experiments.files.samples import read_samples
from experiments.files.weights import read_group_weights, read_pairs
from experiments.files.writing import from_text_cell, to_text_cell, write_csv

P = [Fraction(3, 10), Fraction(2, 5), Fraction(3, 10)]
Q = [Fraction(1, 8), Fraction(3, 8), Fraction(1, 2)]
CLEAN = "label,p,q\nKöln,0.3,0.125\nNA,0.4,0.375\nZürich,0.3,0.5\n"
SAME_WEIGHTS = {
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'p,q\n"0,3","0,125"\n"0,4","0,375"\n"0,3","0,5"',
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "percentages": "p,q\n30%,12.5 %\n40%,37.5%\n30%,50%",
    "percent headings": "p (%),q (%)\n30,12.5\n40,37.5\n30,50",
    "fractions": "p,q\n3/10,1/8\n2/5,3/8\n3/10,1/2",
    "exponents": "p,q\n3E-1,1.25e-1\n.4,0.375\n0.30,5e-01",
    "full-width digits": CLEAN.replace("0.3,", "０．３,"),
    "case and spaces": " Q , P \n0.125, 0.3\n0.375 ,0.4\n0.5,0.3",
    "title and empty rows": "Weights p and q, 2024\n\n" + CLEAN.replace("\n", "\n,,\n"),
    "totals row": CLEAN + "Total,1,1\n",
    "unnamed totals row": "p,q\n0.3,0.125\n0.4,0.375\n0.3,0.5\n1,1",
    "footnote": CLEAN + "\nSource: survey\n",
    "extra columns": "year,q,note,p\n1,0.125,x,0.3\n2,0.375,,0.4\n3,0.5,z,0.3",
    "rows": "p,0.3,0.4,0.3\nq,0.125,0.375,0.5",
    "bare columns": "0.3,0.125\n0.4,0.375\n0.3,0.5",
    "bare columns with spaces": "0.3  0.125\n0.4  0.375\n0.3  0.5",
    "json": '{"q": [0.125, 0.375, 0.5], "p": [0.3, "2/5", 0.3]}',
    "json records": '[{"p": 0.3, "q": 0.125}, {"p": 0.4, "q": 0.375}, {"p": 0.3, "q": 0.5}]',
}
FAULTS = {
    "p,q\n0.5,0.5\n-0.5,0.5": "row 3: p is '-0.5', which is negative",
    "p,q\n0.5,\n0.5,0.5": "row 2: q is empty",
    "p,q\n0.5,1\n0.5,": "row 3: q is empty; the lengths differ",
    "p,q\n0.5,0.5\nnan,0.5": "row 3: p is 'nan', which is not a number",
    "p,q\n1/0,1": "divides by zero",
    "p,q\n1e999999999,1": "limit of ±400",
    f"p,q\n0.{'1' * 100},1": "limit of 100 characters",
    "p;q\n1.234;2\n3;4": "row 2: p is '1.234', which could be 1234 or a decimal",
    "p,q\n0,5,0,2\n0,5,0,8": "row 2 has more cells than the header",
    "p,q,p\n1,1,1": "2 columns named p",
    "a,b\n1,1": "needs a column p and a column q; its header has 'a', 'b'",
    "1,2,3\n4,5,6": "3 columns of numbers",
    "p,q\n1,2\n2,3\n3,5": "row 4 equals the sum of the rows above it",
    "label,p,q\na,1,2\nb,2,3\nTotal,9,9": "row 4 ('Total') is called a total",
    CLEAN.replace("NA", "N\0A"): "row 3 holds a NUL byte",
    "label,p,q\n": "no rows below its header",
    "": "is empty",
    '{"p": [0.5, 0.5], "q": [1]}': "entry 2: q is empty; the lengths differ",
    '{"p": [1], "p": [1], "q": [1]}': "appears twice",
    '{"p": [1], "q": [': "not valid JSON",
    "PK\3\4 is not a workbook": "not a readable xlsx file",
}


def listed(weights):
    return [vector.tolist() for vector in weights.vectors]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "weights.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("form", SAME_WEIGHTS)
@pytest.mark.parametrize("kind", [Fraction, float])
def test_every_form_gives_the_same_weights(saved, form, kind):
    (found,) = read_pairs(saved(SAME_WEIGHTS[form]), ignore, exact=kind is Fraction)
    assert listed(found) == [list(map(kind, P)), list(map(kind, Q))]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_encoding_gives_the_same_labels(saved, encoding):
    notes = []
    (found,) = read_pairs(saved(CLEAN, encoding), notes.append, exact=True)
    assert (found.labels, listed(found)) == (["Köln", "NA", "Zürich"], [P, Q])
    assert ["Windows-1252" in note for note in notes] == [encoding == "cp1252"]


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Data")
    for row in (["Title"], [], ["P", "Q"], [0.3, 0.125], [0.4, "3/8"], [0.3, 0.5]):
        sheet.append(row)
    book.save(tmp_path / "w.xlsx")
    assert listed(*read_pairs(tmp_path / "w.xlsx", ignore, exact=True)) == [P, Q]


def test_other_cells_settle_what_a_separator_means(saved):
    assert read_pairs(saved("p;q\n1.234;2,5\n3;4"), ignore)[0].vectors[0].tolist() == [1234, 3]
    assert read_pairs(saved("p;q\n1.234;2.5\n3;4"), ignore)[0].vectors[0].tolist() == [1.234, 3]


def test_instances_may_be_interleaved(saved):
    found = read_pairs(saved("instance,p,q\nb,1,2\na,1,1\nb,5,3"), ignore)
    assert {w.name: listed(w) for w in found} == {"b": [[1, 5], [2, 3]], "a": [[1], [1]]}


def test_an_empty_label_column_gives_no_labels(saved):
    assert read_pairs(saved("label,p,q\n,0.5,0.2\n,0.5,0.8"), ignore)[0].labels is None


@pytest.mark.parametrize(("text", "cause"), FAULTS.items(), ids=FAULTS.values())
def test_a_fault_is_named_with_its_file(saved, text, cause):
    with pytest.raises(InputError) as error:
        read_pairs(saved(text), ignore)
    assert "weights.csv" in str(error.value)
    assert cause in str(error.value)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(InputError, match="1 GB"):
        read_pairs(tmp_path / "huge.csv", ignore)


@pytest.mark.parametrize("text", ["0.25\n0.75", "Group;Weight\na;25%\nb;75%", "q,0.25,0.75"])
def test_group_weights(saved, text):
    assert listed(*read_group_weights(saved(text), ignore)) == [[0.25, 0.75]]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n-2\n30", None),
        ("depth\n1,5\n-2\n30", None),
        ("Floods\n\nyear;Depth\n2001;1,5\n2002;−2\n2003;30\nTotal;29,5", "depth"),
        ("[1.5, -2, 30]", None),
    ],
)
def test_samples(saved, text, column):
    assert read_samples(saved(text), column, ignore).values.tolist() == [1.5, -2, 30]


def test_samples_never_guess_their_column(saved):
    with pytest.raises(InputError, match="--column with one of 'year', 'depth'"):
        read_samples(saved("year,depth\n2001,1.5"), None, ignore)


@given(st.text("'=+-@\ta1", max_size=4))
def test_text_is_never_a_formula_and_comes_back_unchanged(text):
    assert not to_text_cell(text).startswith(("=", "+", "-", "@", "\t"))
    assert from_text_cell(to_text_cell(text)) == text


def test_a_failed_write_leaves_the_old_table(tmp_path):
    def rows():
        yield [1]
        raise OSError(28, "No space left on device")

    write_csv(tmp_path / "t.csv", ["x", "y", "z"], [[0.1 + 0.2, float("nan"), -1.0]])
    with pytest.raises(OSError, match=r"t\.csv"):
        write_csv(tmp_path / "t.csv", ["x"], rows())
    assert [path.name for path in tmp_path.iterdir()] == ["t.csv"]
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert list(csv.reader(lines))[1] == ["0.30000000000000004", "", "-1.0"]
