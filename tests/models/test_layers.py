"""What is peculiar to linopy, CVXPY and PyOptInterface."""

import resource
from importlib.metadata import version

import highspy
import numpy as np
import pytest

import models
from models.catalog import engine_version, installed
from models.solvers import highs
from tests.routes import route

P, Q = np.random.default_rng(0).dirichlet(np.ones(12), 2)


def needs(layer):
    return pytest.mark.skipif(not installed(layer, "highs"), reason=f"no {layer}")


@pytest.mark.parametrize("layer", [route("linopy"), route("linopy-direct"), route("cvxpy")])
def test_highs_gets_every_digit_and_our_settings(layer, monkeypatch):
    seen, run, plain = [], highs.run, highspy.Highs
    monkeypatch.setattr(highs, "run", lambda native: seen.append(native) or run(native))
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
