"""What other programs write is read, what has two readings is refused, and all of it is said."""

import csv
import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import closedform as cf
from experiments.errors import InputError, ignore
from experiments.files.reader import ReadOptions
from experiments.files.reader.sheet import CellBuffer, Sheet
from experiments.files.samples import read_samples
from experiments.files.weights import read_group_weights, read_pairs
from tests.command import call, refusal
from tests.reference import CASES

MISREAD = CASES / "misread"
P, Q, X = [0.3, 0.4, 0.1, 0.2], [0.125, 0.375, 0.3, 0.2], [10, 20, 30, 60]
PAIRS = pd.DataFrame({"p": P, "q": Q})
ORIENTS = ["columns", "index", "records", "split", "table"]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        if text.endswith((".csv", ".txt", ".json", ".xlsx")):
            return MISREAD / text
        (tmp_path / "in.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "in.csv"

    return save


def pairs(path, **options):
    (found,) = read_pairs(path, ignore, ReadOptions(**options))
    return np.array([vector / vector.sum() for vector in found.vectors])


def weights(path, column=None, **options):
    return (
        read_group_weights(path, ignore, ReadOptions(**options), column=column)[0]
        .vectors[0]
        .tolist()
    )


def samples(path, column=None, **options):
    return read_samples(path, column, ignore, ReadOptions(**options)).values.tolist()


def savetxt(array, **options):
    np.savetxt(text := io.StringIO(), array, **options)
    return text.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "savetxt-two.txt",
        "savetxt-three.txt",
        "pandas-default.json",
        "percent-cells.xlsx",
        "total-first.csv",
        savetxt(PAIRS),
        savetxt(PAIRS, header="some weights", footer="4 rows"),
        savetxt(PAIRS[["q", "p"]], header="p and q of run 7\nq p\nboth are shares"),
        savetxt(PAIRS[["q", "p"]], header="q,p"),
        savetxt(PAIRS[["q", "p"]], header="q p", delimiter=","),
        savetxt(PAIRS[["q", "p"]], header="seed 42\nq,p", delimiter=","),
        savetxt(PAIRS[["q", "p"]], header="q\tp", delimiter="\t"),
        PAIRS.to_csv(),
        PAIRS.to_csv(header=False),
        PAIRS.to_csv(index_label=False),
        PAIRS.to_csv(sep=" "),
        PAIRS.to_string(),
        PAIRS.T.to_csv(),
        PAIRS.set_axis([0, 1], axis=1).to_csv(),
        PAIRS.set_axis([0, 1], axis=1).to_csv(index=False),
        PAIRS.set_axis([0, 1], axis=1).to_json(),
        PAIRS.to_json(orient="records", lines=True),
        *(PAIRS.to_json(orient=orient) for orient in [*ORIENTS, "values"]),
        *(PAIRS.set_axis(list("opqr")).to_json(orient=orient) for orient in ORIENTS[2:]),
        '"p" "q" / "7" 0.3 0.125 / "2" 0.4 0.375 / "5" 0.1 0.3 / "4" 0.2 0.2',
        '"p" "q" "k" / "a" .3 .125 "x" / "b" .4 .375 "y" / "c" .1 .3 "x" / "d" .2 .2 "y"',
        "q\tp / a\t.125\t.3 / b\t.375\t.4 / c\t.3\t.1 / d\t.2\t.2",
        '"";"V1";"V2" / "1";0,3;0,125 / "2";0,4;0,375 / "3";0,1;0,3 / "4";0,2;0,2',
        "#,p,q / 1,.3,.125 / 2,.4,.375 / 3,.1,.3 / 4,.2,.2",
        "# p q / 1 .3 .125 / 2 .4 .375 / 3 .1 .3 / 4 .2 .2",
        "p,q / 3,1.25 / #9,1 / 4,3.75 / # a remark / 1,3 / 2,2",
        "k,p,q / a,.3,.125 / #old,.9,.1 / b,.4,.375 / c,.1,.3 / d,.2,.2",
        "k,p,q / #1,.3,.125 / b,.4,.375 / c,.1,.3 / d,.2,.2",
        "#1,3,1.25 / #2,4,3.75 / #3,1,3 / #4,2,2",
        "k,p,q / #,3,1.25 / %,4,3.75 / Max,1,3 / Min,2,2",
        "k,p,q / ,10,10 / a,3,1.25 / b,4,3.75 / c,1,3 / d,2,2",
        "k,p,q / a,3,1.25 / b,4,3.75 / c,1,3 / d,2,2 / Sum,10,10 / Average,2.5,2.5 / Max,4,3.75",
        "firm,p,q / Shell,30,12.5 / Total,40,37.5 / BP,10,30 / Eni,20,20",
        "p,q / .3,.125,a / .4,.375,b / .1,.3,c / .2,.2,d",
    ],
)
def test_pairs(saved, text):
    np.testing.assert_allclose(pairs(saved(text)), [P, Q], rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("savetxt-samples.txt", {"column": "x"}),
        ("r-write-table.txt", {"column": "x"}),
        ("r-one-column.csv", {}),
        ("mean-row.csv", {}),
        ("prices.csv", {}),
        ("k;x / a;10,0 € / b;20,0 € / c;30,0 € / d;60,0 €", {}),
        ("k,x / a,10.000 / b,20.000 / c,30.000 / d,60.000", {}),
        ("k,x / a,10.000 / b,20.0 / c,30 / d,60", {}),
        (savetxt(X, header="depth"), {}),
        (savetxt(X, header="depths of run 7"), {}),
        (pd.Series(X).to_csv(), {}),
        (pd.Series(X).to_csv(index=False), {"header": True}),
        (pd.Series(X).to_csv(header=False), {"column": "2"}),
        (pd.Series(X, name="x").to_csv(), {}),
        *((pd.Series(X, name="x").to_json(orient=o), {}) for o in ORIENTS[1:]),
        *((pd.DataFrame({"x": X}, list("abcd")).to_json(orient=o), {}) for o in ORIENTS),
        ("id,x / 7,10 / 8,20 / 3,30 / 4,60", {}),
        ("day,x / 2024-01-01,10 / 2024-01-02,20 / 2024-01-03,30 / 2024-01-04,60", {}),
        ("k,2022,2023 / a,1,10 / b,2,20 / c,3,30 / d,4,60", {"column": "2023"}),
        ("Depths in 2023 / 10 / 20 / 30 / 60", {}),
        ("k,x / a,10 / b,20 / c,30 / d,60 / ,120", {}),
        ("k,x / Mean,30 / Median,25 / SD,21.6 / n,4 / a,10 / b,20 / c,30 / d,60", {}),
        ("name,x / Min,10 / Ann,20 / Bob,30 / Max,60", {}),
        ("x,unit / 10,min / 20,min / 30,min / 60,h", {}),
    ],
)
def test_samples(saved, text, options):
    assert samples(saved(text), **options) == X


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("row-named-q.csv", {}, [10, 20, 30, 40]),
        ("last-is-half.csv", {}, [20, 30, 50]),
        ("year-heading.csv", {"header": True}, [200, 300, 500]),
        ("year-heading.csv", {"column": "2023"}, [200, 300, 500]),
        ("year-heading.csv", {"header": False}, [2023, 200, 300, 500]),
        ("size-and-share.csv", {"column": "share"}, [0.2, 0.3, 0.5]),
        ("region,2023 / north,20 / south,80", {}, [20, 80]),
        ("age,people / <5,1 / 5-9,2 / >9,4", {}, [1, 2, 4]),
        ("class,pupils / 1a,1 / 1b,2 / 2a,3", {}, [1, 2, 3]),
        ("k,size / 1,4 / 2,2 / 3,1", {}, [4, 2, 1]),
        ("share,unit / 6,min / 6,min / 6,h", {}, [6, 6, 6]),
        ("north,200 / south,300", {}, [200, 300]),
        ("q,1 / r,2 / s,4", {}, [1, 2, 4]),
        ("k,kind,x / p,a,1 / q,a,2 / r,b,4", {}, [1, 2, 4]),
        ("k,a,b,c / q,1,2,4", {}, [1, 2, 4]),
        ("size,share / 1,.143 / 2,.286 / 4,.571", {}, [1, 2, 4]),
        ("size,count / S,1 / M,2 / L,4", {}, [1, 2, 4]),
        ("year,weight / 2001,1 / 2002,2 / 2003,4", {}, [1, 2, 4]),
        ("group,size / 7,1 / 8,2 / 9,4", {}, [1, 2, 4]),
        ("rating,count / Poor,20 / Average,30 / Good,40", {}, [20, 30, 40]),
        ("weight / 0,2 / 0,8", {}, [0.2, 0.8]),
        ('{"bus": 0.6, "q": 0.4}', {}, [0.6, 0.4]),
    ],
)
def test_weights(saved, text, options, expected):
    assert weights(saved(text), **options) == expected


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (pairs, "commented-row.csv", "row 4 ('# old') may be a comment or data; pass --rows 2-3,5"),
        (pairs, "k,a,b / o,1,2 / p,2,3 / q,3,4 / r,4,5", "needs a column p and a column q"),
        (pairs, "# columns are q, then p / .5 .2 / .5 .8", "names q first"),
        (pairs, "k,p,q / a,0,3,1 / b,0,7,2", "more cells than the header"),
        (pairs, "p\tq / 7\t.5\t.2 / 3\t.5\t.8", "give every column a heading"),
        (pairs, "k,p,q / a,1,1 / Subtotal,1,1 / b,3,2", "row 3 ('Subtotal') is called a total"),
        (pairs, "k,p,q / a,1,1 / b,3,2 / All,4,3", "row 4 ('All') may sum up the other rows"),
        (samples, "x / $10 / €20 / $30", "row 3 has '€20' beside '$10' for x"),
        (samples, "x / 10 € / 20 / 30 €", "row 3 has '20' beside '10 €' for x"),
        (samples, "k,x / a,1.250 / b,870", "could be 1250 or a decimal"),
        (samples, "k,x / a,€1.250 / b,€870", "could be 1250 or a decimal"),
        (samples, "year,mass / 2001,10 kg / 2002,20 kg", "--column with one of 'year', 'mass'"),
        (samples, "day,time / 1,1:30 / 2,1:45 / 3,2:10", "may only count its rows"),
        (samples, "id,answer / 4,yes / 9,no", "no column of numbers"),
        (samples, "missing-first.csv", "row 1: column 1 is 'NaN', which is not a number"),
        (samples, "a,NA / b,1 / c,2", "row 1: column 2 is 'NA'"),
        (samples, "k,x / a, / b,1 / c,2", "row 2: x is empty"),
        (samples, "k,x / a,about 3 / b,1 / c,2", "row 2: x is 'about 3'"),
        (samples, "<5 / 7 / 9", "row 1: column 1 is '<5'"),
        (samples, "x / 1 / #N/A / 2", "row 3: x is '#N/A'"),
        (samples, "x / 1 / 2 /  / NaN", "row 5: x is 'NaN'"),
        (samples, "x / 1,10 / 2,20 / 3,30", "--column with one of 1, 2"),
        (samples, "0 / 1.5 / 2.5", "row 1 may be a header (see --header) or data; pass --rows 2-3"),
        (weights, "year-heading.csv", "row 1 ('region') may be a header (see --header) or data"),
        (weights, "size-and-share.csv", "--weights-column with one of 'size', 'share'"),
        (weights, "size,customers / 38,20 / 40,35", "--weights-column"),
        (weights, "weight,count / 60,20 / 70,35", "--weights-column"),
    ],
)
def test_two_readings_are_refused_with_the_cure(saved, read, text, cause):
    with pytest.raises(InputError) as error:
        read(saved(text))
    assert cause in str(error.value)


