from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import closedform as cf
import models
from experiments.instances import generate
from experiments.judging import cause, judge
from experiments.metrics import performance_ratios, shifted_geometric_mean, wilson_interval
from models import Answer, Status
from tests.reference import EXAMPLES
from tests.routes import MODELS, route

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


@pytest.mark.parametrize(
    ("problem", "values", "expected"),
    [
        ("primal", {"objective": 1.625, "u": U}, ""),
        ("primal", {"objective": 1.0, "u": np.full((2, 2), 0.5)}, "suboptimal"),
        ("primal", {"objective": 2.0, "u": np.eye(2)}, "violation"),
        ("primal", {"objective": np.nan, "u": U * np.nan}, "violation"),
        ("dual", {"objective": 2.0, "alpha": np.zeros(2), "beta": np.ones(2)}, "suboptimal"),
        ("primal", {"status": Status.INFEASIBLE}, "false_infeasible"),
        ("primal", {"status": Status.INFEASIBLE_OR_UNBOUNDED}, "false_infeasible"),
        ("dual", {"status": Status.UNBOUNDED}, "false_unbounded"),
        ("perm", {"status": Status.UNKNOWN}, "gave_up"),
        ("perm", {"status": Status.TIME_LIMIT}, ""),
    ],
)
def test_causes(problem, values, expected):
    row = {"problem": problem, "status": values.get("status")} | judged(problem, **values)
    assert cause(row) == expected


def test_a_point_that_tolerances_allow_can_beat_the_optimum():
    # The optimum is 1 + 1/10, and the identity misses the barycenter by only 9e-9.
    p, q = np.array([1e-9, 1 - 1e-9]), np.array([1e-8, 1 - 1e-8])
    row = judged("primal", p=p, q=q, objective=2.0, u=np.eye(2))
    assert cause(row | {"problem": "primal"}) == "superoptimal"


@pytest.mark.parametrize(
    ("formulation", "options", "expected"),
    [
        ("paper", "exact=true", ""),
        ("scaled", "exact=true", "false_infeasible"),
        ("paper", "", "false_infeasible"),
    ],
)
def test_an_exact_solver_is_right_about_rounded_weights(formulation, options, expected):
    row = {"verdict": "failed", "status": "infeasible", "problem": "primal", "solver": "glpk"}
    assert cause(row | {"formulation": formulation, "options": options}) == expected


def test_duals_are_judged_as_a_solution_of_the_other_problem():
    alpha, beta = np.array([0, 1.25]), np.array([1, 0])
    right = judged("primal", objective=1.625, u=U, alpha=alpha, beta=beta)
    assert (right["dual_gap"], right["dual_residual"]) == (0, 0)
    negated = judged("primal", objective=1.625, u=U, alpha=-alpha, beta=-beta)
    assert (negated["dual_gap"], negated["verdict"]) == (2, "correct")
    assert negated["dual_residual"] == 2
    identity = judged("dual", objective=1.625, u=np.eye(2), alpha=alpha, beta=beta)
    assert identity["dual_gap"] == pytest.approx(0.375 / 1.625)
    assert identity["dual_residual"] == pytest.approx(0.3)
    assert "dual_gap" not in judged("primal", objective=1.625, u=U)


@pytest.mark.parametrize("solver", [route("cbc")])
def test_our_rounding_is_not_charged_to_a_solver_that_ends_far_out(solver):
    for instance in generate("dirichlet", 4, 0, 5):
        p, q = instance.weights()
        answer = models.solve(p, q, "dual", "paper", "matrix", solver)
        exact = (np.array([*map(Fraction, v)]) for v in (p, q, answer.alpha, answer.beta))
        a, b, alpha, beta = exact
        shortfall = np.eye(4, dtype=int) - np.outer(b, alpha) - beta[:, None]
        residual = max(0, (shortfall * np.minimum(a / b[:, None], 1)).max())
        cells = judge(answer, "dual", "paper", p, q)
        assert cells["objective"] == pytest.approx(float(a @ alpha + beta.sum()), abs=2e-8)
        assert cells["residual"] == pytest.approx(float(residual), abs=2e-8)


