"""Tables in memory: their types, their instances, and cells that mean what they do in a file."""

import json
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from experiments.errors import InputError, ignore
from experiments.files.frames import read_frame
from experiments.files.reader import ReadOptions
from experiments.files.weights import read_pairs
from tests.reference import CASES

P, Q = [0.3, 0.4, 0.1, 0.2], [0.125, 0.375, 0.3, 0.2]
SHARES = pd.DataFrame({"p": P, "q": Q}, list("abcd"))
COUNTS = SHARES * 40


def read(table, **options):
    """The p of each instance by its name, and the warnings."""
    notes = []
    found = read_frame(table, notes.append, ReadOptions(**options))
    warnings = [note for note in notes if note.startswith("warning")]
    return {one.name: one.vectors[0].tolist() for one in found}, warnings


@pytest.fixture(params=["frame", "json", "xlsx", "xlsx in rows", "text"])
def read_cells(request, tmp_path):
    """Reads these cells as p, beside whole numbers as q, from each kind of source."""

    def read_cells(cells, **options):
        table, path = {"p": cells, "q": [7] * len(cells)}, tmp_path / "table"
        if request.param == "frame":
            return read(pd.DataFrame(table, dtype=object), **options)[0][""]
        if request.param == "json":
            path.write_text(json.dumps(table))
        elif request.param == "text":
            cells = [f"{c:e}" if isinstance(c, float) else c for c in cells]
            pd.DataFrame(table | {"p": cells}).to_csv(path, sep="\t", index=False)
        else:
            book, rows = openpyxl.Workbook(), [[name, *column] for name, column in table.items()]
            for row in rows if request.param == "xlsx in rows" else zip(*rows, strict=True):
                book.active.append(row)
            for cell in (cell for row in book.active for cell in row if cell.data_type == "f"):
                cell.data_type = "s"
            book.save(path)
        return read_pairs(path, ignore, ReadOptions(**options))[0].vectors[0].tolist()

    return read_cells


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (["1.300", 485], {"decimal": ","}, [1300, 485]),
        (["1.300", 485], {"decimal": "."}, [1.3, 485]),
        (["1.300", "0,5"], {}, [1300, 0.5]),
        (["1,300", "0,5"], {}, [1.3, 0.5]),
        (["1,300", "0.5"], {}, [1300, 0.5]),
        (["1.300", "0.5"], {}, [1.3, 0.5]),
        ([1.234, 485], {}, [1.234, 485]),
        (['="420"', 485], {}, [420, 485]),
    ],
)
def test_text_means_the_same_in_every_source(read_cells, cells, options, expected):
    assert read_cells(cells, **options) == expected


@pytest.mark.parametrize("cells", [["1.300", 485], ["1.300", "485"], ["1,300", 485]])
def test_text_with_two_readings_is_refused_in_every_source(read_cells, cells):
    with pytest.raises(InputError, match="could be 1300 or a decimal"):
        read_cells(cells)


def test_a_stored_number_neither_follows_the_decimal_mark_of_text_nor_settles_it():
    frame = pd.DataFrame({"p": [1.234, "1.234", Decimal("1.234"), "0,5"], "q": 1})
    assert read(frame)[0] == {"": [1.234, 1234, 1.234, 0.5]}
    for text in ("1.300", "1,300"):
        with pytest.raises(InputError, match="could be 1300"):
            read(pd.DataFrame({"p": [text, 2.5, 485.0], "q": 0.5}))


@pytest.mark.parametrize("name", ["second-header", "numbered-columns", "valid-and-missing"])
def test_rows_are_doubted_as_in_a_file(name):
    with pytest.raises(InputError, match="to leave it out"):
        read(pd.read_csv(CASES / f"tables/{name}.csv"), p_column="Census", q_column="Sample")


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float16"])
def test_short_floats_are_their_shortest_decimals(dtype):
    assert read(SHARES.astype(dtype)) == ({"": P}, [])


@pytest.mark.parametrize(
    "frame",
    [
        pd.concat({"x": SHARES, "y": SHARES[::-1]}),
        pd.concat({"x": SHARES, "y": SHARES[::-1]}, names=["scenario", "group"]),
        pd.concat({"x": SHARES, "y": SHARES[::-1]}, names=["Instance"]),
        pd.concat([SHARES, SHARES[::-1]]).set_axis(pd.Index(list("xxxxyyyy"), name="run")),
        pd.concat([SHARES.assign(instance="x"), SHARES[::-1].assign(instance="y")]),
    ],
)
def test_parts_that_each_sum_to_1_are_instances(frame):
    assert read(frame) == ({"x": P, "y": P[::-1]}, [])


@pytest.mark.parametrize(
    ("frame", "sign"),
    [
        (pd.concat({"x": COUNTS, "y": COUNTS}), "an index of several levels"),
        (pd.concat({2019: SHARES / 2, 2024: SHARES / 2}), "an index of several levels"),
        (pd.concat([SHARES, SHARES]), "repeats 'a' in its index"),
        (pd.concat([COUNTS, COUNTS]).reset_index(), "repeats the label 'a'"),
        (pd.concat({"x": pd.concat([COUNTS, COUNTS])}, names=["instance"]), "the label 'a'"),
    ],
)
def test_rows_that_may_be_several_instances_are_one_with_a_warning(frame, sign):
    found, (warning,) = read(frame)
    assert list(found.values()) == [frame["p"].tolist()]
    assert sign in warning


def test_xarray_keeps_its_labels_whatever_its_index_is_called():
    xr = pytest.importorskip("xarray")
    weights = xr.Dataset({"p": ("i", P), "q": ("i", Q)}, {"town": ("i", list("abcd"))})
    for table in (weights.set_xindex("town"), weights.swap_dims(i="town"), weights.to_array().T):
        (found,) = read_frame(table, ignore, ReadOptions())
        assert (found.labels, found.vectors[1].tolist()) == (list("abcd"), Q)
    with pytest.raises(InputError, match=r"to_pandas\(\) failed on this Dataset"):
        read(weights.expand_dims(year=[2019, 2024]))


@pytest.mark.parametrize(
    "table", [np.ones((2, 2)), SHARES["p"], SimpleNamespace(to_pandas=lambda: SHARES["p"])]
)
def test_a_refusal_names_the_types_that_serve(table):
    with pytest.raises(InputError, match=f"a pandas DataFrame, .*polars.*{type(table).__name__}"):
        read(table)
