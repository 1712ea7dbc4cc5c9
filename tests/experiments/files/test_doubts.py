"""Rows that may not be data: the refusals and warnings, and ``--rows``, which settles them."""

import json
import re
from contextlib import nullcontext

import pandas as pd
import pytest

import experiments
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.files.weights import read_group_weights, read_pairs
from tests.command import call, read_rows, refusal
from tests.reference import CASES

TABLES = CASES / "tables"
FLAGS = "--normalize --p-column Census --q-column Sample --json"
REGIONS, DISTRICTS = 3.503004, 3.431543


def trace(name, *flags):
    done = call("solve", TABLES / name, FLAGS, *flags)
    assert "warning" not in done.stderr
    return pytest.approx(json.loads(done.stdout)["trace"], abs=1e-6)


def advice(message):
    return re.findall(r"--(?:weights-)?rows \d[\d,-]*", message)


@pytest.fixture
def read(tmp_path):
    """Gives the p of a table, and what was said of it."""

    def read(text, **keywords):
        (path := tmp_path / "t.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        notes = []
        found = read_pairs(path, notes.append, ReadOptions.from_keywords(keywords))
        return [p for one in found for p in one.vectors[0].tolist()], "\n".join(notes)

    return read


@pytest.mark.parametrize(
    ("name", "status", "words", "expected"),
    [
        ("years-under-header.csv", 2, "row 2 may be a second header", REGIONS),
        ("second-header.csv", 2, "row 2 ('District') may be a second header", DISTRICTS),
        ("numbered-columns.csv", 2, "row 2 ('2') may be a second header", DISTRICTS),
        ("valid-and-missing.csv", 2, "row 7 ('Missing') is not part of the total", DISTRICTS),
        ("likert-with-nets.csv", 2, "row 7 ('NET: Agree')", 4.668182),
        ("two-sections.csv", 2, "--rows 8-9 for section 2", REGIONS),
        ("merged-header.xlsx", 2, "'N' at 2, '%' at 3, 'N' at 4", REGIONS),
        ("base-counts.csv", 0, "row 2 ('Unweighted base')", REGIONS),
        ("of-which.csv", 0, "row 4 ('of which: manufacturing')", 2.951577),
        ("median-age.csv", 0, "row 6 ('Median age (years)')", 3.731618),
        ("hidden-row.xlsx", 0, "row 6 ('Overseas') is hidden", REGIONS),
    ],
)
def test_the_first_advice_can_be_pasted_and_is_right(name, status, words, expected):
    message = call("solve", TABLES / name, FLAGS, status=status).stderr
    assert message.startswith("error: " if status else "warning: ")
    assert words in message
    assert "--skip-missing" not in message
    assert trace(name, advice(message)[0]) == expected
    for other in advice(message)[1:]:
        trace(name, other)


@pytest.mark.parametrize("name", ["footnote.csv", "currency.csv"])
def test_a_table_with_one_reading_is_read(name):
    assert trace(name) == REGIONS


def test_dots_for_thousands():
    assert "--decimal" in refusal("solve", TABLES / "dots-for-thousands.tsv", FLAGS)
    assert trace("dots-for-thousands.tsv", "--decimal ,") == REGIONS


def test_dots_for_thousands_in_the_text_cells_of_a_workbook():
    assert "(cell C3) is '1.300'" in refusal("solve", TABLES / "text-thousands.xlsx", FLAGS)
    assert trace("text-thousands.xlsx", "--decimal ,") == DISTRICTS


def test_formulas_that_only_quote_a_text(read):
    assert trace("quoted-formulas.csv") == DISTRICTS
    found, said = read('="k",="p",="q" / ="Hill, east",="1,300.5",="2" / "=""007""",="4",="1"')
    assert found == [1300.5, 4]
    assert said.endswith("labelled 'Hill, east', '007'")


def test_a_dash_may_mean_none(tmp_path):
    assert "write 0 if it means none" in refusal("solve", TABLES / "dash-for-zero.csv", FLAGS)
    (tmp_path / "0.csv").write_text((TABLES / "dash-for-zero.csv").read_text().replace("-", "0"))
    assert trace(tmp_path / "0.csv") == 4.484600


def test_the_counts_under_a_merged_header_by_position():
    assert trace("merged-header.xlsx", "--p-column 2 --q-column 4") == REGIONS


def test_skipping_does_not_merge_two_sections():
    message = refusal("solve", TABLES / "two-sections.csv", FLAGS, "--skip-missing")
    assert advice(message)[:2] == ["--rows 3-6", "--rows 8-9"]


def test_honest_sums_are_read_on_the_users_word(tmp_path):
    budget = "honest-budget.csv", "--p-column p --q-column q"
    assert "--rows 2-5 if it is data" in refusal("solve", TABLES / budget[0], "--normalize")
    assert trace(*budget, "--rows 2-5") == 3.929720
    towns = "synthesize --normalize --marginal uniform --weights", TABLES / "honest-towns.csv"
    assert "--weights-rows 2-7 if it is data" in refusal(*towns, "--out", tmp_path)
    call(*towns, "--weights-rows 2-7 --out", tmp_path)
    assert len(read_rows(tmp_path / "quantiles.csv")) == 6


def test_the_advice_to_normalize_names_rows_too():
    flags = FLAGS.removeprefix("--normalize")
    error = refusal("solve", TABLES / "base-counts.csv", flags).splitlines()[-1]
    assert "--normalize" in error
    assert "--rows" in error
    told = refusal("solve", TABLES / "base-counts.csv", flags, "--rows 3-6")
    assert told.strip().endswith("pass --normalize to rescale it")


def test_the_advice_for_the_weights_of_synthesize_names_their_own_flag(tmp_path):
    (path := tmp_path / "t.csv").write_text("k,x\na,1\nb,3\n")
    assert "--weights-rows" in refusal(
        "synthesize --weights", path, "--samples", path, "--out", tmp_path
    )


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("k,p,q / Base,90,80 / a,11,7 / b,23,19 / c,5,3 / All,39,29", "--rows 3-5"),
        ("k,p,q / N,, / a,11,7 / b,23,9 / Total,34,16 / S,, / c,5,3 / d,8,4", "--rows 3-4"),
        ("k,p,q / ,n,n / a,11,7 /  / b,23,19 / # old / c,5,3 / Total,39,29", "--rows 3-5,7"),
        ("k,p,q / Area,2024,2019 / a,11,7 / b,2023,19 / c,5,3", "--rows 3-5"),
        (",k,p,q / 0,Area,2020,2020 / 1,a,11,7 / 2,b,23,19", "--rows 3-4"),
        ("age,p,q / ,1,2 / 18-24,11,7 / 25+,23,19", "--rows 3-4"),
        ("k,p,q / a,1100,700 / b,2300,1900 / Total,3400,2600 / No answer,4,0", "--rows 2-3"),
        ("k,p,q / Unknown,4,9 / Total,3400,2600 / a,1100,700 / b,2300,1900", "--rows 4-5"),
        ("k,p,q / a,50%,60% / b,30%,25% / c,20%,15% / Top two,80%,85%", "--rows 2-4"),
        ("instance,k,p,q / x,a,1,2 / x,b,2,5 / x,Total,3,7 / y,,n,n / y,a,1,1", "--rows 2-3,6"),
    ],
)
def test_the_advice_leaves_out_all_that_is_not_data(read, text, first):
    with pytest.raises(InputError) as error:
        read(text)
    assert advice(str(error.value))[0] == first


