"""What is peculiar to GLOP, Clarabel and the licensed engines."""

import numpy as np
import pytest

import models
from models.catalog import ENGINES, installed
from models.errors import SizeLimitError
from tests.routes import route

P, Q = np.random.default_rng(0).dirichlet(np.ones(12), 2)
LAYERS = ("matrix", "pyomo", "pulp")
LICENSED = [route(layer, name) for name in ("gurobi", "cplex") for layer in LAYERS]
ROUTES = [route("matrix", "glop"), route("matrix", "clarabel"), *LICENSED]
ONE_ITERATION = {
    "glop": {"max_number_of_iterations": 1},
    "clarabel": {"max_iter": 1},
    "gurobi": {"IterationLimit": 1, "Presolve": 0},
    "cplex": {"simplex.limits.iterations": 1},
}


@pytest.mark.parametrize(("layer", "solver"), ROUTES)
def test_options_are_in_force_and_a_limit_is_named_rightly(layer, solver, capfd):
    options = ONE_ITERATION[solver]
    answer = models.solve(P, Q, layer=layer, solver=solver, options=options, time_limit=100)
    assert answer.status == "stopped"
    assert models.solve(P, Q, layer=layer, solver=solver, time_limit=1e-5).status == "time_limit"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", [route(name) for name in ONE_ITERATION])
def test_every_cure_is_valid(solver):
    for options in ENGINES[solver].cures.values():
        assert models.solve(P, Q, layer="matrix", solver=solver, options=options).u is not None


@pytest.mark.parametrize(
    ("solver", "option", "reason"),
    [
        ("glop", "nothing=1", "no such parameter"),
        ("glop", "scaling_method=none", "choose from"),
        ("glop", "primal_feasibility_tolerance=-1", "non-negative"),
        ("glop", "log_search_progress=true", "silent"),
        ("clarabel", "default=1", "no such setting"),
        ("clarabel", "direct_solve_method=none", "rejects"),
        ("clarabel", "chordal_decomposition_enable=false", "no effect"),
        ("clarabel", "max_threads=2", "one thread"),
        ("gurobi", "threads=2", "spelt Threads"),
        ("gurobi", "Threads=2", "one thread"),
        ("gurobi", "LogFile=log.txt", "no file"),
        ("gurobi", "Method=99", "Method"),
        ("cplex", "mip=1", "no such parameter"),
        ("cplex", "lpmethod=99", "rejects"),
        ("cplex", "clocktype=1", "one clock"),
    ],
)
def test_an_option_that_would_not_be_in_force_is_refused(solver, option, reason):
    if not installed("matrix", solver):
        pytest.skip(f"no {solver}")
    with pytest.raises(models.ModelError, match=reason):
        models.solve(P, Q, layer="matrix", solver=solver, options=dict([option.split("=")]))


@pytest.mark.parametrize(("layer", "solver"), LICENSED)
def test_a_model_past_the_licence_is_no_failure_of_the_solver(layer, solver):
    weights = np.full(45, 1 / 45)
    try:
        answer = models.solve(weights, weights, layer=layer, solver=solver)
    except SizeLimitError as error:
        assert "licence" in str(error)
    else:  # A full licence.
        assert answer.objective == pytest.approx(45)


@pytest.mark.skipif(not installed("matrix", "gurobi"), reason="no gurobi")
@pytest.mark.parametrize("layer", LAYERS)
def test_a_bad_licence_is_a_fault_of_the_machine(layer, tmp_path, monkeypatch):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with pytest.raises(models.MachineError, match="Gurobi cannot start"):
        models.solve(P, Q, layer=layer, solver="gurobi")


def test_glop_is_refused_beside_a_highspy_that_it_clashes_with(monkeypatch):
    monkeypatch.setattr("models.solvers.glop.version", lambda _: "1.15.1")
    with pytest.raises(models.NotInstalledError, match=r"highspy>=1\.16\.1"):
        models.solve(P, Q, solver="glop")
