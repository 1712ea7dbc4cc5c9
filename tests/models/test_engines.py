"""What each engine declares, and what is peculiar to one."""

import numpy as np
import pytest

import models
from experiments.instances import generate
from experiments.judging.verdicts import judge
from models import catalog
from models.catalog import ENGINES, installed
from models.errors import SizeLimitError
from tests.routes import LAYERS as EVERY_LAYER
from tests.routes import needs, route, routes_of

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
        pytest.skip(f"not installed: {solver}")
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


@needs("gurobi")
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


MATRIX = {"matrix", "pyomo-direct"}
COMMON = {*MATRIX, "pyomo", "pulp"}
OPEN = COMMON | {"pyomo-stock", "pulp-stock"}
EVERY = {*OPEN, "highspy", "linopy", "linopy-direct", "cvxpy", "pyoptinterface"}
LOSE_THE_DUALS = {("pyomo-stock", "scip"), ("pulp-stock", "scip"), ("pulp-stock", "glpk")}
# Whether each solver takes integers and gives duals, its layers, and its engine's best setting.
ABILITIES = {
    "highs": (True, True, EVERY, "highs-tuned"),
    "highs-simplex": (False, True, EVERY, "highs-tuned"),
    "highs-ipx": (False, True, EVERY, "highs-tuned"),
    "highs-pdlp": (False, True, EVERY, "highs-tuned"),
    "highs-tuned": (True, True, EVERY, "highs-tuned"),
    "scip": (True, False, OPEN, "scip"),
    "scip-lp": (True, True, OPEN, "scip"),
    "cbc": (True, True, OPEN, "cbc-primal"),
    "cbc-primal": (False, True, OPEN, "cbc-primal"),
    "glpk": (True, True, OPEN, "glpk-noscale"),
    "glpk-noscale": (False, True, OPEN, "glpk-noscale"),
    "glop": (False, True, MATRIX, "glop-noscale"),
    "glop-noscale": (False, True, MATRIX, "glop-noscale"),
    "clarabel": (False, True, MATRIX, "clarabel"),
    "gurobi": (True, True, COMMON, "gurobi"),
    "cplex": (True, True, COMMON, "cplex"),
}


def test_the_solvers_and_their_layers_are_those_of_the_table():
    built_in = {n: s for n, s in models.SOLVERS.items() if not ENGINES[s.engine].is_solver_file}
    assert {
        name: (
            {n for n, layer in models.LAYERS.items() if s.engine in layer.engines},
            s.best_setting,
        )
        for name, s in built_in.items()
    } == {name: row[2:] for name, row in ABILITIES.items()}
    assert [name for name, solver in built_in.items() if solver.licensed] == ["gurobi", "cplex"]


@pytest.mark.parametrize(("layer", "solver"), [route("matrix", name) for name in ABILITIES])
def test_integers_and_duals_are_those_of_the_table(layer, solver):
    integers, duals, layers, _ = ABILITIES[solver]
    if solver.startswith("cbc") and catalog.engine_version(layer, solver).startswith("devel"):
        duals = False
    for other in (name for name in layers if installed(name, solver)):
        is_lost = (other, models.SOLVERS[solver].engine) in LOSE_THE_DUALS
        assert catalog.abilities(solver, layer=other) == catalog.Abilities(
            integers, integers, duals and not is_lost
        )


@pytest.mark.parametrize(
    ("layer", "solver", "family", "n", "problem", "formulation"),
    [
        route("matrix", "glpk", "loguniform:18", 20, "primal", "scaled"),
        route("matrix", "glop", "loguniform:18", 20, "primal", "scaled"),
        route("matrix", "cbc", "dirichlet", 50, "dual", "paper"),
    ],
)
def test_the_best_setting_is_correct_where_the_defaults_fail(
    layer, solver, family, n, problem, formulation
):
    best = models.SOLVERS[solver].best_setting
    assert models.SOLVERS[best].options in ENGINES[solver].cures.values()
    for instance in generate(family, n, 0, 4):
        p, q = instance.weights()
        answer = models.solve(p, q, problem, formulation, layer, best)
        assert judge(answer, problem, formulation, p, q)["verdict"] == "correct"


