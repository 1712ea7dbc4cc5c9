"""The study of volumes, against quadrature and brute force."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import experiments
from experiments.instances import Given
from experiments.running.cells import measured_cells
from experiments.store.journal import COLUMNS
from experiments.studies import determinant_report, load_study
from experiments.study import GridOverride, Plan, Rows
from tests.reference import CASES


def measured(study="determinant", seed=0, **grid):
    """The study's table without any solve, made in this process."""
    jobs = load_study(study).jobs(Plan("quick", seed, grid=GridOverride(solved=0, **grid)))
    blocks = pd.DataFrame(row for job in jobs for row in measured_cells(job)["rows"])
    rows = Rows(pd.DataFrame(columns=list(COLUMNS)), blocks, [], 1)
    return load_study(study).table(rows).to_dict("records")


def test_a_row_agrees_with_brute_force():
    p, q = np.random.default_rng(1).dirichlet(np.ones(4), (2, 200))
    given = [Given("dirichlet", str(k), *pair) for k, pair in enumerate(zip(p, q, strict=True))]
    (row,) = measured(input=given)

    pivots = np.minimum(p[:, list(permutations(range(4)))] / q[:, None], 1)
    volumes = np.log(pivots).sum(axis=2)
    plain, best = volumes[:, 0], volumes[range(200), pivots.sum(axis=2).argmax(axis=1)]
    gain = (best - plain) / np.log(10)
    expected = {
        "mean_log_abs_det": plain.mean(),
        "mean_permuted_log_abs_det": best.mean(),
        "mean_max_log_abs_det": volumes.max(axis=1).mean(),
        "q1_log10_gain": stats.scoreatpercentile(gain, 25),
        "q3_log10_gain": stats.scoreatpercentile(gain, 75),
        "worst_log10_gain": gain.min(),
        "mean_trace": pivots[:, 0].sum(axis=1).mean(),
        "mean_permuted_trace": pivots.sum(axis=2).max(axis=1).mean(),
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert row["worst_instance"] == str(gain.argmin())
    ends = stats.quantile_test(gain).confidence_interval()
    assert (row["median_ci_low"], row["median_ci_high"]) == pytest.approx(tuple(ends))
    ends = stats.binomtest(int(sum(gain > 1e-9)), 200).proportion_ci(method="wilson")
    assert (row["perm_better_ci_low"], row["perm_better_ci_high"]) == pytest.approx(tuple(ends))
    assert np.isnan(row["expected_log_abs_det"])  # These weights only have the family's name.


def test_the_shares_of_determinants_match_an_independent_simulation():
    (row,) = measured(sizes=[3], instances=4000)
    found = [row["perm_better"], row["perm_worse"], row["perm_is_max"]]

    p, q = np.random.default_rng(1).dirichlet(np.ones(3), (2, 20_000))
    pivots = np.minimum(p[:, list(permutations(range(3)))] / q[:, None], 1)
    volumes = np.log(pivots).sum(axis=2).round(9)
    best = volumes[range(len(p)), pivots.sum(axis=2).argmax(axis=1)]
    events = [best > volumes[:, 0], best < volumes[:, 0], best == volumes.max(axis=1)]
    assert found == pytest.approx(np.mean(events, axis=1), abs=0.02)
    assert row["mean_log_abs_det"] == pytest.approx(row["expected_log_abs_det"], abs=0.08)


def test_determinants_of_zero_are_equal():
    (row,) = measured(family=["dirichlet:0.001"], sizes=[30], instances=20)
    assert row["perm_better"] + row["perm_equal"] + row["perm_worse"] == pytest.approx(1)
    assert not np.isnan([row["q1_log10_gain"], row["q3_log10_gain"]]).any()


def test_the_findings_say_what_is_recovered_and_where_the_simplex_shrinks():
    means = dict(zip(determinant_report.MEANS, [-10.0, -4.0, -3.0], strict=True))
    table = pd.DataFrame({"family": ["a", "b"], "perm_worse": [0, 2 / 6]})
    table = table.assign(n=8, instances=6, worst_log10_gain=-1.0, **means)
    first, _, last = determinant_report.findings(table, Rows(table[:0], table[:0], [], 1))
    assert first.startswith("At n = 8 with a weights, reordering recovers 60% of the loss")
    assert "with b weights at n = 8: in 33.3% of the instances, at worst to 0.1 of" in last


def test_a_singular_instance_is_counted_and_the_quantiles_stay_in_order():
    """One instance gains a factor of 3 by hand, and the other has |det| = 0 before reordering."""
    file = CASES / "ties" / "one-singular.csv"
    results = experiments.run("determinant", input=file, normalize=True, layer="pulp")
    (row,) = results.tables["determinant"].itertuples()
    assert (row.singular, row.perm_better, row.worst_instance, row.lp_checked) == (1, 1, "ok", 2)
    assert 10**row.worst_log10_gain == pytest.approx(3)
    assert row.worst_log10_gain <= row.q1_log10_gain <= row.median_log10_gain <= row.q3_log10_gain
    assert results.weights("ok")[0] == pytest.approx([1 / 6, 2 / 6, 3 / 6])


@pytest.mark.parametrize("family", ["dirichlet", "dirichlet:0.05", "dirichlet:3", "uniform-p"])
@pytest.mark.slow
def test_each_exact_mean_is_filled_and_near_that_of_the_sample(family):
    grid = {"family": [family], "sizes": [5], "instances": 200_000}
    (volumes,), (shares,) = measured(**grid), measured("uniqueness", **grid)
    assert volumes["mean_log_abs_det"] == pytest.approx(volumes["expected_log_abs_det"], rel=0.01)
    if family == "dirichlet":
        assert volumes["mean_trace"] == pytest.approx(volumes["expected_trace"], rel=0.002)
    if ":" not in family:
        assert shares["unique_share"] == pytest.approx(shares["expected"], abs=0.004)


@pytest.mark.slow
def test_a_small_concentration_gives_the_true_share_of_unique_optima():
    """12.6% is from a simulation in logarithms. NumPy's sampler makes false ties at 0."""
    families = ["dirichlet:0.01", "dirichlet-numpy:0.01"]
    rows = measured("uniqueness", family=families, sizes=[6], instances=100_000)
    assert [row["unique_share"] for row in rows] == pytest.approx([0.126, 0.256], abs=0.005)