def test_a_percent_format_counts_only_where_it_scales(tmp_path):
    def read(*cells):
        book = openpyxl.Workbook()
        book.active.append(["x (%)"])
        for k, (value, style) in enumerate(cells, 2):
            book.active.cell(k, 1, value).number_format = style
        book.save(tmp_path / "x.xlsx")
        return samples(tmp_path / "x.xlsx")

    assert read((0.07, "0%"), (1e-9, "0.0%")) == [0.07, 1e-9]
    assert read((8, '0"%"'), (9, "0")) == [0.08, 0.09]
    with pytest.raises(InputError, match=r"row 3 has .* percent format"):
        read((0.07, "0%"), (0.08, "General"))


def test_one_line_says_what_was_read(saved):
    path = saved("Survey / k,q,p / a,.2,.5 / # checked /  / b,.8,.5 / Total,1,1 /  / Source: us")
    assert call("solve", path).stderr == (
        f"read {path}: p from column 'p', q from column 'q', labels from column 'k'; "
        "2 rows (3 to 6) labelled 'a', 'b'; left out row 1 (above the table), row 4 (comment), "
        "row 7 (total), row 9 (footnote), row 5 (empty)\n"
    )


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_standard_input(monkeypatch, pack):
    data = pack(PAIRS.to_csv().encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    done = call("solve - --exact")
    assert "10/3" in done.stdout
    assert done.stderr.startswith("read standard input: ")


@given(st.text("1aé,,  \t\n\n\r\xa0", min_size=1, max_size=12), st.sampled_from(", \t"))
def test_the_fast_split_is_that_of_the_csv_module(text, delimiter):
    if (fast := CellBuffer.of_plain(text.encode(), delimiter)) is not None:
        rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        sheet = Sheet("", "text", fast)
        expected = [[cell.strip() for cell in row] or [""] for row in rows]
        assert list(map(sheet.row, range(sheet.height))) == expected


def test_gzip(tmp_path):
    PAIRS.to_csv(path := tmp_path / "w.csv.gz")
    np.testing.assert_allclose(pairs(path), [P, Q])
    path.write_bytes(path.read_bytes()[:-9])
    assert "damaged gzip" in refusal("solve", path)


def test_a_long_file_keeps_every_float_and_is_too_long_for_fractions(tmp_path):
    rng = np.random.default_rng(0)
    values = 10 ** rng.uniform(-320, 0, (2, n := 110_000)) * (rng.random((2, n)) < 0.99)
    lines = [f"k{k},{p!r},{q!r}" for k, (p, q) in enumerate(values.T.tolist())]
    lines[n // 2] += "\n\n# half way"
    total = "Total,{!r},{!r}".format(*values.sum(axis=1).tolist())
    (path := tmp_path / "w.csv").write_text("\n".join(["k,p,q", *lines, total]))
    np.testing.assert_array_equal(read_pairs(path, ignore)[0].vectors, values)
    with pytest.raises(cf.LimitError, match="n = 110,000 is past"):
        read_pairs(path, ignore, exact=True)
