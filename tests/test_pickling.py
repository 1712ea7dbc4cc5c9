"""Every public name can be sent to another process. Each package's tests try its values."""

import pickle
from importlib import import_module
from types import ModuleType

import pandas as pd
import pytest

import experiments
from tests.reference import EXAMPLES

PUBLIC = ["closedform", "models", "models.pyomo", "models.pulp", "models.matrix", "experiments"]
PUBLIC += [f"experiments.{name}" for name in ("instances", "jobs", "metrics", "study")]


def sent(value):
    return pickle.loads(pickle.dumps(value))


@pytest.fixture(scope="module")
def results():
    return experiments.run(EXAMPLES / "presolve.py", sizes=3, instances=1)


@pytest.mark.parametrize("module", PUBLIC)
def test_every_name_in_all(module, results):
    module = import_module(module)
    for value in (getattr(module, name) for name in module.__all__):
        if isinstance(value, type) and issubclass(value, Exception):
            error = value(results if value is experiments.NotAllCorrectError else "the cause")
            assert (type(sent(error)), str(sent(error))) == (value, str(error))
        elif not isinstance(value, ModuleType):
            assert repr(sent(value)) == repr(value)


def test_the_results_of_a_users_study(results):
    copy = sent(results)
    pd.testing.assert_frame_equal(copy.runs, results.runs)
    pd.testing.assert_frame_equal(copy.tables["presolve"], results.tables["presolve"])
    assert copy.all_correct
    assert copy.weights("dirichlet/3/0")[0].tolist() == results.weights("dirichlet/3/0")[0].tolist()