# The optimum is 1.5. If the coefficient 8e-10 is dropped, it is 2.
TINY = [1 - 4e-10, 4e-10], [1 - 8e-10, 8e-10]


@pytest.mark.parametrize("layer", EVERY_LAYER)
def test_highs_says_that_it_ignores_tiny_coefficients(layer, capfd):
    warning = models.solve(*TINY, layer=layer).warning
    # PyOptInterface gives no access to the log.
    assert ("ignored" in warning and "8e-10" in warning) == (layer != "pyoptinterface")
    assert models.solve(P, Q, layer=layer).warning == ""
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("layer", "solver"), routes_of("scip"))
def test_scip_keeps_tiny_coefficients_when_told_to(layer, solver):
    options = ENGINES["scip"].cures["keep tiny coefficients"]
    answer = models.solve(*TINY, layer=layer, solver=solver, options=options)
    assert answer.objective == pytest.approx(1.5)


@pytest.mark.parametrize("layer", EVERY_LAYER)
def test_a_model_that_highs_rejects_is_an_error_and_no_claim(layer):
    options = {"large_matrix_value": 1}
    if layer in ("linopy-direct", "pyoptinterface"):
        with pytest.raises(models.ModelError, match="no effect"):
            models.solve(P, Q, layer=layer, options=options)
    else:
        answer = models.solve(P, Q, layer=layer, options=options)
        assert answer.status == "error"
        assert answer.message.startswith("HiGHS rejected the model: ")


@pytest.mark.parametrize("option", ["simplex_iteration_limit", "simplex_strategy"])
def test_an_option_that_highs_ignores_on_a_mip_is_refused(option):
    with pytest.raises(models.UnsupportedError, match=f"{option} of highs is only for LPs"):
        models.solve(P, Q, "perm", "binary", options={option: 1})


@pytest.mark.parametrize(("layer", "solver"), [route("matrix", "glpk")])
def test_glpk_in_rationals_is_right_only_if_the_sums_differ(layer, solver):
    exact, rng = {"exact": True}, np.random.default_rng(0)
    p, q = rng.multinomial(2**40, np.full(6, 1 / 6), size=2) / 2**40
    assert models.solve(p, q, layer=layer, solver=solver, options=exact).status == "infeasible"
    assert not catalog.is_rightly_infeasible(solver, exact, p, q)
    assert catalog.is_rightly_infeasible(solver, exact, [0.1, 0.9], [0.5, 0.5])
    assert not catalog.is_rightly_infeasible(solver, {}, [0.1, 0.9], [0.5, 0.5])


@needs("scip")
def test_versions_neither_raises_nor_imports_an_engine_that_is_not_used(monkeypatch):
    import highspy

    assert catalog.versions(["highs-ipx"])["highs"] == highspy.Highs().version()
    assert not {"highs", "scip"} & catalog.versions().keys()

    def clash():
        raise ImportError("undefined symbol")

    monkeypatch.setattr(highspy, "Highs", clash)
    found = catalog.versions(["highs", "scip"])
    assert ("highs" in found, "highspy" in found, "scip" in found) == (False, True, True)


def test_a_layers_package_loads_as_an_attribute():
    for name in ("pyomo_direct", "highspy"):
        assert models.__getattr__(name).primal
    assert not any(hasattr(models, name) for name in ("linopy_direct", "pyomo-direct"))


@pytest.mark.parametrize(
    ("kind", "typed", "meant"),
    [
        ("solver", "HiGHS-IPX", "highs-ipx"),
        ("layer", "PuLP", "pulp"),
        ("problem", "Permuted", "perm"),
        ("formulation", "SCALED", "scaled"),
        ("layer", "permuted", "permuted"),
        ("solver", "./HiGHS.py", "./HiGHS.py"),
    ],
)
def test_a_name_may_be_typed_in_any_case(kind, typed, meant):
    assert catalog.canonical_name(kind, typed) == meant
