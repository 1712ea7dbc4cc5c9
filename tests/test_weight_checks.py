"""`closedform` and `models` check weights with separate code, and must agree."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import closedform as cf
import models
from models.weights import checked

HALVES = [0.5, 0.5]


@pytest.fixture(params=[cf.check_weights, checked], ids=["closedform", "models"])
def check(request):
    return request.param


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("q", "message"),
    [
        ([1.5, -0.5], r"q\[1\] is -0.5"),
        ([np.nan, 1], r"q\[0\] is nan"),
        ([0, np.inf], r"q\[1\] is inf"),
        ([0.5, None], r"q\[1\] is None"),
        ([0.5, pd.NA], r"q\[1\] is <NA>"),
        ([0.5, "0.5"], r"q\[1\] is '0.5'"),
        (np.array(["0.5", "0.5"]), r"q\[0\] is '0.5'"),
        (pd.Series(["0.5", "0.5"]), r"q\[0\] is '0.5'"),
        ([0.5j, 0.5], r"q\[0\] is 0.5j"),
        (np.array([0.5 + 1j, 0.5]), r"q\[0\] is \(0.5\+1j\)"),
        ([1, 10**400], r"q\[1\] is too large"),
        ([1, Decimal("NaN")], r"q\[1\] is nan"),
        (np.ma.masked_array(HALVES, [0, 1]), r"q\[1\] is masked"),
        ([0.5, np.ma.masked], r"q\[1\] is masked"),
        (np.array([1, "NaT"], "m8[ns]"), r"q\[1\] is NaT"),
        ([1, np.timedelta64("NaT", "s")], r"q\[1\] is NaT"),
        ([1, pd.NaT], r"q\[1\] is NaT"),
        ([0.5, 0.499], "q sums to 0.999, not 1; pass normalize=True"),
        ([1e308, 1e308], "q sums to inf, not 1; pass normalize=True"),
        ([0, 0], "q sums to 0; at least one"),
        ([1, 2, 3], "p has 2 entries and q has 3"),
        ([], "q is empty"),
        (1.0, "one-dimensional"),
        ({"a": 0.5, "b": 0.5}, "one-dimensional"),
        ([HALVES], "one-dimensional"),
        (pd.DataFrame({"q": HALVES}), "one-dimensional"),
        ([[0.5], HALVES], "flat"),
    ],
)
def test_both_refuse_the_same_weights_in_the_same_words(check, q, message):
    with pytest.raises((cf.WeightsError, models.ModelError), match=message):
        check(HALVES, q)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("q", "expected"),
    [
        ([1, 3], [0.25, 0.75]),
        (range(1, 4, 2), [0.25, 0.75]),
        ([Fraction(1, 4), Decimal("0.75")], [0.25, 0.75]),
        ([np.array(1), np.float32(3)], [0.25, 0.75]),
        (np.array([100, 200], np.uint8), [1 / 3, 2 / 3]),
        (pd.Series([1, 3], dtype="Int64"), [0.25, 0.75]),
        (np.ma.masked_array([1, 3], False), [0.25, 0.75]),
        ([True, False], [1, 0]),
        ([1e308, 1e308], HALVES),
        ([5e-324, 5e-324], HALVES),
    ],
)
def test_both_take_the_same_weights(check, q, expected):
    found = check(HALVES, q, normalize=True)[1]
    assert (type(found), found.dtype, found.tolist()) == (np.ndarray, float, expected)


def test_a_sum_is_corrected_unless_it_is_one_up_to_rounding(check):
    typed, close = [0.3, 0.4, 0.2, 0.1], [0.25, 0.25, 0.25, 0.2500005]
    p, q = check(typed, close)
    assert p.tolist() == typed
    assert q[0] == pytest.approx(0.25 / 1.0000005, rel=1e-15)


def table(levels, values=("xy", "xy")):
    return pd.Series(
        [0.1, 0.2, 0.3, 0.4], pd.MultiIndex.from_product([*map(list, values)], names=levels)
    )


@pytest.mark.parametrize(
    ("p", "q"),
    [
        (pd.Series([0.1, 0.2, 0.3, 0.4]), pd.Series([0.1, 0.3, 0.2, 0.4], [0, 2, 1, 3])),
        (table(["a", "b"]), table(["a", "b"]).swaplevel().sort_index()),
        (table([1, 0]), table([1, 0]).swaplevel().sort_index()),
        (table(["a", None]), table(["a", None]).swaplevel().sort_index()),
        (table(["a", "b"], ("xy", "uv")), table(["a", "b"], ("xy", "uv")).unstack().T.stack()),
    ],
)
def test_labels_in_another_order_and_swapped_levels_are_paired_by_name(check, p, q):
    assert q.tolist() != p.tolist()
    with pytest.warns(UserWarning, match="paired by label") as caught:
        assert check(p, q)[1].tolist() == p.tolist()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    "q",
    [
        table(["b", "c"]),
        table([None, "a"]),
        table(["b", "a"], ("xy", "xz")),
        table(["a", "b"], ("xy", "yy")),
        table(["a", "b"]).reset_index(drop=True),
    ],
)
def test_labels_that_do_not_match_are_paired_by_position_with_a_warning(check, q):
    with pytest.warns(UserWarning, match="paired by position; to pair by label"):
        assert check(table(["a", "b"]), q)[1].tolist() == q.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("q", [table(["a", "b"]).swaplevel(), table(None), table(["a", None])])
def test_labels_that_line_up_bring_no_warning(check, q):
    assert check(table(["a", "b"]), q)[1].tolist() == q.tolist()
