"""Tables and findings from made-up rows, whose right summary is known."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.metrics import rank_by_time, shifted_interval
from experiments.store.columns import COLUMNS
from experiments.studies import compare, conditioning, solvers
from experiments.study import Rows

SOLVE = dict.fromkeys(COLUMNS, np.nan) | {
    "family": "dirichlet",
    "n": 9,
    "problem": "primal",
    "formulation": "paper",
    "layer": "matrix",
    "solver": "highs",
    "verdict": "correct",
    "cause": "",
    "rel_gap": 0.0,
    "residual": 0.0,
}
WRONG = {"verdict": "wrong", "cause": "superoptimal", "rel_gap": 1e-4}


def rows(*solves):
    return Rows(pd.DataFrame([SOLVE | solve for solve in solves]), pd.DataFrame(), [], 5)


def test_a_wrong_answer_is_charged_the_time_limit():
    wrong = WRONG | {"instance": "a", "total_s": 0.001}
    row = solvers.table(rows(wrong, {"instance": "b", "rel_gap": 1e-7, "total_s": 0.03})).squeeze()
    assert row[["success_1e-3", "success_1e-6", "success_1e-9"]].tolist() == [1, 0.5, 0]
    assert row[["false_claims", "superoptimal", "violation"]].tolist() == [0.5, 1, 0]
    assert row["sgm_s"] == pytest.approx(math.sqrt(5.01 * 0.04) - 0.01)


def test_the_interval_of_a_time_is_students():
    seconds = pd.Series([0.1, 0.3, 0.2, 0.9, 0.15])
    expected = np.exp(stats.ttest_1samp(np.log(seconds + 0.01), 0).confidence_interval()) - 0.01
    assert shifted_interval(seconds) == pytest.approx(expected)


def times(rng, count, **factors):
    """Instances differ far more than the solvers do, so only a paired test can tell those apart."""
    size = rng.lognormal(0, 2, count)
    return pd.DataFrame({k: size * f * rng.lognormal(0, 0.05, count) for k, f in factors.items()})


def test_only_a_real_difference_breaks_a_tie():
    ranks = rank_by_time(times(np.random.default_rng(0), 20, a=1, b=1, c=1.3))
    assert ranks.to_dict("list") == {"rank": [1, 1, 3], "tied_with": ["b", "a", ""]}
    assert set(rank_by_time(times(np.random.default_rng(0), 9, a=1, b=9))["rank"]) == {1}


def test_the_cost_of_handing_a_model_over_decides_no_rank():
    phases = {"bare": (1, 0), "filed": (1, 1), "quick": (0.5, 1), "slow": (3, 0)}
    solves = [
        {"instance": str(k), "solver": name, "solve_s": own / k, "total_s": (own + more) / k}
        for k in range(1, 21)
        for name, (own, more) in phases.items()
    ]
    table = solvers.table(rows(*solves)).set_index("solver")
    assert table["rank"].to_dict() == {"bare": 1, "filed": 2, "quick": 1, "slow": 4}
    assert table.loc["bare", "tied_with"] == "filed quick"
    assert table.loc["filed", "sgm_engine_s"] == pytest.approx(table.loc["bare", "sgm_s"])


def test_a_slow_solver_gains_no_tie_by_failing():
    seconds = times(np.random.default_rng(0), 10, a=1, b=2).clip(upper=1)
    seconds["b"] += [0.001] * 8 + [500] * 2
    assert rank_by_time(seconds)["rank"].tolist() == [1, 2]


def test_equal_solvers_are_seldom_told_apart():
    rng = np.random.default_rng(0)
    runs = (rank_by_time(times(rng, 20, a=1, b=1, c=1, d=1)) for _ in range(60))
    assert sum(ranks["rank"].max() > 1 for ranks in runs) <= 7  # 3 are expected at 5%.


def test_what_a_layer_loses_is_laid_on_the_layer():
    hard = {"family": "loguniform:12", "instance": "a", "dual_gap": 0.1, "dual_residual": 0.0}
    table = conditioning.table(rows(hard, hard | WRONG | {"layer": "pulp"}))
    assert table["lost_by_layer"].tolist() == [0, 1]
    assert table["duals_wrong"].tolist() == [1, 0]
    findings = " ".join(conditioning.findings(table))
    assert "1 of 1 solves of the LPs as printed were correct" in findings
    assert "pulp lost 1 and gained 0" in findings


def test_a_comparison_warns_of_a_layer_that_rounds():
    ways = [WRONG | {"layer": layer, "solver": "cbc"} for layer in ("matrix", "pyomo", "pulp")]
    (warning,) = compare.layers_that_round(compare.table(rows(*ways)))
    assert warning.startswith("pulp rounds the model for cbc")
