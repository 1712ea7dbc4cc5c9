"""The study of volumes, against quadrature and brute force."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from experiments.instances import Given
from experiments.studies import determinant
from experiments.studies.determinant import compare_volumes, expected_log_abs_det


@pytest.mark.parametrize("n", [2, 3, 10, 50])
def test_the_exact_mean_agrees_with_quadrature(n):
    """n times the mean of ln min(p₁ / q₁, 1), where p₁ and q₁ are independent Beta(1, n − 1)."""

    def integrand(p, q):
        return np.log(p / q) * (n - 1) ** 2 * ((1 - p) * (1 - q)) ** (n - 2)

    mean, _ = integrate.dblquad(integrand, 0, 1, 0, lambda q: q)
    assert expected_log_abs_det(n) == pytest.approx(n * mean, rel=1e-7)


def test_one_weight_loses_nothing_and_each_further_one_halves_the_volume():
    assert expected_log_abs_det(1) == 0
    assert np.exp(expected_log_abs_det(1001) - expected_log_abs_det(1000)) == pytest.approx(0.5)


def test_a_row_agrees_with_brute_force():
    p, q = np.random.default_rng(1).dirichlet(np.ones(4), (2, 200))
    given = [Given("dirichlet", str(k), *pair) for k, pair in enumerate(zip(p, q, strict=True))]
    (row,) = compare_volumes("dirichlet", 4, 0, 200, *given)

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
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert np.isnan(row["expected_log_abs_det"])  # These weights only have the family's name.


def test_the_shares_of_determinants_match_an_independent_simulation():
    (row,) = compare_volumes("dirichlet", 3, 0, 4000)
    found = [row["perm_better"], row["perm_worse"], row["perm_is_max"]]

    p, q = np.random.default_rng(1).dirichlet(np.ones(3), (2, 20_000))
    pivots = np.minimum(p[:, list(permutations(range(3)))] / q[:, None], 1)
    volumes = np.log(pivots).sum(axis=2).round(9)
    best = volumes[range(len(p)), pivots.sum(axis=2).argmax(axis=1)]
    events = [best > volumes[:, 0], best < volumes[:, 0], best == volumes.max(axis=1)]
    assert found == pytest.approx(np.mean(events, axis=1), abs=0.02)
    assert row["mean_log_abs_det"] == pytest.approx(row["expected_log_abs_det"], abs=0.08)


def test_determinants_of_zero_are_equal():
    (row,) = compare_volumes("dirichlet:0.001", 30, 0, 20)
    assert row["perm_better"] + row["perm_equal"] + row["perm_worse"] == pytest.approx(1)
    assert not np.isnan([row["q1_log10_gain"], row["q3_log10_gain"]]).any()


def test_the_findings_say_what_is_recovered_and_where_the_simplex_shrinks():
    means = dict(zip(determinant.MEANS, [-10.0, -4.0, -3.0], strict=True))
    table = pd.DataFrame({"family": ["a", "b"], "perm_worse": [0, 2 / 6]})
    first, second = determinant.findings(table.assign(n=8, instances=6, lp_checked=0, **means))
    assert first.startswith("At n = 8 with a weights, reordering recovers 60% of the loss")
    assert "with b weights at n = 8: in 2 of 6" in second