@given(st.integers(0, 2**32), st.sampled_from([1e6, 1e10, 1e14, 1e300]))
def test_the_dual_residual_is_that_of_exact_arithmetic(seed, size):
    """(D) has a ray of optima, and far along it the terms of each constraint cancel."""
    p, q = np.random.default_rng(seed).dirichlet(np.ones(4), 2)
    best = cf.dual(p, q)
    alpha, beta = best.alpha + size, best.beta - size * q
    answer = Answer(Status.OPTIMAL, "", None, 0, 0, 0, 0, 1.0, alpha=alpha, beta=beta)
    exact = max(
        float((i == j) - Fraction(q[i]) * Fraction(alpha[j]) - Fraction(beta[i]))
        * min(p[j] / q[i], 1)
        for i in range(4)
        for j in range(4)
    )
    found = judge(answer, "dual", "paper", p, q)["residual"]
    assert found == pytest.approx(max(exact, 0), rel=1e-12, abs=1e-14)


def test_digits_that_an_executable_does_not_print_are_not_held_against_it():
    p, q = np.array([0.5, 0.3, 0.2]), np.array([1, 3, 3]) / 7
    best = cf.dual(p, q)
    far_out = best.alpha + 1e11, best.beta - 1e11 * q
    alpha, beta = (np.array([float(f"{x:.15g}") for x in vector]) for vector in far_out)
    objective = float(sum(map(Fraction, beta)) + np.dot(*([*map(Fraction, v)] for v in (p, alpha))))
    answer = Answer(Status.OPTIMAL, "", None, 0, 0, 0, 0, objective, alpha=alpha, beta=beta)
    assert judge(answer, "dual", "paper", p, q)["verdict"] == "wrong"
    printed = replace(answer, rounding=5e-15)
    assert judge(printed, "dual", "paper", p, q)["verdict"] == "correct"
    assert judge(replace(printed, beta=beta - 0.01), "dual", "paper", p, q)["verdict"] == "wrong"


@pytest.mark.parametrize(("size", "rounding"), [(1e20, 5e-15), (0, 1e9)])
def test_a_solver_cannot_set_its_own_tolerance(size, rounding):
    """α = β = 0 is infeasible, and so is any point along the ray from it."""
    values = {"alpha": np.full(2, size), "beta": 1e-3 - size * Q, "rounding": rounding}
    row = {"problem": "dual", "status": "optimal"} | judged("dual", objective=0.0, **values)
    assert (row["verdict"], cause(row)) == ("failed", "")
    assert "prove nothing" in row["message"]
    assert "dual_gap" not in judged("primal", objective=1.625, u=U, **values)


def test_coarse_digits_do_not_spoil_an_answer_that_is_right_as_printed():
    values = {"alpha": np.array([0, 1.25]), "beta": np.array([1, 0]), "rounding": 0.5}
    assert judged("dual", objective=1.625, **values)["verdict"] == "correct"


def test_a_claim_of_optimality_without_values_is_wrong():
    assert judged("primal")["verdict"] == "wrong"


PLANTED = """
import dataclasses, runpy
import numpy as np
INTEGERS = True
sound = runpy.run_path({path!r})["solve"]
def solve(program, options, time_limit):
    result = sound(program, {{}}, time_limit)
    x = np.array(result.x)
    x[slice(None) if options["at"] == "all" else x.argmax()] += float(options["error"])
    return dataclasses.replace(result, x=x)
"""


@pytest.mark.parametrize(("problem", "formulation"), MODELS)
def test_no_planted_error_passes(tmp_path, problem, formulation):
    (solver := tmp_path / "planted.py").write_text(
        PLANTED.format(path=str(EXAMPLES / "linprog.py"))
    )
    p, q = np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5])
    errors = [0, 1e-3, -1e-3, 1e10, -1e10, 1e308, "inf", "-inf", "nan"]
    for at, error in product(["all", "largest"], errors):
        options = {"at": at, "error": error}
        answer = models.solve(p, q, problem, formulation, "matrix", solver, options)
        found = judge(answer, problem, formulation, p, q)["verdict"]
        assert found == ("wrong" if error else "correct"), options