@pytest.mark.parametrize(
    ("text", "rows", "p"),
    [
        ("k,p,q / a,1,2 / b,2,3 / Total,3,5", "2-4", [1, 2, 3]),
        ("k,p,q / #a,1,2 /  / Mean,2,3 / c,9,9 / Source: us", "2-4", [1, 2]),
        ("k,p,q / a,1,2 / b,2,3 / k,q,p / c,4,5 / d,6,7", [5, 6], [5, 7]),
        ("k,p,q / a,1,2 / b,2,3 / k,q,p / c,4,5 / d,6,7", range(2, 4), [1, 2]),
        ("2021,2022 / 1,2 / 3,4", "3, 1", [2021, 3]),
        ("5,6 / 1,2 / 3,4", 3, [3]),
        ("k,a,b,Total / p,1,2,3 / q,2,3,5", "2-4", [1, 2, 3]),
        ('{"p": [1, 2, 3], "q": [2, 3, 5]}', "1,3", [1, 3]),
    ],
)
def test_named_rows_are_data_and_no_others_are(read, text, rows, p):
    found, said = read(text, rows=rows)
    assert found == p
    assert "warning" not in said


@pytest.mark.parametrize("rows", ["", "0", "3-2", "2-9", "a", "2,,3", "-2", [], 2.5])
def test_bad_rows(read, rows):
    with pytest.raises(InputError, match="--rows takes numbers and rising ranges"):
        read("p,q / 1,2 / 3,4", rows=rows)


def test_rows_that_are_counted_from_the_header(read):
    with pytest.raises(InputError, match="row 1 is the header; start --rows after it"):
        read("p,q / 1,2 / 3,4", rows="1-2")


