"""Shrinking, against faults that are planted so that the smallest case is known."""

import math
from fractions import Fraction

import numpy as np
import pytest

import closedform as cf
from experiments.bugs.reduce.decimals import near
from experiments.bugs.reduce.shrinking import Shrinker
from experiments.instances import Generated

INSTANCE = Generated("loguniform:12", 40, 0, 0)
CORRECT = {"cause": "", "status": "optimal", "rel_gap": 0.0}
INFEASIBLE = {"cause": "false_infeasible", "status": "infeasible"}


def shrunk(judge):
    def trial(instance):
        return judge(*instance.weights())

    shrinker = Shrinker(trial, trial(INSTANCE))
    assert shrinker.start(near(INSTANCE))
    shrinker.shrink()
    return shrinker.best


@pytest.mark.parametrize("family", ["dirichlet:0.01", "loguniform:300", "ties", "near-equal"])
@pytest.mark.parametrize("n", [1, 7, 300])
def test_decimals_sum_to_1_and_reach_the_solver_unchanged(family, n):
    instance = Generated(family, n, 0, 0)
    case = next(near(instance))
    assert sum(map(Fraction, case.p)) == sum(map(Fraction, case.q)) == 1
    floats = case.instance.weights()
    np.testing.assert_allclose(floats, instance.weights(), rtol=1e-12)
    np.testing.assert_array_equal(cf.check_weights(*floats), floats)


def test_it_keeps_only_what_the_fault_needs():
    case, _ = shrunk(lambda p, q: INFEASIBLE if (q < 1e-7).sum() >= 2 else CORRECT)
    assert case.n == 3
    assert [w.adjusted() for w in sorted(case.q)] == [-8, -8, -1]
    assert all(len(w.as_tuple().digits) == 1 for v in (case.p, case.q) for w in sorted(v)[:2])
    assert sum(map(Fraction, case.p)) == sum(map(Fraction, case.q)) == 1


def test_it_does_not_slip_to_another_cause():
    other = {"cause": "gave_up", "status": "unknown"}
    assert shrunk(lambda p, q: INFEASIBLE if len(p) >= 6 else other)[0].n == 6


def test_it_does_not_slip_to_another_error():
    def judge(p, q):
        message = f"singular basis at {len(p)}" if len(p) >= 4 else "IndexError"
        return {"cause": "gave_up", "status": "error", "message": message}

    assert shrunk(judge)[0].n == 4


@pytest.mark.parametrize(("per_entry", "n"), [(1.1e-5, 10), (1e-7, 40)])
def test_the_error_stays_clear_of_the_tolerance_or_where_it_was(per_entry, n):
    def judge(p, q):
        return {"cause": "suboptimal", "status": "optimal", "rel_gap": per_entry * len(p)}

    assert shrunk(judge)[0].n == n


def test_a_point_of_nans_is_a_violation_that_shrinks():
    row = {"cause": "violation", "status": "optimal", "residual": math.nan}
    assert shrunk(lambda p, q: row if len(p) > 1 else CORRECT)[0].n == 2


def test_it_leaves_the_range_that_the_engine_ignores_even_for_a_larger_case():
    def trial(instance):
        q = instance.weights()[1]
        return INFEASIBLE if q.min() <= 1e-9 or (len(q) >= 4 and q.min() < 1e-6) else CORRECT

    shrinker = Shrinker(trial, INFEASIBLE, lambda case: min(case.q) <= 1e-9)
    assert shrinker.start(near(INSTANCE))
    shrinker.shrink()
    assert shrinker.best[0].n == 4
    assert min(shrinker.best[0].q) > 1e-9
