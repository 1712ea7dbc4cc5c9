import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from models import ModelError
from models.optimal_face import optimal_face_width, solve_on_face
from tests.routes import ENGINE_ROUTES, needs

# The paper's Example 1, in which entry (2, 0) runs from 0 to 1/2 over the optima.
P, Q, TRACE = [0.5, 0.25, 0.125, 0.125], [0.125, 0.125, 0.25, 0.5], 11 / 4
DIRECTION = np.random.default_rng(1).normal(size=(4, 4))


def furthest_by_scipy(trace):
    rows = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(Q, np.eye(4))])
    found = linprog(-DIRECTION.ravel(), [-np.eye(4).ravel()], [-trace], rows, [1] * 4 + P)
    return found.x.reshape(4, 4)


@pytest.mark.parametrize(("layer", "solver"), ENGINE_ROUTES)
def test_every_route_finds_the_furthest_matrix_with_the_trace_held(layer, solver):
    for trace in (TRACE, 2.5):
        answer = solve_on_face(P, Q, trace, DIRECTION, layer, solver)
        assert answer.status == "optimal"
        assert answer.u == pytest.approx(furthest_by_scipy(trace), abs=1e-6)
        assert answer.objective == pytest.approx((DIRECTION * answer.u).sum())
    beyond = solve_on_face(P, Q, 3, DIRECTION, layer, solver)
    assert beyond.status != "optimal" and beyond.u is None


@pytest.mark.parametrize("layer", ["matrix", "pyomo", "pulp"])
def test_the_width_of_the_optimal_face(layer):
    assert optimal_face_width([0.3, 0.4, 0.1, 0.2], [0.125, 0.375, 0.3, 0.2], 10 / 3, layer) < 1e-9
    assert optimal_face_width(P, Q, TRACE, layer) == pytest.approx(0.5)


def test_the_named_solver_and_its_options_do_the_work(tmp_path):
    quitter = tmp_path / "quitter.py"
    quitter.write_text("import models\nsolve = lambda *_: models.Result('unknown')\n")
    assert optimal_face_width(P, Q, TRACE, solver=quitter) is None
    stopped = {"presolve": "off", "simplex_iteration_limit": 0}
    assert optimal_face_width(P, Q, TRACE, "pulp", "highs", stopped) is None
    example = Path(__file__).parents[2] / "examples" / "linprog.py"
    assert optimal_face_width(P, Q, TRACE, solver=example) == pytest.approx(0.5)


@needs("glpsol")
def test_an_executable_probes_the_face():
    build = f"mine={shutil.which('glpsol')}"
    assert optimal_face_width(P, Q, TRACE, solver=build) == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("trace", "direction", "cause"),
    [(1, [1, 2], "shape"), (np.nan, DIRECTION, "finite"), (1, DIRECTION * np.inf, "finite")],
)
def test_a_bad_trace_or_direction_is_refused(trace, direction, cause):
    with pytest.raises(ModelError, match=cause):
        solve_on_face(P, Q, trace, direction, "matrix", "highs")
