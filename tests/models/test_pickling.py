"""Models, answers and errors travel between processes."""

import pickle
from dataclasses import asdict

import numpy as np
import pulp
import pytest

import models
from models.pyomo_direct.compiler import compile_model
from tests.reference import flat_pair
from tests.routes import MODELS

every_model = pytest.mark.parametrize(("problem", "formulation"), MODELS)


def sent(value):
    return pickle.loads(pickle.dumps(value))


def numbers(program):
    vectors = program.cost, program.lower, program.upper, program.x_lower, program.x_upper
    return program.maximize, program.matrix.toarray(), program.integer, *vectors


@every_model
@pytest.mark.parametrize("package", ["pyomo", "pyomo_direct"])
def test_a_pyomo_model_keeps_every_number(package, problem, formulation):
    build = sent(getattr(getattr(models, package), problem))
    received, fresh = sent(build(*flat_pair(3), formulation)), build(*flat_pair(3), formulation)
    np.testing.assert_equal(*(numbers(compile_model(m).program) for m in (received, fresh)))


@every_model
def test_a_pulp_problem_keeps_its_sense_its_numbers_and_its_solution(problem, formulation):
    model = sent(getattr(models.pulp, problem))(*flat_pair(3), formulation)
    model.objective += 5
    received = sent(model)
    assert type(received) is pulp.LpProblem
    assert received.toDict() == model.toDict()
    optimum = 5 + models.solve(*flat_pair(3), problem, layer="matrix").objective
    received.solve(pulp.HiGHS(msg=False))
    received.solverModel = None  # PuLP leaves HiGHS itself there.
    assert sent(received).objective.value() == pytest.approx(optimum)


@pytest.mark.parametrize("layer", ["matrix", "pyomo", "pulp"])
def test_an_answer_and_a_program_keep_every_field(layer):
    answer = models.solve(*flat_pair(3), layer=layer)
    np.testing.assert_equal(asdict(sent(answer)), asdict(answer))
    program = models.matrix.primal(*flat_pair(3))
    np.testing.assert_equal(numbers(sent(program)), numbers(program))
