import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import closedform as cf

pytestmark = pytest.mark.filterwarnings("error::closedform.LabelWarning")

P = pd.Series({"bus": 0.6, "car": 0.3, "bike": 0.1})
Q = pd.Series({"bike": 0.6, "car": 0.3, "bus": 0.1})
RESULTS = {
    cf.check_weights: lambda found: found,
    cf.max_trace: lambda found: found.matrix.toarray(),
    cf.max_permuted_trace: lambda found: found.matrix.toarray(),
    cf.max_volume: lambda found: found.matrix.toarray(),
    cf.dual: lambda found: found.gamma(),
    cf.is_unique: lambda found: found,
    cf.alternative_optimum: lambda found: found,
}


def by_label():
    return pytest.warns(cf.LabelWarning, match=r"paired by label.*\.to_numpy\(\)")


def test_the_same_labels_in_another_order_pair_by_label():
    with by_label():
        assert cf.max_trace(P, Q).trace == pytest.approx(13 / 6)
    assert cf.max_trace(P, Q.to_numpy()).trace == 3


@pytest.mark.parametrize("function", RESULTS)
def test_every_function_pairs_by_label_and_warns_once_at_the_callers_line(function):
    p, q = [0.4, 0.3, 0.2, 0.1], [0.1, 0.15, 0.35, 0.4]
    shuffled = pd.Series(q).iloc[[2, 0, 3, 1]]
    with by_label() as caught:
        found = function(pd.Series(p), shuffled)
    assert [warning.filename for warning in caught] == [__file__]
    np.testing.assert_equal(RESULTS[function](found), RESULTS[function](function(p, q)))


@pytest.mark.parametrize(
    "labels",
    [range(3), ["bike", "car", "train"], ["bike", "bus", "bus"], [("a", 1), ("a", 2), ("b", 1)]],
)
def test_other_labels_pair_by_position(labels):
    with pytest.warns(cf.LabelWarning, match="paired by position; to pair by label"):
        assert cf.max_trace(P, Q.set_axis(pd.Index(labels))).trace == 3


@pytest.mark.parametrize(
    "labels",
    [
        pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
        pd.CategoricalIndex(["x", "y", "z"]),
        pd.interval_range(0, 3),
        pd.date_range("2020", periods=3),
        pd.Index([1, np.nan, "a"]),
    ],
)
def test_any_kind_of_index(labels):
    p, q = P.set_axis(labels), Q.set_axis(labels[::-1])
    with by_label():
        assert cf.max_trace(p, q).trace == pytest.approx(13 / 6)
    assert cf.max_trace(p, p).trace == 3


def test_data_arrays_are_labelled_too():
    pytest.importorskip("xarray")
    with by_label():
        assert cf.max_trace(P.to_xarray(), Q.to_xarray()).trace == pytest.approx(13 / 6)
    with pytest.raises(cf.WeightsError, match="cannot have labels"):
        cf.max_trace(P.to_xarray().expand_dims(instance=2), Q.to_numpy())


def test_a_labelled_candidate_is_paired_with_the_weights():
    q = Q[P.index]
    u = pd.DataFrame(cf.max_trace(P, q).matrix.toarray(), P.index, P.index)
    dual = cf.dual(P, q)
    alpha, beta = (pd.Series(values, P.index)[::-1] for values in (dual.alpha, dual.beta))
    with by_label():
        assert cf.kkt_residuals(P, Q, u.iloc[[1, 2, 0], ::-1], alpha, beta).largest < 1e-15


def test_a_masked_entry_of_a_candidate_is_no_proof():
    alpha = np.ma.masked_array([0, 0], [0, 1])
    assert np.isnan(cf.kkt_residuals([0.5, 0.5], [0.5, 0.5], np.eye(2), alpha, [1, 1]).largest)


def test_synthesis_pairs_groups_transforms_and_matrix_by_label():
    weights = pd.Series({"high": 0.8, "low": 0.2})
    pieces = pd.Series({"low": stats.uniform(0, 0.2), "high": stats.uniform(0.2, 0.8)})
    matrix = pd.DataFrame(np.eye(2), weights.index[::-1], weights.index[::-1])
    for arguments in (
        {"family": list(pieces), "base_weights": weights[::-1]},
        {"family": pieces, "base_weights": weights},
        {"family": pieces, "base_weights": weights[::-1], "method": matrix.iloc[:, ::-1]},
    ):
        with by_label():
            groups = cf.synthesize(stats.uniform(), weights, **arguments)
        assert_allclose([group.mean() for group in groups.conditionals], [0.6, 0.1], atol=1e-7)
