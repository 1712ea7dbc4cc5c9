"""One set of tests for every layer and solver."""

from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment

import models
from models import catalog, selfcheck
from tests.reference import KNOWN, flat_pair, fractions, gains
from tests.routes import ENGINE_ROUTES, LAYERS, MODELS, routes_of

every_model = pytest.mark.parametrize(("problem", "formulation"), MODELS)


def distinct(routes):
    """pyomo-direct reaches every engine by its route for a matrix, so two engines stand for all."""
    return [r for r in routes if r.values[0] != "pyomo-direct" or r.values[1] in ("highs", "cbc")]


OWN_ROUTES = distinct(ENGINE_ROUTES + routes_of("scip-lp"))
CASES = [c for c in KNOWN if c["name"].startswith(("best", "one", "zeros", "paper example 2"))]
AWKWARD = [case for case in CASES if case["name"].startswith(("one", "zeros"))][:2]


LP_ONLY = ("glop", "clarabel")


def is_refused_for_its_integers(layer, solver, problem, formulation):
    """Whether this pair cannot exist. If so, it must be refused."""
    if solver not in LP_ONLY or formulation not in ("binary", "joint"):
        return False
    with pytest.raises(models.UnsupportedError, match=f"{solver} solves only LPs"):
        models.solve([1], [1], problem, formulation, layer, solver)
    return True


def assert_feasible(u, p, q):
    assert u.min() > -1e-7
    assert_allclose(u.sum(axis=1), 1, atol=1e-7)
    assert_allclose(q @ u, p, atol=1e-7)


@pytest.mark.parametrize(("layer", "solver"), OWN_ROUTES)
@every_model
def test_known_optima(layer, solver, problem, formulation):
    if is_refused_for_its_integers(layer, solver, problem, formulation):
        return
    # Each layer's models and each engine meet every case. Other routes get the awkward ones.
    cases = CASES if layer == "matrix" or (solver == "highs" and layer.isidentifier()) else AWKWARD
    if layer.startswith("linopy"):  # It is slow, and its two routes share their models.
        cases = AWKWARD if layer == "linopy" else [case for case in CASES if case not in AWKWARD]
    for case in cases:
        p, q = (fractions(case[name]).astype(float) for name in "pq")
        answer = models.solve(p, q, problem, formulation, layer, solver, time_limit=30)
        optimum = float(Fraction(case["permuted_trace" if problem == "perm" else "trace"]))
        assert answer.status == "optimal"
        assert answer.objective == pytest.approx(optimum, abs=1e-6)
        assert min(answer.build_s, answer.handover_s, answer.solve_s, answer.readback_s) > 0
        if solver not in ("cbc", "glpk"):  # An executable's log may come too fast to be timed.
            assert 0 < answer.engine_s <= answer.solve_s
        if answer.u is not None:
            assert_feasible(answer.u, p, q)
        if problem == "perm" and case["permuted_matching"]:
            assert answer.matching.tolist() == case["permuted_matching"]
        if problem != "perm" and answer.alpha is not None:
            assert (np.outer(q, answer.alpha) + answer.beta[:, None] - np.eye(len(p))).min() > -1e-6
            assert p @ answer.alpha + answer.beta.sum() == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(("layer", "solver"), ENGINE_ROUTES)
def test_the_self_check_passes_in_silence(layer, solver, capfd):
    for problem, formulations in models.PROBLEMS.items():
        for formulation in formulations if layer in ("matrix", "cvxpy") else formulations[:1]:
            selfcheck.check_route(layer, solver, problem, formulation)
    assert capfd.readouterr() == ("", "")
    if catalog.route(layer, solver).version is not None:
        assert catalog.engine_version(layer, solver) != "unknown"


@pytest.mark.parametrize(("layer", "solver"), OWN_ROUTES)
@pytest.mark.parametrize(("problem", "formulation"), MODELS[:5])
def test_duals_have_the_signs_of_the_dual_problem(layer, solver, problem, formulation):
    # The tolerances leave room for an interior-point method; a wrong sign is off by about 1.
    p, q = flat_pair(12)
    answer = models.solve(p, q, problem, formulation, layer, solver)
    assert answer.status == "optimal"
    if (answer.u if problem == "dual" else answer.alpha) is None:
        assert not catalog.abilities(solver, layer=layer).duals
    elif problem == "perm":
        table = gains(p, q)
        assert (answer.alpha + answer.beta[:, None] - table).min() > -1e-4
        best = table[linear_sum_assignment(table, maximize=True)].sum()
        assert answer.alpha.sum() + answer.beta.sum() == pytest.approx(best)
    else:
        assert_feasible(answer.u, p, q)
        assert (np.outer(q, answer.alpha) + answer.beta[:, None] - np.eye(12)).min() > -1e-4
        optimum = np.minimum(p / q, 1).sum()
        assert_allclose([answer.u.trace(), p @ answer.alpha + answer.beta.sum()], optimum, 1e-6)


