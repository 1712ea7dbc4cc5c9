"""A request is checked, solved or written to a file, whatever its layer and solver."""

import gc

import highspy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest

import models
from models.readback import with_objective
from tests.reference import flat_pair
from tests.routes import MODELS


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"q": [np.nan, 1]}, r"q\[0\] is nan"),
        ({"q": [1.5, -0.5]}, r"q\[1\] is -0.5"),
        ({"q": [0.5, 0.4]}, "q sums to 0.9"),
        ({"q": np.ma.array([0.5, 0.5], mask=[0, 1])}, r"q\[1\] is masked"),
        ({"q": [np.ma.masked, 1]}, r"q\[0\] is masked"),
        ({"p": np.array([1, "NaT"], dtype="m8[s]")}, r"p\[1\] is NaT"),
        ({"p": pd.Series(pd.to_timedelta([None, 1]))}, r"p\[0\] is NaT"),
        ({"p": [1, pd.NaT]}, r"p\[1\] is NaT"),
        ({"solver": "higgs"}, "unknown solver 'higgs'; choose from highs"),
        ({"solver": None}, "must be a name or the path"),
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


TRAVEL = pd.Series({"bus": 0.6, "car": 0.3, "bike": 0.1})


def test_series_with_the_same_labels_are_paired_by_label(tmp_path):
    q = pd.Series({"bike": 0.6, "car": 0.3, "bus": 0.1})
    with pytest.warns(UserWarning, match="paired by label.*to_numpy") as caught:
        assert models.solve(TRAVEL, q).objective == pytest.approx(13 / 6)
        assert models.matrix.dual(q, TRAVEL).cost[:3].tolist() == [0.6, 0.3, 0.1]
        models.write_model(TRAVEL, q, tmp_path / "by label")
    assert [warning.filename for warning in caught] == [__file__] * 3
    models.write_model([0.6, 0.3, 0.1], [0.1, 0.3, 0.6], tmp_path / "by position")
    assert (tmp_path / "by label").read_text() == (tmp_path / "by position").read_text()


@pytest.mark.parametrize("labels", [["bike", "car", "tram"], ["bike", "bus", "bus"], range(3)])
def test_series_with_other_labels_are_paired_by_position(labels):
    with pytest.warns(UserWarning, match="paired by position.*by label"):
        answer = models.solve(TRAVEL, pd.Series([0.6, 0.3, 0.1], labels))
    assert answer.objective == pytest.approx(3)


@pytest.mark.filterwarnings("error")
def test_weights_that_can_be_paired_in_one_way_only_bring_no_warning():
    for q in (TRAVEL.copy(), TRAVEL.tolist(), np.ma.array(TRAVEL, mask=False)):
        assert models.solve(TRAVEL, q, layer="matrix").objective == pytest.approx(3)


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


@pytest.mark.parametrize("formulation", ["binary", "joint"])
def test_pulp_reads_the_integers_of_a_written_model(tmp_path, formulation):
    models.write_model(*flat_pair(3), tmp_path / "model.mps", "perm", formulation)
    variables, _ = pulp.LpProblem.fromMPS(str(tmp_path / "model.mps"))
    integers = [name for name, variable in variables.items() if variable.cat == pulp.LpInteger]
    assert integers == [name for name in variables if name.startswith("m")]
    assert len(integers) == 9


def test_names_may_be_in_any_case():
    answer = models.solve([0.2, 0.8], [0.8, 0.2], "Permuted", "Binary", "PuLP", "HiGHS")
    assert answer.matching.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("alpha", "beta", "objective"),
    [([2.0**100, 3], [-(2.0**99), 0], 1.5), ([1e308] * 2, [1e308] * 2, np.inf)],
)
def test_the_objective_of_the_dual_is_rounded_once(alpha, beta, objective):
    for order in (slice(None), slice(None, None, -1)):
        point = {"alpha": np.array(alpha)[order], "beta": np.array(beta)}
        assert with_objective(point, "dual", *np.full((2, 2), 0.5))["objective"] == objective
