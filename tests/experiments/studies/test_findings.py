"""Tables and findings from made-up rows, whose right summary is known."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.metrics import (
    after_warnings,
    compared,
    how_often,
    is_hard,
    layers_that_round,
    power_of_ten,
    rank_by_time,
    shifted_interval,
)
from experiments.store.journal import COLUMNS
from experiments.studies import compare, conditioning, load_study, solvers
from experiments.study import Rows
from experiments.study.shown import main_table, shown_part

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


def shown(name, given):
    study = load_study(name)
    return study, *shown_part(study.table(given), given, study.shown)


def findings(name, given):
    study, table, given = shown(name, given)
    return " ".join(study.findings(table, given))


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


def timed_solves(phases, count=20):
    return [
        {"instance": str(k), "solver": name, "engine_s": own / k, "total_s": (own + more) / k}
        for k in range(1, count + 1)
        for name, (own, more) in phases.items()
    ]


def test_the_cost_of_handing_a_model_over_decides_no_rank():
    solves = timed_solves({"bare": (1, 0), "filed": (1, 1), "quick": (0.5, 1), "slow": (3, 0)})
    table = solvers.table(rows(*solves)).set_index("solver")
    assert table["rank"].to_dict() == {"bare": 2, "filed": 2, "quick": 1, "slow": 4}
    assert table.loc["bare", "tied_with"] == "filed"
    assert table.loc["filed", "sgm_engine_s"] == pytest.approx(table.loc["bare", "sgm_s"])
    assert "stands in" not in findings("solvers", rows(*solves))


def test_without_the_engines_time_the_whole_call_is_ranked_and_named():
    solves = timed_solves({"a": (1, 0), "b": (2, 0)})
    solves = [solve | {"solve_s": solve["engine_s"], "engine_s": np.nan} for solve in solves]
    table = solvers.table(rows(*solves))
    assert table["rank"].tolist() == [1, 2]
    assert "For a and b, the whole call stands in" in findings("solvers", rows(*solves))


def test_a_missing_time_of_the_engine_is_not_replaced_by_that_of_the_whole_call():
    solves = [{"instance": "a", "engine_s": 0.002}, {"instance": "b", "solve_s": 0.5}]
    row = solvers.table(rows(*solves)).squeeze()
    assert (row["clock"], row["sgm_engine_s"]) == ("engine_s", pytest.approx(0.002))


def test_a_solver_that_fails_now_and_then_is_not_called_tied_with_a_much_faster_one():
    solves = timed_solves({"steady": (0.02, 0), "erratic": (0.01, 0)})
    solves = [solve | WRONG if k in (1, 3, 5, 7) else solve for k, solve in enumerate(solves)]
    table = solvers.table(rows(*solves))
    assert table["rank"].tolist() == [1, 1]
    assert solvers.leaders(table) == ["steady"]


def test_too_few_instances_for_so_many_solvers_is_not_reported_as_a_tie():
    # With 10 instances the least p-value is 2 / 1024, which is above 5% / 45 pairs.
    phases = {f"s{k}": (k, 0) for k in range(1, 11)}
    assert "too few" in findings("solvers", rows(*timed_solves(phases, 10)))
    assert solvers.leaders(solvers.table(rows(*timed_solves(phases, 11)))) == ["s1"]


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
    table = conditioning.table(given := rows(hard, hard | WRONG | {"layer": "pulp"}))
    assert table["lost_by_layer"].tolist() == [0, 1]
    assert table["duals_wrong"].tolist() == [1, 0]
    assert table["correct"].tolist() == [1, 0]
    assert "PuLP lost 1 and gained 0" in findings("conditioning", given)


def test_a_comparison_warns_of_a_layer_that_rounds():
    ways = [WRONG | {"layer": layer, "solver": "cbc"} for layer in ("matrix", "pyomo", "pulp")]
    (warning,) = layers_that_round(compare.table(rows(*ways)))
    assert "(for CBC, PuLP writes the model with 13 digits)" in warning


def test_each_solver_keeps_its_own_counts_and_warnings():
    """pandas 2.2 and 2.3 mix up the labels of an unsorted index when they unstack it."""
    wrong = {("scip", "paper"): 3, ("scip", "scaled"): 0, ("cbc", "paper"): 2, ("cbc", "scaled"): 1}
    solves = [
        {"family": "loguniform:12", "instance": str(k), "solver": solver, "formulation": model}
        | {"warning": "tiny entries" if solver == "scip" and k != 0 else ""}
        | (WRONG if k < count else {})
        for (solver, model), count in wrong.items()
        for k in range(4)
    ]
    table = conditioning.table(rows(*solves))
    main = main_table(*shown("conditioning", rows(*solves))).fillna("")
    assert main.to_numpy().tolist() == [
        ["SCIP", 4, 1, 4, "2 of 3", "1 of 1"],
        ["CBC", 4, 2, 3, "", ""],
    ]
    assert "answers to scaled LPs: 3 of 4 for SCIP." in findings("conditioning", rows(*solves))
    (sentence,) = after_warnings(table)
    assert "scip before 2 of 3 failures and 4 of 5 correct solves" in sentence


@pytest.mark.parametrize(
    ("successes", "trials", "word"),
    [
        (6, 6, "usually"),
        (1000, 1000, "almost always"),
        (4, 6, "sometimes"),
        (0, 6, "too few instances to say"),
        (0, 1000, "almost never"),
    ],
)
def test_the_interval_chooses_the_word(successes, trials, word):
    assert how_often(successes, trials) == word


def test_a_ratio_of_times_is_put_in_words():
    words = ["19 times faster than", "about as fast as", "2.5 times slower than"]
    assert list(map(compared, [0.053, 0.99, 2.5])) == words


def test_a_factor_is_printed_from_its_logarithm():
    exponents = [0, math.log10(28.46), -1, 3.556, 4.9999, 279.18, 600, -400.5, math.inf, -math.inf]
    texts = "1 28.5 0.1 3.6e+03 1.0e+05 1.5e+279 1.0e+600 3.2e-401 inf 0"
    assert list(map(power_of_ten, exponents)) == texts.split()


def test_the_table_of_gaps_has_the_layers_side_by_side():
    gaps = {"pulp": [1e-9, 2e-9, 6e-9], "pyomo": [0, 1e-12, 1e-3]}
    solves = [
        {"instance": str(k), "problem": problem, "n": n, "layer": layer, "rel_gap": gap * n}
        | {"objective": 1.0, "optimum": 1.0, "verdict": "wrong" if gap > 1e-6 else "correct"}
        for n in (10, 1)
        for problem in ("dual", "primal")
        for layer in gaps
        for k, gap in enumerate(gaps[layer])
    ]
    solves.append(
        solves[-1] | {"instance": "3", "verdict": "failed", "objective": np.nan, "rel_gap": np.nan}
    )
    study, table, given = shown("gaps", rows(*solves))
    main = main_table(study, table, given).set_index(["Problem", "n"])
    assert main.loc["(D)", 1].filter(regex="gap|Correct").to_dict() == {
        "Median gap\nPuLP": 2e-9,
        "Median gap\nPyomo": 1e-12,
        "Largest gap\nPuLP": 6e-9,
        "Largest gap\nPyomo": 1e-3,
        "Correct\nPuLP": 3,
        "Correct\nPyomo": 2,
    }
    assert main.loc["(P)", 1][["\nInstances", "Answered\nPyomo"]].tolist() == [4, 3]
    assert "only those of the solves that it answered" in study.table_caption(table, given)
    assert "0.01: HiGHS through Pyomo" in findings("gaps", rows(*solves))


def test_only_built_in_families_are_known_to_be_hard():
    names = ["loguniform:12", "dirichlet:1e-05", "loguniform:6", "loguniform", "dirichlet:x.csv"]
    assert list(map(is_hard, names)) == [True, True, False, False, False]


def test_a_users_model_is_judged_and_timed_against_the_built_in_one():
    short = {"verdict": "wrong", "cause": "suboptimal", "abs_gap": 0.25}
    solves = [
        {"instance": str(k), "status": "optimal", "formulation": name, "layer": layer}
        | {"total_s": seconds * k}
        | (short if name == "capped" else {})
        for k in range(1, 11)
        for name, layer, seconds in [
            ("paper", "matrix", 1),
            ("paper", "pyomo", 6),
            ("flows", "pyomo", 2),
            ("capped", "pulp", 4),
        ]
    ]
    flows, capped = compare.users_models(compare.table(rows(*solves)))
    assert flows.startswith("Your model flows was correct in 10 of 10 solves. With highs it was ")
    assert "3.0 times faster than paper in pyomo" in flows
    assert "noise" not in flows
    assert "by a median of 0.25; if it adds a constraint" in capped
    assert "The fault may be the model's" in capped
    assert "4.0 times slower than paper in matrix" in capped
