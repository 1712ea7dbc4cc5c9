"""Survey tables and spreadsheets: the reader's flags, rows that are not data, and labels."""

import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from experiments.errors import InputError, ignore
from experiments.files.reader import ReadOptions
from experiments.files.samples import read_samples
from experiments.files.weights import read_group_weights, read_pairs
from tests.command import call, read_rows, refusal
from tests.reference import CASES

TABLES = CASES / "tables"
ABC = [["k", "p", "q"], ["a", 10, 30], ["b", 20, 25], ["c", 40, 11]]
ABC_WEIGHTS = [[10, 20, 40], [30, 25, 11]]


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "table"
        if isinstance(content, list):
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path)
        elif content.endswith((".csv", ".xlsx")):
            return TABLES / content
        else:
            path.write_text(content.replace(" / ", "\n"), encoding="utf-8")
        return path

    return save


def pairs(path, **options):
    (found,) = read_pairs(path, ignore, ReadOptions(**options))
    return [vector.tolist() for vector in found.vectors]


def weights(path, **options):
    return read_group_weights(path, ignore, ReadOptions(**options))[0].vectors[0].tolist()


def samples(path, column=None, **options):
    return read_samples(path, column, ignore, ReadOptions(**options)).values.tolist()


def with_stored_zeros(path):
    """Make a workbook of openpyxl's like one of XlsxWriter's, which stores 0 for each formula."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", data))
    return path


@pytest.mark.parametrize(
    ("name", "flags", "trace"),
    [
        ("own-headings.csv", "--p-column Population --q-column Sample", 2.849961),
        ("own-headings.csv", "--p-column 2 --q-column 3", 2.849961),
        ("two-sheets.xlsx", "--sheet 2024", 4.292036),
        ("two-sheets.xlsx", "--sheet 2", 4.292036),
        ("polars-totals.xlsx", "", 4.522103),
    ],
)
def test_the_flags_of_solve(name, flags, trace):
    done = call("solve", TABLES / name, flags, "--normalize --json")
    assert json.loads(done.stdout)["trace"] == pytest.approx(trace, abs=1e-6)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("k,2023,2024 / a,10,30 / b,20,25 / c,40,11", {"p_column": 2023, "q_column": "2024"}),
        ("Census / k,q,Pop. / a,30,10 / b,25,20 / c,11,40", {"p_column": "pop."}),
        ("k,a,b,c / Old,10,20,40 / New,30,25,11", {"p_column": "Old", "q_column": "New"}),
        ("x (%),x,y / 14,10,30 / 29,20,25 / 57,40,11", {"p_column": "x", "q_column": "y"}),
        ("7,30,10 / 5,25,20 / 9,11,40", {"p_column": 3, "q_column": 2}),
        ("k,p,q / Men,, / a,10,30 / x,NA,3 / b,20,25 / y,4,- / c,40,11", {"skip_missing": True}),
        ("k,p,j,q / a,10,c,30 / b,20,a,25 / c,40,b,11", {"label_column": "k"}),
        ("k,p,j,q / a,10,A,30 / b,20,B,25 / c,40,C,11", {}),
        ("k,p,k_q,q / a,10,a,30 / b,20,b,25 / c,40,c,11 / Total,70,All,66", {}),
        ("from,to,p,q / a,b,10,30 / a,c,20,25 / b,c,40,11", {}),
        ("k,p,note,q / a,10,old,30 / b,20,new,25 / c,40,odd,11", {}),
        ("k,p,q / a,10,30 / b,20,25 / c,40,11 / Yhteensä,70,66", {}),
        ("k,p,q / Somme,10,30 / Gesamtschule,20,25 / Nord,40,11", {}),
        ("instance,p,q / a,10,30 / a,20,25 / a,40,11 / Total,70,66", {}),
    ],
)
def test_pairs(saved, content, options):
    assert pairs(saved(content), **options) == ABC_WEIGHTS


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("blanks.csv", {"column": "income", "skip_missing": True}, [1200, 1500, 1800, 2500]),
        ("thousands.csv", {"decimal": "."}, [52000, 48500, 61250, 39900]),
        ("thousands.csv", {"decimal": ","}, [52, 48.5, 61.25, 39.9]),
        ("x / 52,000 / 48,500", {"decimal": "."}, [52000, 48500]),
        ("x / 52.000 / 48.500", {"decimal": ","}, [52000, 48500]),
        ("1,5 / 2,5 / 3,25", {"decimal": ","}, [1.5, 2.5, 3.25]),
        ('[1.234, "1.234", "0,5"]', {"decimal": ","}, [1.234, 1234, 0.5]),
        ([["x"], [1.234], ["1.234"], ["0,5"]], {"decimal": ","}, [1.234, 1234, 0.5]),
        ("district-named-like-a-total.csv", {}, [3100, 2900, 4400, 3600]),
        ("k,x / a,10 / b,30 / SoMa,20", {}, [10, 30, 20]),
        ("k,n,x / a,1,10 / b,3,30 / Total,4,25", {"column": "x"}, [10, 30]),
        ("k,x / a,10 / b,30 / Total,", {}, [10, 30]),
        ("name,born / Ann,1980 / Bob,1975", {}, [1980, 1975]),
        ("x,time / 21.5,12:30 / 22.5,13:30", {}, [21.5, 22.5]),
        ("name,x / ,5 / ,7", {}, [5, 7]),
        ("x / 0 / 5% / 10%", {}, [0, 0.05, 0.1]),
    ],
)
def test_samples(saved, content, options, expected):
    assert samples(saved(content), **options) == expected


@pytest.mark.parametrize(
    "rows",
    [
        [(1, 2), (2, 1), (3, 3)],
        [(5, 7), (6, 8), (11, 15), (4, 2)],
        [(10, 20), (20, 10), (30, 30), (15, 25)],
        [(100, 200), (200, 300), (300, 500)],
        [(13, 21), (24, 22), (37, 43), (26, 14)],  # These sum to 100.
        [(2**k, 2**k) for k in (0, *range(12))],
        np.random.default_rng(0).integers(1, 60, (3000, 2)).tolist(),
    ],
)
def test_counts_that_happen_to_add_up_are_data(saved, rows):
    lines = [f"k{k},{p},{q}" for k, (p, q) in enumerate(rows)]
    assert pairs(saved("\n".join(["k,p,q", *lines]))) == np.transpose(rows).tolist()


def test_percentages_may_be_mixed_with_shares_that_then_sum_to_1(saved):
    assert pairs(saved("p,q / 20%,.5 / 0.3,25% / 50%,1/4")) == [[0.2, 0.3, 0.5], [0.5, 0.25, 0.25]]


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (pairs, "own-headings.csv", "pass --p-column and --q-column"),
        (pairs, "two-sheets.xlsx", "pass --sheet with one of '2023', '2024'"),
        (pairs, "p,q,p / 1,1,1", "pass --p-column with a position"),
        (samples, "blanks.csv", "row 3: income is empty; pass --skip-missing"),
        (samples, "thousands.csv", "pass --decimal . or --decimal ,"),
        (pairs, "base-row.csv", "row 5 ('Base') has '1004' beside '50%' for p"),
        (pairs, "mixed-percent.csv", "row 3 ('25-34') has '30' beside '20%' for p"),
        (samples, "x / 3 / 5% / 4", "row 3 has '5%' beside '3' for x"),
        (
            pairs,
            "k,p,q / a,50,45 / b,30,30 / c,21,25 / Befragte,1004,998",
            "row 5 ('Befragte') may be a base",
        ),
        (weights, "k,share (%) / Base,85 / Yes,60 / No,40", "row 2 ('Base') may be a base"),
        (pairs, "k,p,q / a,.5,.45 / b,.5,.55 / Sample,1004,998", "row 4 ('Sample') may be a base"),
        (
            pairs,
            "k,p,q / Befragte,1004,998 / a,50,45 / b,50,55",
            "row 2 ('Befragte') may be a base",
        ),
        (
            pairs,
            "k,p,q / a,10,20 / b,15,10 / Men total,25,30 / c,50,40",
            "row 4 ('Men total') equals the sum",
        ),
        (pairs, "kids,p,children,q / 1,10,2,50 / 2,30,1,20", "pass --label-column"),
        (samples, "month,range / 3,10-20 / 7,20-30", "pass --column"),
        (
            pairs,
            "subtotals.csv",
            "row 4 ('Men total') equals the sum of rows above it (likewise 7)",
        ),
        (
            pairs,
            "k,p,q / a,1,2 / b,2,1 / Men total,3,3 / c,4,1",
            "row 4 ('Men total') equals the sum",
        ),
        (pairs, "k,p,q / a,10,20 / b,30,25 / Herr,40,45 / c,25,30 / d,35,25", "4 ('Herr') equals"),
        (
            pairs,
            "k,p,q / Men,43,47 / a,12,21 / b,31,26 / c,9,8",
            "row 2 ('Men') equals the sum of rows bel",
        ),
        (pairs, "k,p,q / a,33.3,12.2 / b,33.3,20.4 / Kaikki,66.7,32.6", "row 4 ('Kaikki') equals"),
        (
            pairs,
            "k,p,q / a,11,7 / b,23,19 / A,34,26 / c,5,12 / d,17,9 / B,22,21 / Grand total,56,47",
            "row 4 ('A') equals the sum of rows above it (likewise 7)",
        ),
        (weights, "k,n / a,280 / b,350 / c,150 / d,90 / Kaikki,870", "row 6 ('Kaikki') equals"),
        (samples, "k,x / a,3105 / b,2930 / c,4411 / Kokku,10446", "row 5 ('Kokku') equals"),
        (samples, "firm,x / Shell,380 / BP,240 / Total,260", "row 4 ('Total') is called a total"),
        (samples, "formulas-without-values.xlsx", "(cell A4) is a formula without a stored value"),
        (pairs, "two-label-columns.csv", "age is '18-24' but age_q is '35+'"),
        (pairs, "census,survey,p,q / a,b,1,2 / b,a,3,5", "pass --label-column"),
        (pairs, "age,p,age,q / 18-24,1,18-29,2 / 25+,3,30+,5", "pass --label-column"),
        (pairs, "year,p,Jahr,q / 2021,1,2022,2 / 2022,3,2023,5", "pass --label-column"),
        (samples, "durations.csv", "pass --column with one of 'year', 'wait'"),
        (samples, "wait,year / 1h 30m,2021 / 2h,2019", "pass --column"),
        (samples, "store,wait / 101,1:30 / 317,0:45", "pass --column"),
    ],
)
def test_a_refusal_names_the_cause_and_the_cure(saved, read, content, cause):
    with pytest.raises(InputError) as error:
        read(saved(content))
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--p-column People --q-column Sample", "no column 'People'; pass --p-column with one of"),
        ("--p-column Population", "no column 'q'; pass --q-column"),
        ("--p-column 2 --q-column 3 --label-column 9", "pass --label-column"),
        ("--sheet 1", "not an xlsx workbook"),
        ("--decimal comma", "--decimal takes . or ,"),
    ],
)
def test_a_flag_that_does_not_fit_the_file(flags, cause):
    assert cause in refusal("solve", TABLES / "own-headings.csv", flags)


def test_skipping_must_leave_a_row(saved):
    with pytest.raises(InputError, match="missing value in every row"):
        pairs(saved("p,q / 1,NA / ,2"), skip_missing=True)


def test_the_other_decimal_mark_is_an_error(saved):
    with pytest.raises(InputError, match=r"row 3: x is '2\.5', which does not fit --decimal ,"):
        samples(saved("k;x / a;1,5 / b;2.5"), decimal=",")


@pytest.mark.parametrize("store", [lambda path: path, with_stored_zeros], ids=["nothing", "zeros"])
def test_formulas_that_were_never_calculated(saved, store):
    for label in (None, "Total", "Kaikki"):
        assert pairs(store(saved([*ABC, [label, "=SUM(B2:B4)", "=SUM(C2:C4)"]]))) == ABC_WEIGHTS
        assert pairs(store(saved([*ABC, [label, "=B2+B3+B4", "=C2+C3+C4"]]))) == ABC_WEIGHTS
    assert pairs(store(saved([*ABC, ["Total", "=ROUND(SUM(B2:B4),1)", None]]))) == ABC_WEIGHTS
    assert pairs(store(saved([[*row, "=B2/C2"] for row in ABC]))) == ABC_WEIGHTS
    assert pairs(store(saved([*ABC, [], ["=TODAY()"]]))) == ABC_WEIGHTS
    with pytest.raises(InputError, match=r"\(cell A4\) is a formula"):
        samples(store(saved([["x"], [1], [2], ["=SUM(A2:A3)"], [4]])))
    for cell, row in {
        "A5": ['="d"', 1, 1],
        "B5": ["d", "=B2*2", 1],
        "C5": ["d", 1, "=SUM(B2:B4)"],
    }.items():
        with pytest.raises(InputError, match=rf"\(cell {cell}\) is a formula"):
            pairs(store(saved([*ABC, row])), skip_missing=True)
    with pytest.raises(InputError, match=r"\(cell A5\) is a formula"):
        samples(store(saved([["x"], [1], [2], [], ["=A2*3"]])))


@pytest.mark.parametrize(
    ("content", "column", "labels"),
    [
        ("children.csv", "families", ["0", "1", "2", "3+"]),
        ("year,weight / 2021,1 / 2022,2 / 2023,4", None, ["2021", "2022", "2023"]),
        ("weight,year / 1,2021 / 2,2022 / 4,2023", None, ["2021", "2022", "2023"]),
        ("year,2021,2022,2023 / weight,1,2,4", None, ["2021", "2022", "2023"]),
        ("land,year,weight / UK,2021,1 / UK,2022,2", None, ["2021", "2022"]),
        (",count / 0,5 / 1,3 / 2,1", None, ["0", "1", "2"]),
        ("p,q / .2,.5 / .8,.5", None, None),
        ("count,share / 20,.2 / 80,.8", None, None),
    ],
)
def test_numbers_that_label_groups_are_kept(saved, content, column, labels):
    assert read_group_weights(saved(content), ignore, column=column)[0].labels == labels


def test_labels_reach_every_output_of_solve(saved, tmp_path):
    path, out = saved("step,p,q / -1,.2,.7 / 5,.8,.3"), tmp_path / "u.csv"
    assert "by label  5, -1" in call("solve", path, "--objective perm --out", out).stdout
    assert out.read_text().startswith("label,-1,5\n-1,")
    assert json.loads(call("solve", path, "--json").stdout)["labels"] == ["-1", "5"]


def test_synthesize_takes_two_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"kids": [0, 2], "n": [1, 3]}).to_excel(book, sheet_name="w", index=False)
        pd.DataFrame({"id": range(4), "x": [1, None, 5, 6]}).to_excel(book, sheet_name="s")
    command = ["synthesize --normalize --weights", path, "--samples", path, "--out", tmp_path]
    assert "pass --weights-sheet with one of 'w', 's'" in refusal(*command, "--sheet s")
    flags = "--sheet s --weights-sheet w --weights-column n --skip-missing --assign --method perm"
    assert "skipped 1 row with a missing value" in call(*command, flags).stderr
    table = pd.read_csv(tmp_path / "quantiles.csv")
    assert table["group"].tolist() == [0, 2]
    assert table["weight"] @ table["mean"] == pytest.approx(4)
    assert [row["id"] for row in read_rows(tmp_path / "assigned.csv")] == ["0", "2", "3"]


def written(save, *arguments):
    save(file := io.BytesIO(), *arguments)
    return file.getvalue()


def zipped(file, *names):
    with zipfile.ZipFile(file, "w") as archive:
        for name in names:
            archive.writestr(name, "")


OTHER_FORMATS = {
    ".npy": written(np.save, np.ones(3)),
    ".npz": written(np.savez, np.ones(3)),
    "pickle": written(pd.Series([1]).to_pickle),
    "Stata": written(pd.DataFrame({"p": [1]}).to_stata),
    ".ods": written(zipped, "mimetype", "content.xml"),
    ".xlsb": written(zipped, "xl/styles.bin", "xl/workbook.bin"),
    "zip archive": written(zipped, "weights.csv"),
    "Parquet": b"PAR1\x15\0\nPAR1",
    "Feather": b"ARROW1\0\0",
    ".xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
}


@pytest.mark.parametrize("name", OTHER_FORMATS)
def test_another_format_is_named(tmp_path, name):
    (tmp_path / "data").write_bytes(OTHER_FORMATS[name])
    with pytest.raises(InputError, match=f"data is .*{re.escape(name)}.*as CSV or xlsx"):
        pairs(tmp_path / "data")
