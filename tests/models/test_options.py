"""An option is either in force or refused."""

from itertools import permutations

import highspy
import numpy as np
import pytest

import models
from models.catalog import ENGINES, checked_options
from tests.reference import EXAMPLES, FILE_OPTIMA, flat_pair, gains
from tests.routes import LAYERS, route, routes_of

every_layer = pytest.mark.parametrize("layer", LAYERS)


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("highs", {"presolv": "off"}, "no such option"),
        ("highs", {"presolve": "never"}, "rejects the value"),
        ("highs", {"run_crossover": False}, "rejects the value"),
        ("highs", {"simplex_strategy": "fast"}, "takes an integer"),
        ("highs", {"simplex_iteration_limit": 10**30}, "too large"),
        ("highs", {"time_limit": "nan"}, "takes a number"),
        ("highs", {"threads": 2}, "one thread"),
        ("highs", {"log_file": "x.log"}, "writes no file"),
        ("highs", {"solver": "qpasm"}, "another algorithm|rejects the value"),
        ("highs-ipx", {"solver": "simplex"}, "highs-ipx means solver=ipx"),
        ("scip", {"limits/tim": 1}, "no such parameter"),
        ("scip", {"limits/time": -5}, "not valid for scip"),
        ("scip", {"lp/initalgorithm": "b"}, "no barrier"),
        ("scip", {"lp/resolvealgorithm": "c"}, "no barrier"),
        ("scip", {"timing/clocktype": 1}, "one clock"),
        ("glpk", {"exact": True, "dual": True}, "no effect with exact"),
        ("cbc", {"presolve": "off -stop"}, "choose from on, off"),
        ("glpk", {"fast": True}, "choose from exact"),
    ],
)
def test_a_wrong_option_is_refused(solver, options, message):
    if not models.SOLVERS[solver].needs.installed:
        pytest.skip(f"not installed: {solver}")
    with pytest.raises(models.ModelError, match=message):
        models.solve([1], [1], solver=solver, options=options)


@every_layer
@pytest.mark.parametrize(("solver", "counted"), [("simplex",) * 2, ("ipx", "ipm"), ("pdlp",) * 2])
def test_the_algorithm_asked_for_runs(layer, solver, counted):
    answer = models.solve(*flat_pair(8), layer=layer, solver=f"highs-{solver}", time_limit=20)
    assert f"({counted} " in answer.message


def test_an_algorithm_that_the_build_would_replace_is_refused(monkeypatch):
    # Some builds take solver=hipo and run simplex. Make this one such a build, for ipm.
    set_option = highspy.Highs.setOptionValue
    monkeypatch.setattr(
        highspy.Highs,
        "setOptionValue",
        lambda highs, key, value: set_option(highs, key, "simplex" if value == "ipm" else value),
    )
    with pytest.raises(ValueError, match="another algorithm"):
        ENGINES["highs"].check_option("solver", "ipm")
    assert ENGINES["highs"].check_option("solver", "ipx") == "ipx"


@pytest.mark.parametrize("layer", ["pyomo", "pulp", "matrix"])
def test_a_bound_on_the_objective_has_the_same_sign_in_every_layer(layer):
    # Every feasible matrix of this size has a trace between -1 and 100.
    def status(target):
        options = {"objective_target": target}
        return models.solve(*flat_pair(8), "perm", "joint", layer, options=options).status

    assert (status(-100), status(100)) == ("stopped", "optimal")


@every_layer
def test_crossover_can_be_turned_off(layer):
    def message(setting):
        options = {"run_crossover": setting}
        return models.solve(
            *flat_pair(20), layer=layer, solver="highs-ipx", options=options
        ).message

    assert "crossover" in message("on")
    assert "crossover" not in message("off")


def test_a_fractional_assignment_has_no_matching():
    uniform, options = np.full(5, 0.2), {"run_crossover": "off", "presolve": "off"}
    answer = models.solve(uniform, uniform, "perm", solver="highs-ipx", options=options)
    assert answer.objective == pytest.approx(5)
    assert answer.matching is None


@every_layer
def test_small_matrix_value_is_in_force_or_refused(layer):
    # A large threshold drops q[0], which frees row 0 to take its whole corner.
    p, q, options = [0.0005, 0.9995], [0.001, 0.999], {"small_matrix_value": 0.01}
    assert models.solve(p, q, layer=layer).objective == pytest.approx(1.5)
    if "small_matrix_value" in ENGINES["highs"].route(layer).refused:
        with pytest.raises(models.ModelError, match=f"no effect through {layer}"):
            models.solve(p, q, layer=layer, options=options)
    else:
        assert models.solve(p, q, layer=layer, options=options).objective != pytest.approx(1.5)


