"""What is peculiar to pyomo-direct, linopy, CVXPY and PyOptInterface."""

import resource
from importlib import import_module
from importlib.metadata import version

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.core.base import constraint, objective

import models
from models.catalog import engine_version, installed
from models.pyomo_direct.compiler import compile_model
from models.solvers.highs.native import Session
from tests.routes import route

P, Q = np.random.default_rng(0).dirichlet(np.ones(12), 2)


def needs(layer):
    return pytest.mark.skipif(not installed(layer, "highs"), reason=f"no {layer}")


@pytest.mark.parametrize("layer", [route("linopy"), route("linopy-direct"), route("cvxpy")])
def test_highs_gets_every_digit_and_our_settings(layer, monkeypatch):
    seen, run, plain = [], Session.run, highspy.Highs
    monkeypatch.setattr(Session, "run", lambda s, limit: seen.append(s.highs) or run(s, limit))
    models.solve(P, Q, layer=layer)
    lp = seen[0].getLp()
    assert set(np.abs(lp.a_matrix_.value_)) == {1, *Q}
    assert set(np.abs(lp.row_upper_)) == {1, *P}
    assert seen[0].getOptionValue("threads")[1] == 1
    assert highspy.Highs is plain


@needs("linopy")
def test_only_the_default_route_of_linopy_needs_room_for_a_file():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    models.solve(P, Q, layer="linopy")
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        assert models.solve(P, Q, layer="linopy-direct").status == "optimal"
        with pytest.raises(models.MachineError, match="TMPDIR"):
            models.solve(P, Q, layer="linopy")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@needs("cvxpy")
def test_a_bound_that_cvxpy_would_turn_round_is_refused():
    with pytest.raises(models.ModelError, match="negates"):
        models.solve(P, Q, layer="cvxpy", options={"objective_bound": 3})


@needs("pyoptinterface")
def test_pyoptinterface_reports_its_own_build():
    assert version("highsbox").startswith(engine_version("pyoptinterface", "highs"))


@needs("pyoptinterface")
def test_the_callers_own_threads_in_pyoptinterface_do_no_harm():
    own = models.pyoptinterface.primal(P, Q)
    own.set_raw_parameter("threads", 2)
    own.optimize()
    assert models.solve(P, Q, layer="pyoptinterface").objective == pytest.approx(
        own.get_obj_value()
    )


@pytest.mark.parametrize("problem", ["primal", "dual"])
def test_templates_compile_in_silence_to_the_program_of_matrix(problem, caplog):
    model = getattr(import_module("models.pyomo_direct"), problem)(P, Q)
    assert all(
        hasattr(row, "template_expr") for row in model.component_data_objects(pyo.Constraint)
    )
    assert not (constraint.TEMPLATIZE_CONSTRAINTS or objective.TEMPLATIZE_OBJECTIVES)
    found, expected = compile_model(model).program, getattr(models.matrix, problem)(P, Q)
    for name in ("maximize", "cost", "x_lower", "x_upper", "lower", "upper", "integer"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    np.testing.assert_array_equal(found.matrix.toarray(), expected.matrix.toarray())
    assert not caplog.records


def test_each_compiled_variable_keeps_its_own_domain():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), domain=pyo.NonNegativeReals)
    m.x[1].domain, m.x[3].ub, m.x[4].lb = pyo.Binary, 7, 2
    m.total = pyo.Objective(expr=sum(m.x.values()))
    program = compile_model(m).program
    assert program.x_lower.tolist() == [0, 0, 0, 0, 2, 0]
    assert program.x_upper.tolist() == [np.inf, 1, np.inf, 7, np.inf, np.inf]
    assert np.flatnonzero(program.binary).tolist() == [1]


@pytest.mark.parametrize("layer", ["pyomo", "pulp"])
def test_a_plain_script_solves_the_primal(layer):
    u = getattr(models, layer).plain.solve_primal(P, Q, {"presolve": "off", "threads": 1})
    assert u.trace() == pytest.approx(np.minimum(P / Q, 1).sum())
    np.testing.assert_allclose(Q @ u, P, atol=1e-9)
