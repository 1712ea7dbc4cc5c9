"""The closed form's answers, instance by instance."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.instances import Given
from experiments.report.codebook import UNDESCRIBED, read_codebook
from tests.command import call, refusal


def test_a_pair_that_can_be_solved_by_hand(tmp_path):
    (file := tmp_path / "w.csv").write_text("Sample,Population\n1,2\n3,2\n")
    (row,) = experiments.tabulate(
        input=file, p_column="Population", q_column=1, normalize=True
    ).itertuples()
    # U = [[1, 0], [1/3, 2/3]] takes q = (1/4, 3/4) to p = (1/2, 1/2).
    assert (row.instance, row.family, row.n, row.unique) == ("w", "w.csv", 2, 1)
    assert (row.trace, row.log_abs_det) == pytest.approx((5 / 3, np.log(2 / 3)))


def test_the_files_agree_with_brute_force_and_can_be_read_back(tmp_path):
    call("tabulate --family dirichlet,ties --sizes 4 --instances 3 --seed 5 --out", tmp_path)
    table, weights = (pd.read_csv(tmp_path / name) for name in ("instances.csv", "weights.csv"))
    assert len(table) == 6
    for row in table.itertuples():
        p, q = weights[weights["instance"] == row.instance][["p", "q"]].to_numpy().T
        traces = [np.minimum(np.array(order) / q, 1).sum() for order in permutations(p)]
        assert (row.trace, row.permuted_trace) == pytest.approx((traces[0], max(traces)))
        assert row.max_log_abs_det >= max(row.log_abs_det, row.permuted_log_abs_det) - 1e-12
    described = read_codebook(tmp_path)
    assert list(described["instances.csv"]) == list(table)
    assert list(described["weights.csv"]) == list(weights)
    assert all(UNDESCRIBED not in meanings.values() for meanings in described.values())
    again = experiments.tabulate(input=tmp_path / "weights.csv")
    assert (
        again.drop(columns="family").values.tolist() == table.drop(columns="family").values.tolist()
    )
    assert "pass --overwrite" in refusal("tabulate --out", tmp_path)
    assert "is an input" in refusal(
        "tabulate --overwrite --input", tmp_path / "weights.csv", "--out", tmp_path
    )


@pytest.mark.parametrize(
    ("flags", "cause"), [("--sizes 5-10", "such as 5,10"), ("--sheet 2", "--sheet needs --input")]
)
def test_a_mistake_is_named(tmp_path, flags, cause):
    assert cause in refusal("tabulate", flags, "--out", tmp_path)


def test_given_normalizes_on_request():
    assert Given("mine", "a", [1, 3], [2, 2], normalize=True).p.tolist() == [0.25, 0.75]