@pytest.mark.parametrize(("layer", "solver"), routes_of("glpk"))
def test_glpk_takes_its_flags(layer, solver):
    # Two paths through the LP end at different optimal vertices.
    matrices = [
        models.solve(*flat_pair(15), layer=layer, solver=solver, options=options).u
        for options in ({}, {"dual": True, "nopresol": True})
    ]
    assert matrices[0].trace() == pytest.approx(matrices[1].trace())
    assert np.abs(matrices[0] - matrices[1]).max() > 1e-3
    with pytest.raises(models.UnsupportedError, match="only for LPs"):
        models.solve([1], [1], "perm", "binary", layer, solver, {"exact": True})


@pytest.mark.parametrize("solver", [name for name in ENGINES if models.SOLVERS[name].installed])
def test_every_cure_is_a_valid_set_of_options(solver):
    p, q = flat_pair(5)
    for options in ENGINES[solver].cures.values():
        answer = models.solve(p, q, layer="matrix", solver=solver, options=options)
        assert answer.objective == pytest.approx(gains(p, q).trace())


@pytest.mark.parametrize("solver", [route("glpk")])
def test_glpk_solves_the_scaled_model_once_its_own_scaling_is_really_off(solver):
    p, q = np.loadtxt(EXAMPLES / "binomials.csv", delimiter=",", skiprows=1).T
    with pytest.raises(models.ModelError, match="needs nopresol"):
        models.solve(p, q, solver=solver, options={"noscale": True})
    options = {"noscale": True, "nopresol": True}
    answer = models.solve(p, q, formulation="scaled", solver=solver, options=options)
    assert answer.objective == pytest.approx(FILE_OPTIMA[EXAMPLES / "binomials.csv"])


@every_layer
def test_mips_are_solved_to_a_gap_of_zero(layer):
    # With weights this close to uniform, every matching is within HiGHS's default gap of the best.
    p, q = (w / w.sum() for w in 1 + 1e-4 * np.random.default_rng(1).random((2, 4)))
    best = max(gains(p[list(order)], q).trace() for order in permutations(range(4)))
    assert models.solve(p, q, "perm", "joint", layer).objective == pytest.approx(best, abs=5e-6)


@every_layer
def test_no_state_passes_from_one_solve_to_the_next(layer):
    p, q = flat_pair(10)
    first = models.solve(p, q, layer=layer)
    models.solve(p, q, layer=layer, options={"simplex_iteration_limit": 1})
    again = models.solve(p, q, layer=layer)
    assert (again.status, again.iterations) == ("optimal", first.iterations)


def test_the_callers_own_threaded_solves_do_not_interfere():
    for threads in (2, 3):
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", threads)
        own.minimize(own.addVariable(1, 2))
        assert own.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert models.solve(*flat_pair(5)).status == "optimal"


@pytest.mark.parametrize(
    ("layer", "solver", "key", "harmless", "harmful"),
    [
        route("matrix", "highs", "solve_relaxation", "false", "true"),
        route("matrix", "highs", "mip_rel_gap", 1e-4, 2e-4),
        route("matrix", "highs", "kkt_tolerance", 1e-6, 1e-5),
        route("matrix", "highs", "large_matrix_value", 1e16, 100),
        route("matrix", "highs", "objective_bound", None, 0),
        route("matrix", "cbc", "increment", 1e-5, 50),
        route("matrix", "cbc", "integerTolerance", 1e-9, 0.1),
        route("matrix", "scip", "numerics/checkfeastolfac", 1, 1000),
        route("matrix", "scip", "lp/checkprimfeas", "on", "off"),
        route("matrix", "glop", "drop_magnitude", 1e-20, 0.5),
        route("matrix", "clarabel", "tol_gap_rel", 1e-4, 0.1),
        route("matrix", "gurobi", "Cutoff", None, 3),
        route("matrix", "cplex", "mip.tolerances.objdifference", 0, 3),
    ],
)
def test_an_engine_knows_which_options_change_an_answer_s_meaning(
    layer, solver, key, harmless, harmful
):
    def reason(value):
        return ENGINES[solver].changes_meaning(checked_options(layer, solver, {key: value}))

    assert reason(harmful).startswith(f"{key}=")
    assert harmless is None or reason(harmless) == ""


@pytest.mark.parametrize(
    "options", [{"solve_relaxation": "T"}, {"solve_relaxation": "on"}, {"mip_rel_gap": "1.0D-2"}]
)
def test_an_executable_s_other_spellings_change_the_meaning_too(options):
    assert ENGINES["highs"].changes_meaning(options)


def test_no_setting_or_cure_changes_an_answer_s_meaning():
    for engine in ENGINES.values():
        for options in [*engine.cures.values(), *(pair[1] for pair in engine.settings.values())]:
            assert engine.changes_meaning(options) == ""
