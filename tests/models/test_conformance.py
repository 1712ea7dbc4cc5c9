"""One set of tests for every layer and solver."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linear_sum_assignment

import models
from tests.reference import KNOWN, flat_pair, fractions, gains
from tests.routes import ENGINE_ROUTES, LAYERS, MODELS, route

every_model = pytest.mark.parametrize(("problem", "formulation"), MODELS)
every_route = pytest.mark.parametrize(("layer", "solver"), ENGINE_ROUTES)
every_layer = pytest.mark.parametrize("layer", LAYERS)
CASES = [c for c in KNOWN if c["name"].startswith(("best", "one", "zeros", "paper example 2"))]


def assert_feasible(u, p, q):
    assert u.min() > -1e-7
    assert_allclose(u.sum(axis=1), 1, atol=1e-7)
    assert_allclose(q @ u, p, atol=1e-7)


@every_route
@every_model
def test_known_optima(layer, solver, problem, formulation):
    for case in CASES:
        p, q = (fractions(case[name]).astype(float) for name in "pq")
        answer = models.solve(p, q, problem, formulation, layer, solver, time_limit=30)
        optimum = float(Fraction(case["permuted_trace" if problem == "perm" else "trace"]))
        assert answer.status == "optimal"
        assert answer.objective == pytest.approx(optimum, abs=1e-6)
        assert min(answer.build_s, answer.handover_s, answer.solve_s, answer.readback_s) > 0
        if answer.u is not None:
            assert_feasible(answer.u, p, q)
        if problem == "perm" and case["permuted_matching"]:
            assert answer.matching.tolist() == case["permuted_matching"]
        if problem != "perm" and answer.alpha is not None:
            assert (np.outer(q, answer.alpha) + answer.beta[:, None] - np.eye(len(p))).min() > -1e-6


@every_layer
@pytest.mark.parametrize(("problem", "formulation"), MODELS[:5])
def test_duals_have_the_signs_of_the_dual_problem(layer, problem, formulation):
    p, q = flat_pair(12)
    answer = models.solve(p, q, problem, formulation, layer)
    assert answer.iterations > 0
    if problem == "perm":
        table = gains(p, q)
        assert (answer.alpha + answer.beta[:, None] - table).min() > -1e-9
        best = table[linear_sum_assignment(table, maximize=True)].sum()
        assert answer.alpha.sum() + answer.beta.sum() == pytest.approx(best)
    else:
        assert_feasible(answer.u, p, q)
        assert (np.outer(q, answer.alpha) + answer.beta[:, None] - np.eye(12)).min() > -1e-9
        optimum = np.minimum(p / q, 1).sum()
        assert_allclose([answer.u.trace(), p @ answer.alpha + answer.beta.sum()], optimum)


@every_layer
@pytest.mark.parametrize("problem", ["primal", "dual"])
@pytest.mark.parametrize("solver", ["highs", "highs-tuned"])
def test_the_scaled_formulations_survive_many_decades(layer, problem, solver):
    rng = np.random.default_rng(0)
    for weights in (*10 ** rng.uniform(-30, 0, (3, 2, 20)), *rng.dirichlet([0.01] * 20, (3, 2))):
        p, q = (vector / vector.sum() for vector in weights)
        answer = models.solve(p, q, problem, "scaled", layer, solver)
        assert answer.objective == pytest.approx(gains(p, q).trace(), rel=1e-6)


@every_route
@pytest.mark.parametrize("formulation", ["assignment", "binary"])
def test_a_solve_stopped_by_the_clock_is_not_optimal(layer, solver, formulation):
    if solver == "glpk":
        pytest.skip("GLPK counts whole seconds; see the test of a stopped MIP")
    answer = models.solve(*flat_pair(60), "perm", formulation, layer, solver, time_limit=1e-4)
    assert answer.status != "optimal"
    assert answer.objective is None


@pytest.mark.parametrize("layer", ["pyomo", "pulp"])
@pytest.mark.parametrize("solver", [route("cbc"), route("glpk")])
def test_a_mip_stopped_half_way_is_not_optimal(layer, solver):
    # Time enough for CBC to find an incumbent, and far too little for either to finish.
    answer = models.solve(*flat_pair(50), "perm", "joint", layer, solver, time_limit=3)
    assert answer.status in ("time_limit", "stopped", "unknown")
    assert answer.objective is None


@every_route
def test_a_solve_stopped_by_another_limit_is_not_optimal(layer, solver):
    limits = {
        "highs": ("assignment", {"simplex_iteration_limit": 1}),
        "scip": ("joint", {"limits/solutions": 1}),
        "cbc": ("assignment", {"maxIterations": 1}),
    }
    if solver not in limits:
        pytest.skip("glpsol has no such limit")
    formulation, options = limits[solver]
    answer = models.solve(*flat_pair(12), "perm", formulation, layer, solver, options)
    assert answer.status != "optimal"


@every_layer
def test_a_mip_stopped_at_its_first_solution_is_not_optimal(layer):
    options = {"mip_max_improving_sols": 1}
    assert models.solve(*flat_pair(10), "perm", "joint", layer, options=options).status == "stopped"


@every_route
def test_nothing_is_printed(layer, solver, capfd):
    models.solve(*flat_pair(4), layer=layer, solver=solver)
    assert capfd.readouterr() == ("", "")
