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


def pairs_with_a_tie(count):
    """Counts with one total, whose last weights are equal."""
    rng = np.random.default_rng(0)
    for tie in rng.integers(1, 990, count):
        yield [np.append(rng.multinomial(1000 - tie, rng.dirichlet([1] * 4)), tie) for _ in "pq"]


@pytest.mark.parametrize(
    "written",
    [
        lambda p, q: (p / 10, q / 10),
        lambda p, q: (p / 10, q / 1000),
        lambda p, q: (p, q * 0.7),
        lambda p, q: (np.float32(p / 1000), np.float32(q / 1000)),
        lambda p, q: (list(np.float32(p / 10)), q / 10),
        lambda p, q: (np.float16(p / 10), np.float16(q / 10)),
    ],
    ids=["percentages", "with shares", "with counts", "float32", "two types", "float16"],
)
def test_rescaling_keeps_ties_and_makes_none(written):
    for counts in pairs_with_a_tie(100):
        p, q = cf.check_weights(*written(*counts), normalize=True)
        assert p[-1] == q[-1]
        is_far = np.abs(counts[0] - counts[1]) > counts[0] / 500
        assert np.array_equal(np.sign(p - q)[is_far], np.sign(counts[0] - counts[1])[is_far])
        assert np.array_equal(checked(*written(*counts), normalize=True), (p, q))
        assert np.array_equal(cf.check_weights(p, q), (p, q))


def test_percentages_and_float32_shares_have_the_one_optimum_that_their_fractions_have(check):
    p, q = np.array([[15.1, 30.7, 14.9, 28.6, 10.7], [12.1, 32.2, 15.1, 29.9, 10.7]])
    assert not cf.is_unique(p / p.sum(), q / q.sum())
    assert cf.is_unique(*check(p, q, normalize=True))
    assert cf.is_unique(*check(np.float32(p / 100), np.float32(q / 100)))


def test_equal_weights_in_different_places_stay_equal(check):
    for p, q in pairs_with_a_tie(100):
        p, q = check(p / 10, np.roll(q, 1) / 10, normalize=True)
        assert p[-1] == q[0]


@pytest.mark.parametrize(
    ("p", "q"),
    [
        ([3, 3e-15], [7, 7e-30]),
        ([1, 2, 3 + 1e-13], [1, 2, 3]),
        ([15.1, 30.7, 14.9, 28.6, 10.7], [12.1, 32.2, 15.2, 29.9, 10.6]),
    ],
)
def test_weights_without_a_tie_are_simply_divided(check, p, q):
    assert np.array_equal(check(p, q, normalize=True), [p / np.sum(p), q / np.sum(q)])


def test_a_single_weight_is_left_as_it_is(check):
    assert check([3], [1 - 2**-53], normalize=True) == (1, 1 - 2**-53)


@pytest.mark.parametrize(
    ("of_p", "of_q"),
    [
        (["name"], ["name"]),
        (["name"], ["x"]),
        (["name", "code"], ["code", "name"]),
        (["x", "name"], ["name"]),
        (["x", "code"], ["name"]),
    ],
)
def test_an_xarray_index_counts_whatever_it_is_called(check, of_p, of_q):
    xr = pytest.importorskip("xarray")

    def labelled(names):
        array = xr.DataArray([0.5, 0.3, 0.2], dims="x")
        for name in names:
            labels = [1, 2, 3] if name == "code" else list("abc")
            array = array.assign_coords({name: ("x", labels)})
            array = array if name == "x" else array.set_xindex(name)
        return array

    with pytest.warns(UserWarning, match="paired by label"):
        assert check(labelled(of_p), labelled(of_q)[::-1])[1].tolist() == [0.5, 0.3, 0.2]
