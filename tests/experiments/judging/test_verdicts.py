import numpy as np
import pandas as pd
import pytest

from experiments.judging import judge
from experiments.metrics import performance_ratios, shifted_geometric_mean, wilson_interval
from models import Answer, Status

# By hand: the optimum of (P) is 1 + 0.5 / 0.8, and both matchings tie.
P, Q = np.array([0.5, 0.5]), np.array([0.2, 0.8])
U = np.array([[1, 0], [0.375, 0.625]])


def judged(problem, formulation="paper", status=Status.OPTIMAL, p=P, q=Q, **values):
    return judge(Answer(status, "", 0, 0, 0, 0, 0, **values), problem, formulation, p, q)


def test_the_optimum_is_correct():
    cells = judged("primal", objective=1.625, u=U)
    assert (cells["verdict"], cells["optimum"], cells["unique"]) == ("correct", 1.625, 1)
    assert max(cells["rel_gap"], cells["residual"], cells["distance"]) < 1e-15


def test_a_feasible_matrix_with_a_smaller_trace_is_wrong():
    cells = judged("primal", objective=1.0, u=np.full((2, 2), 0.5))
    assert (cells["verdict"], cells["residual"]) == ("wrong", 0)
    assert cells["rel_gap"] == pytest.approx(0.625 / 1.625)


@pytest.mark.parametrize("entry", [0.376, np.nan])
def test_the_right_objective_from_an_infeasible_matrix_is_wrong(entry):
    u = np.array([[1, 0], [entry, 0.625]])
    assert judged("primal", objective=1.625, u=u)["verdict"] == "wrong"


def test_a_dual_violation_is_weighted_by_what_it_can_cost():
    cells = judged("dual", objective=1.625, alpha=np.array([0, 1.125]), beta=np.array([1, 0]))
    assert cells["residual"] == pytest.approx((1 - 0.8 * 1.125) * 0.625)
    assert cells["verdict"] == "wrong"


@pytest.mark.parametrize(
    ("formulation", "verdict"), [("assignment", "correct"), ("binary", "wrong")]
)
def test_a_fractional_assignment_is_allowed_only_in_the_lp(formulation, verdict):
    halves = np.full((2, 2), 0.5)
    assert judged("perm", formulation, objective=1.625, assignment=halves)["verdict"] == verdict


@pytest.mark.parametrize("status", [s for s in Status if s != Status.OPTIMAL])
def test_without_a_claim_of_optimality_nothing_is_correct(status):
    expected = status if status.endswith("_limit") else "failed"
    assert judged("primal", status=status) == {"optimum": 1.625, "verdict": expected}


def test_the_shifted_geometric_mean():
    assert shifted_geometric_mean(pd.Series([0.03, 0.08])) == pytest.approx(0.06 - 0.01)


def test_a_fast_wrong_answer_does_not_set_the_pace():
    solves = pd.DataFrame(
        {"instance": "a", "verdict": ["wrong", "correct", "correct"], "total_s": [1.0, 2.0, 6.0]}
    )
    assert performance_ratios(solves).tolist() == [np.inf, 1, 3]


def test_the_wilson_interval_of_no_successes():
    z_squared = 1.959964**2
    expected = {"ci_low": 0, "ci_high": z_squared / (10 + z_squared)}
    assert wilson_interval(0, 10) == pytest.approx(expected)
