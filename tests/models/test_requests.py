import gc

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import models
from models.face import optimal_face_width
from tests.reference import flat_pair
from tests.routes import MODELS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"q": [np.nan, 1]}, r"q\[0\] is nan"),
        ({"q": [1.5, -0.5]}, r"q\[1\] is -0.5"),
        ({"q": [0.5, 0.4]}, "q sums to 0.9"),
        ({"q": [1]}, "lengths must be equal"),
        ({"p": np.ones(2001), "q": np.ones(2001), "normalize": True}, "limit of 2,000"),
        ({"layer": "gams"}, "choose from pyomo, pulp"),
        ({"formulation": "joint"}, "primal has no formulation joint"),
        ({"problem": "perm", "formulation": "binary", "solver": "highs-ipx"}, "only LPs"),
        ({"time_limit": 0}, "must be positive"),
    ],
)
def test_a_bad_request_is_named(arguments, message):
    with pytest.raises(models.ModelError, match=message):
        models.solve(**{"p": [0.5, 0.5], "q": [0.5, 0.5]} | arguments)


def test_a_missing_solver_comes_with_its_install_command(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(models.NotInstalledError, match="apt-get install coinor-cbc"):
        models.solve([1], [1], solver="cbc")


def test_float32_weights_are_renormalised():
    for seed in range(30):
        p, q = flat_pair(20, seed).astype(np.float32)
        answer = models.solve(p, q, layer="highspy", solver="highs-simplex")
        assert answer.objective == pytest.approx(np.minimum(p / q, 1).sum(), rel=1e-5)


def test_the_models_are_plain_objects_of_their_layer():
    model, problem = models.pyomo.primal(*flat_pair(3)), models.pulp.perm(*flat_pair(3), "joint")
    assert isinstance(model, pyo.ConcreteModel)
    assert (model.nvariables(), model.nconstraints()) == (9, 6)
    assert isinstance(problem, pulp.LpProblem)
    assert (len(problem.variables()), problem.numConstraints()) == (27, 30)


def test_the_garbage_collector_is_on_again_after_a_solve():
    models.solve([1], [1])
    assert gc.isenabled()


def test_the_width_of_the_optimal_face():
    assert optimal_face_width([0.3, 0.4, 0.1, 0.2], [0.125, 0.375, 0.3, 0.2], 10 / 3) < 1e-9
    # In the paper's Example 1, entry (2, 0) runs from 0 to 1/2 over the optima.
    width = optimal_face_width([0.5, 0.25, 0.125, 0.125], [0.125, 0.125, 0.25, 0.5], 11 / 4)
    assert width == pytest.approx(0.5)


@pytest.mark.parametrize("file_format", ["mps", "lp"])
@pytest.mark.parametrize(("problem", "formulation"), MODELS)
def test_a_written_model_has_the_right_optimum(tmp_path, problem, formulation, file_format):
    path = tmp_path / f"ninths.{file_format}"
    models.write_model([1 / 3, 2 / 3], [7 / 9, 2 / 9], path, problem, formulation, file_format)
    reader = highspy.Highs()
    reader.silent()
    reader.readModel(str(path))
    reader.run()
    assert reader.getObjectiveValue() == pytest.approx(13 / 7 if problem == "perm" else 10 / 7)


@pytest.mark.parametrize("file_format", ["mps", "lp"])
def test_a_written_model_keeps_every_digit_of_a_tiny_coefficient(tmp_path, file_format):
    tiny, path = 1e-30 / 3, tmp_path / "model"
    models.write_model([0.5, 0.5], [tiny, 1], path, file_format=file_format)
    assert tiny in [float(word) for word in path.read_text().split() if word.endswith("e-31")]
