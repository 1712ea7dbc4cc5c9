"""The layers that leave the solve to the library. The conformance tests cover their answers."""

import gc
import tempfile

import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import models
from experiments.jobs import setups
from experiments.judging.verdicts import cause, judge
from experiments.study import default_layers
from tests.reference import EXAMPLES, flat_pair
from tests.routes import needs, route

STOCK = ("pyomo-stock", "pulp-stock")
IS_PULP_3 = pulp.__version__.startswith("3.")
every_layer = pytest.mark.parametrize("layer", STOCK)


def routes(*solvers):
    return [route(layer, solver) for layer in STOCK for solver in solvers]


def as_a_user_does(layer, solver, p, q):
    n = len(p)
    if layer == "pyomo-stock":
        model = models.pyomo.primal(p, q)
        pyo.SolverFactory(solver.replace("scip", "scip_direct")).solve(model)
        return [[model.u[i, j].value for j in range(n)] for i in range(n)]
    own = {"highs": pulp.HiGHS, "cbc": pulp.COIN_CMD, "glpk": pulp.GLPK_CMD, "scip": pulp.SCIP_PY}
    problem = models.pulp.primal(p, q)
    problem.solve(own[solver](msg=False))
    values = {variable.name: variable.varValue for variable in problem.variables()}
    return [[values[f"u_{i}_{j}"] for j in range(n)] for i in range(n)]


@pytest.mark.parametrize(("layer", "solver"), routes("highs", "scip", "cbc", "glpk"))
def test_the_matrix_is_the_one_that_a_user_gets_to_the_last_digit(layer, solver):
    p, q = flat_pair(12)
    answer = models.solve(p, q, layer=layer, solver=solver)
    assert answer.u.tolist() == as_a_user_does(layer, solver, p, q)


def test_the_library_gets_its_own_classes_with_the_collector_running(monkeypatch):
    seen, solve = [], pulp.LpProblem.solve

    def watched(problem, solver):
        patched = [v for v in (*vars(problem).values(), *vars(solver).values()) if callable(v)]
        seen.append((type(solver) is pulp.HiGHS, not patched, gc.isenabled()))
        return solve(problem, solver)

    monkeypatch.setattr(pulp.LpProblem, "solve", watched)
    for layer in ("pulp-stock", "pulp"):
        models.solve(*flat_pair(3), layer=layer)
    assert seen == [(True, True, True), (False, False, False)]


def test_they_run_only_when_named_and_have_no_column_generation():
    assert not set(STOCK) & set(default_layers())
    with pytest.raises(models.UnsupportedError, match="has no formulation columns"):
        models.solve([1], [1], "primal", "columns", "pulp-stock")


def test_a_formulation_file_goes_to_the_stock_route_if_that_is_named():
    flows = EXAMPLES / "flows.py"
    chosen = setups([("primal", flows)], ["pulp-stock", "pyomo-stock"], ["highs"])
    assert [setup.layer for setup in chosen] == ["pyomo-stock"]
    answer = chosen[0].solve([0.5, 0.5], [0.2, 0.8])
    assert (answer.objective, answer.message) == (pytest.approx(1.625), "Pyomo reports optimal")


@pytest.mark.parametrize(
    ("solver", "problem", "formulation", "options"),
    [
        pytest.param("highs-tuned", "primal", "paper", {"simplex_iteration_limit": 1}),
        pytest.param("cbc", "perm", "assignment", {"maxIterations": 1}, marks=needs("cbc")),
        pytest.param("scip", "perm", "joint", {"limits/solutions": 1}, marks=needs("scip")),
        pytest.param("glpk", "primal", "paper", {"exact": True}, marks=needs("glpk")),
    ],
)
@every_layer
def test_options_reach_the_engine(layer, solver, problem, formulation, options):
    p, q = flat_pair(6)
    found = [
        judge(
            models.solve(p, q, problem, formulation, layer, solver, o), problem, formulation, p, q
        )
        for o in ({}, options)
    ]
    assert [cells["verdict"] == "correct" for cells in found] == [True, False]


@every_layer
def test_an_option_that_would_not_be_in_force_is_refused(layer):
    option = {"small_matrix_value": 1e-12} if layer == "pyomo-stock" else {"objective_target": 1}
    with pytest.raises(models.ModelError, match="has no effect"):
        models.solve([1], [1], layer=layer, options=option)


def test_the_status_is_the_librarys_even_when_it_is_false():
    p, q = flat_pair(6)
    stopped = "highs-tuned", {"simplex_iteration_limit": 1}
    said = [models.solve(p, q, "primal", "paper", way, *stopped) for way in ("pulp", *STOCK)]
    assert [a.status for a in said] == ["stopped", "stopped", "optimal" if IS_PULP_3 else "stopped"]


@pytest.mark.slow
def test_our_own_time_limit_never_makes_an_answer_wrong():
    # The first-order method counts whole seconds, and never finishes on these weights.
    p = np.array([2e-10, 0.2, 0.06, 2e-8, 0.74, 1e-10])
    q = np.array([3e-6, 2e-8, 7e-5, 1, 2e-7, 1e-9])
    for _ in range(3):
        answer = models.solve(
            p, q, layer="pulp-stock", solver="highs-pdlp", time_limit=0.9, normalize=True
        )
        assert answer.status == "time_limit"


@pytest.mark.parametrize(("layer", "solver"), routes("cbc"))
def test_digits_that_the_library_loses_are_not_charged_to_cbc(layer, solver):
    assert "8" in models.rounding(layer, solver)
    errors = []
    for p, q in np.random.default_rng(0).dirichlet(np.ones(8), (6, 2)):
        answer = models.solve(p, q, "dual", "paper", layer, solver)
        row = judge(answer, "dual", "paper", p, q) | {"status": answer.status, "problem": "dual"}
        assert cause(row) == ""
        errors.append(abs(answer.objective - row["optimum"]))
    assert max(errors) > 1e-10


@pytest.mark.parametrize(("layer", "solver"), routes("cbc"))
def test_an_exception_is_a_status_that_names_the_library_and_leaves_no_file(
    layer, solver, tmp_path, monkeypatch, capfd
):
    models.solve([1], [1], layer=layer, solver=solver)
    (folder := tmp_path / "files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))

    def refuse(*_, **__):
        raise ArithmeticError("no process today")

    monkeypatch.setattr("subprocess.Popen.__init__", refuse)
    monkeypatch.setattr("subprocess.Popen.__del__", lambda _: None)
    answer = models.solve(*flat_pair(3), layer=layer, solver=solver)
    library = models.LAYERS[layer].title.removesuffix("-stock")
    assert (answer.status, answer.crashed) == ("error", False)
    assert answer.message.startswith(f"{library} raised ArithmeticError")
    assert not list(folder.iterdir())
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("n", [10, 11])
def test_pulp_3_hands_over_its_columns_in_another_order_from_n_11_on(n):
    problem = models.pulp.primal(*flat_pair(n))
    names = [variable.name for variable in problem.variables()]
    row_by_row = [f"u_{i}_{j}" for i in range(n) for j in range(n)]
    assert names == (sorted(row_by_row) if IS_PULP_3 else row_by_row)
    assert (names != row_by_row) == (IS_PULP_3 and n > 10)

    problem.solve(pulp.HiGHS(msg=False))
    has_cost = problem.solverModel.getLp().col_cost_ != 0
    assert has_cost.tolist() == [name.split("_")[1] == name.split("_")[2] for name in names]