@pytest.mark.parametrize(("layer", "solver"), routes_of("highs", "scip-lp", "cbc", "glpk"))
def test_no_digits_are_lost_unless_the_route_says_so(layer, solver):
    # The only optimum has the entries 3/7 and 4/7 in its first row.
    answer = models.solve([1 / 3, 2 / 3], [7 / 9, 2 / 9], layer=layer, solver=solver)
    error = np.abs(answer.u - [[3 / 7, 4 / 7], [0, 1]]).max()
    assert error < (1e-11 if catalog.rounding(layer, solver) else 2e-15)


@pytest.mark.parametrize("layer", [one for one in LAYERS if one.values != ("linopy-direct",)])
@pytest.mark.parametrize("problem", ["primal", "dual"])
def test_the_scaled_formulations_survive_many_decades(layer, problem):
    rng = np.random.default_rng(0)
    hard = (*10 ** rng.uniform(-30, 0, (2, 2, 20)), *rng.dirichlet([0.01] * 20, (2, 2)))
    for weights, solver in zip(hard, ["highs", "highs-tuned"] * 2, strict=True):
        p, q = (vector / vector.sum() for vector in weights)
        answer = models.solve(p, q, problem, "scaled", layer, solver)
        assert answer.objective == pytest.approx(gains(p, q).trace(), rel=1e-6)


@pytest.mark.parametrize(("layer", "solver"), distinct(ENGINE_ROUTES))
@pytest.mark.parametrize(("problem", "formulation"), [("primal", "paper"), ("perm", "joint")])
def test_a_solve_stopped_by_the_clock_says_so(layer, solver, problem, formulation):
    if is_refused_for_its_integers(layer, solver, problem, formulation):
        return
    # The time is up before the solver starts. One that counts milliseconds needs a larger LP.
    n = 12 if problem == "perm" else 30 if models.SOLVERS[solver].licensed else 60
    answer = models.solve(*flat_pair(n), problem, formulation, layer, solver, time_limit=1e-6)
    assert (answer.status, answer.objective) == ("time_limit", None)


@pytest.mark.parametrize(("layer", "solver"), distinct(routes_of("scip", "cbc", "glpk")))
def test_a_mip_stopped_half_way_says_so(layer, solver):
    answer = models.solve(*flat_pair(30), "perm", "joint", layer, solver, time_limit=0.25)
    assert (answer.status, answer.objective) == ("time_limit", None)


@pytest.mark.parametrize(("layer", "solver"), routes_of("highs", "scip", "cbc"))
def test_a_solve_stopped_by_another_limit_says_so(layer, solver):
    limits = {
        "highs": [("assignment", "simplex_iteration_limit"), ("joint", "mip_max_improving_sols")],
        "scip": [("joint", "limits/solutions"), ("joint", "limits/primal")],
        "cbc": [("assignment", "maxIterations")],
    }
    for formulation, limit in limits[solver]:
        answer = models.solve(*flat_pair(8), "perm", formulation, layer, solver, {limit: 1})
        assert (answer.status, answer.objective) == ("stopped", None)


@pytest.mark.parametrize(("layer", "solver"), routes_of("glpk"))
def test_glpk_in_rationals_calls_rounded_weights_infeasible(layer, solver):
    answer = models.solve(*flat_pair(6), layer=layer, solver=solver, options={"exact": True})
    assert answer.status == "infeasible"
    assert catalog.is_exact(solver, {"exact": "true"})
    assert not any(catalog.is_exact(*pair) for pair in [(solver, {}), ("mine", {"exact": True})])


@pytest.mark.parametrize(("layer", "solver"), routes_of("highs", "scip", "cbc", "glpk"))
def test_a_model_with_no_feasible_point_is_called_infeasible(layer, solver, monkeypatch):
    # Without the check of the weights, p can have twice the mass of q.
    for module in map(import_module, ("models.solve", "models.builders")):
        monkeypatch.setattr(module, "checked", lambda p, q, normalize: (p, q))
    p, q = flat_pair(4)
    assert models.solve(2 * p, q, layer=layer, solver=solver).status == "infeasible"
