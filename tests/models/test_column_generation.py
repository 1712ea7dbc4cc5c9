"""Column generation reaches the optimum of the whole model, in every layer that has it."""

import numpy as np
import pytest

import closedform as cf
import models
from experiments.instances import generate
from experiments.judging.verdicts import judge
from models.catalog import ENGINES
from tests.routes import route

LAYERS = ("matrix", "pyomo", "pulp")
ROUTES = [
    route(layer, "scip-lp" if name == "scip" else name)
    for layer in LAYERS
    for name, engine in ENGINES.items()
    if layer in engine.layers
] + [route("pyomo-direct", "highs")]
P, Q = np.random.default_rng(0).dirichlet(np.ones(40), 2)

SOLVER_FILE = """
import time
from scipy.optimize import linprog
import models

WARNINGS = iter(["tiny coefficients"])

def solve(program, options, time_limit):
    time.sleep(options.get("sleep", 0))
    found = linprog(-program.cost, A_eq=program.matrix, b_eq=program.lower)
    duals = None if options.get("no_duals") else -found.eqlin.marginals * options.get("factor", 1)
    if options.get("idle"):
        found.x = 1.0 * (program.cost < 0)
    warning = next(WARNINGS, "")
    return models.Result("optimal", found.x, duals, 1, engine_s=0.25, warning=warning)
"""


def columns(p=P, q=Q, layer="matrix", solver="highs", **more):
    return models.solve(p, q, "primal", "columns", layer, solver, **more)


@pytest.fixture(scope="module")
def solver_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("columns") / "mine.py"
    path.write_text(SOLVER_FILE)
    return path


@pytest.mark.parametrize(("layer", "solver"), ROUTES)
def test_the_matrix_and_the_duals_are_optimal_for_the_whole_model(layer, solver):
    try:
        answer = columns(layer=layer, solver=solver)
    except models.UnsupportedError as error:
        assert "duals" in str(error)
        pytest.skip(str(error))
    assert answer.rounds > 1
    assert answer.u.min() > -1e-6
    np.testing.assert_allclose(answer.u.sum(axis=1), 1, atol=1e-6)
    np.testing.assert_allclose(Q @ answer.u, P, atol=1e-6)
    assert (np.outer(Q, answer.alpha) + answer.beta[:, None] - np.eye(len(P))).min() > -1e-6
    best = pytest.approx(float(cf.max_trace(P, Q).trace), rel=1e-6)
    assert answer.u.trace() == best
    assert P @ answer.alpha + answer.beta.sum() == best


@pytest.mark.parametrize("layer", LAYERS)
def test_hard_weights_and_zeros(layer):
    pairs = [instance.weights() for instance in generate("loguniform:30", 20, seed=0, count=10)]
    pairs += np.array([[[0, 0.5, 0.5, 0], [0, 0, 0.3, 0.7]], [[1, 0, 0, 0], [0, 1, 0, 0]]]).tolist()
    for p, q in [*pairs, ([1.0], [1.0])]:
        p, q = np.array(p), np.array(q)
        assert judge(columns(p, q, layer), "primal", "columns", p, q)["verdict"] == "correct"


@pytest.mark.parametrize("layer", ["matrix", "pyomo"])
def test_one_solver_object_serves_all_the_rounds(layer, monkeypatch):
    from models.solvers.highs.native import Session

    seen, run = [], Session.run
    monkeypatch.setattr(Session, "run", lambda s, limit: seen.append(s.highs) or run(s, limit))
    assert columns(layer=layer).rounds == len(seen) > 1
    assert all(native is seen[0] for native in seen)


def test_a_solver_file_that_returns_duals(tmp_path):
    (fresh := tmp_path / "fresh.py").write_text(SOLVER_FILE)
    answer = columns(solver=fresh)
    assert (answer.engine_s, answer.warning) == (0.25 * answer.rounds, "tiny coefficients")
    assert answer.objective == pytest.approx(float(cf.max_trace(P, Q).trace))
    assert answer.iterations == answer.rounds > 1


def test_the_time_limit_holds_between_rounds(solver_file):
    answer = columns(solver=solver_file, options={"sleep": 0.02}, time_limit=0.01)
    assert (answer.status, answer.rounds, answer.u) == ("time_limit", 1, None)


def test_duals_that_are_not_numbers_prove_nothing(solver_file):
    answer = columns(solver=solver_file, options={"factor": np.nan})
    assert (answer.status, answer.u) == ("error", None)


def test_a_shortfall_is_not_charged_as_a_violation(solver_file):
    answer = columns(solver=solver_file, options={"idle": True})
    assert (answer.status, answer.u) == ("unknown", None)
    assert "falls short by 1" in answer.message


def test_a_round_that_stops_ends_the_solve():
    answer = columns(solver="highs-tuned", options={"simplex_iteration_limit": 1})
    assert (answer.status, answer.rounds, answer.u) == ("stopped", 1, None)


def test_what_columns_cannot_do_is_refused(solver_file):
    with pytest.raises(models.UnsupportedError, match="needs duals"):
        columns(solver=solver_file, options={"no_duals": True})
    with pytest.raises(models.UnsupportedError, match="series of models"):
        models.matrix.primal(P, Q, "columns")
