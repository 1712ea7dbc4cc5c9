"""The table of formulations says what the models are."""

import inspect

import pytest

import models
from models.formulations import BUILT_IN
from tests.reference import flat_pair


def test_the_problems_are_those_that_were_released():
    assert list(models.PROBLEMS.items()) == [
        ("primal", ("paper", "scaled", "columns")),
        ("dual", ("paper", "scaled")),
        ("perm", ("assignment", "binary", "joint")),
    ]


@pytest.mark.parametrize("record", BUILT_IN.values(), ids=lambda record: record.title)
def test_a_record_is_true_of_its_model(record):
    program = getattr(models.matrix, record.problem)(*flat_pair(3), record.whole)
    assert program.integer.any() == record.integers
    assert ("t" in program.variables) == record.has_products
    assert bool({"y", "a"} & program.variables.keys()) == record.scaled
    assert set(record.only_in or ()) <= models.LAYERS.keys()


@pytest.mark.parametrize("layer", ["pyomo", "pulp"])
@pytest.mark.parametrize("problem", models.PROBLEMS)
def test_the_source_of_a_public_function_names_each_of_its_models(layer, problem):
    function = getattr(getattr(models, layer), problem)
    for name in {BUILT_IN[problem, name].whole for name in models.PROBLEMS[problem]}:
        assert f"formulations.{problem}_{name}" in inspect.getsource(function)
    assert list(inspect.signature(function).parameters) == ["p", "q", "formulation", "normalize"]


def test_a_settings_title_begins_with_that_of_its_engine():
    titles = [models.SOLVERS[name].title for name in ("highs", "highs-tuned", "glpk-noscale")]
    assert titles == ["HiGHS", "HiGHS-tuned", "GLPK-noscale"]