@pytest.mark.parametrize(
    "labels", ["Poor Average Good", "Netherlands Basel Meaning", "m n o", "N S E", "Min Max All"]
)
def test_a_plain_table_gets_its_labels_listed_and_no_warning(read, labels):
    a, b, c = labels.split()
    _, said = read(f"k,p,q / {a},2021,1987 / {b},350,410 / {c},77,95")
    assert said.startswith("read ")
    assert said.endswith(f"3 rows (2 to 4) labelled {a!r}, {b!r}, {c!r}")


@pytest.mark.parametrize(
    ("text", "p"),
    [
        ("k,p,q / a,1,2 / b,5,3", [1, 5]),
        ("k,p,q / 1,2,3 / 2,5,3 / 3+,4,1", [2, 5, 4]),
        ("k,p,q / a,2019,2024 / b,1990,2210 / c,1840,2075", [2019, 1990, 1840]),
        ("k,p,q / Ohio,1100,700 / Texas,2300,1900 / Total,3404,2609 / Utah,4,9", [1100, 2300, 4]),
        ("k,p,q / Area,2019,2024 / a,40,25 / b,60,75", [40, 60]),
        (
            "k,p,q / a,40,25 / b,60,75 / Total,100,100 / Missing,0.5,0.7 / Total,100.5,100.7",
            [40, 60],
        ),
    ],
)
def test_no_doubt_where_the_other_rows_settle_it(read, text, p):
    found, said = read(text)
    assert found == p
    assert "warning" not in said


def test_instances_that_differ_only_in_spelling_get_a_warning(read):
    text = "instance,p,q / South,1,2 / South,3,1 / {0},2,2 / {0},5,1"
    assert "the instances 'South' and 'south'" in read(text.format("south"))[1]
    assert "warning" not in read(text.format("North"))[1]


@pytest.mark.parametrize(
    ("p", "q", "is_refused"),
    [
        ([13, 18, 31, 7], [5, 6, 11, 9], True),
        ([13, 18, 31, 7], [5, 5, 10, 9], False),  # Two steps.
        ([30, 50, 80, 7], [50, 20, 70, 9], False),  # Round.
        ([13, 18, 31, *[7] * 10], [5, 6, 11, *[9] * 10], False),  # Under a quarter of the rows.
        ([34, 19, 53, *[7] * 10], [5, 6, 11, *[9] * 10], True),
        ([13, 18, 31, 9, 14, 23], None, True),
        ([13, 18, 31, 9, 14, 24], None, False),
        ([134, 167, 301, 9, 14, 24], None, True),
        ([134, 167, 301, 9, 14, 24, 5], None, False),
    ],
)
def test_the_manuals_rules_for_a_large_sum(tmp_path, p, q, is_refused):
    path, notes = tmp_path / "t.csv", []
    frame = pd.DataFrame({"p": p, "q": q} if q else {"weight": p}).rename("k{}".format)
    frame.to_csv(path)
    refused = pytest.raises(InputError, match="equals the sum") if is_refused else nullcontext()
    with refused:
        (found,) = (read_pairs if q else read_group_weights)(path, notes.append)
        assert found.vectors[0].tolist() == p
        assert len(notes) == 1


def test_a_mean_that_is_not_that_of_the_rows_is_read_with_a_warning(read):
    found, said = read("k,p,q / a,1,4 / b,2,3 / Mean,9,8")
    assert found == [1, 2, 9]
    assert re.match(r"warning: .*row 4 \('Mean'\)", said)


def test_a_label_without_numbers_is_no_footnote(read):
    with pytest.raises(InputError, match="row 4: p is empty"):
        read("k,p,q / a,1,4 / b,2,3 / Islands,,")


def test_synthesize_has_rows_for_each_file(tmp_path):
    (path := tmp_path / "t.csv").write_text("k,x\na,1\nb,3\nc,10\nd,30\n")
    files = "--weights", path, "--samples", path, "--out", tmp_path / "out"
    call("synthesize --normalize --weights-rows 2-3 --rows 4-5", *files)
    table = pd.read_csv(tmp_path / "out" / "quantiles.csv")
    assert table["weight"].tolist() == [0.25, 0.75]
    assert table["weight"] @ table["mean"] == pytest.approx(20)


def test_a_folder_records_the_rows(tmp_path):
    model = {"problem": "primal", "formulation": "paper", "layer": "matrix", "jobs": 1}
    weights = {"input": TABLES / "honest-budget.csv", "normalize": True, "rows": [2, 3, 5]}
    assert experiments.compare(**weights, **model, out=tmp_path).runs["n"].tolist() == [3]
    assert "--rows 2,3,5" in (tmp_path / "manifest.json").read_text()
