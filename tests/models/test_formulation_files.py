"""A user's model is solved as it is written, and a faulty one is explained by its line."""

import inspect
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import models
from models.catalog import ENGINES, installed
from models.request import file_layers, make_request
from models.user_files.script import Script
from tests.models import written_models
from tests.routes import needs

EXAMPLES = Path(__file__).parents[2] / "examples"
P, Q = np.array([0.4, 0.3, 0.25, 0.05]), np.array([0.15, 0.5, 0.1, 0.25])
OPTIMUM = 1 + 0.3 / 0.5 + 1 + 0.05 / 0.25
PERMUTED = max(np.minimum(np.array(order) / Q, 1).sum() for order in permutations(P))
DIRECT = {"pyomo": "pyomo-direct", "linopy": "linopy-direct"}


def script(source):
    return Script("mine", inspect.cleandoc(source), Path("mine.py"))


def written(name):
    layer, problem, _ = name.split("_", 2)
    return script(
        f"from tests.models.written_models import {name} as build\n"
        f"LAYER, PROBLEM = {layer!r}, {problem!r}"
    )


def every_route():
    for name in vars(written_models):
        own, _, rest = name.partition("_")
        if not rest or own not in models.LAYERS:
            continue
        routes = [(own, solver) for solver, engine in ENGINES.items() if own in engine.layers]
        for layer, solver in routes + ([(DIRECT[own], "highs")] if own in DIRECT else []):
            missing = pytest.mark.skipif(
                not installed(layer, solver), reason=f"not installed: {solver} for {layer}"
            )
            yield pytest.param(name, layer, solver, marks=missing)


@pytest.mark.parametrize(("name", "layer", "solver"), list(every_route()))
def test_every_way_to_write_a_model_reaches_the_optimum(name, layer, solver):
    answer = models.solve(P, Q, formulation=written(name), layer=layer, solver=solver)
    assert answer.status == "optimal"
    problem = name.split("_")[1]
    assert answer.objective == pytest.approx(PERMUTED if problem == "perm" else OPTIMUM, abs=1e-6)
    if problem == "primal":
        np.testing.assert_allclose([answer.u.sum(axis=1), Q @ answer.u / P], 1, atol=1e-5)
        assert answer.u.min() > -1e-6
        assert answer.alpha is None
    elif problem == "dual":
        assert (np.outer(Q, answer.alpha) + answer.beta[:, None] - np.eye(4)).min() > -1e-6
        assert answer.u is None
    else:
        assert np.minimum(P[answer.matching] / Q, 1).sum() == pytest.approx(PERMUTED)
    assert min(answer.build_s, answer.handover_s, answer.solve_s, answer.readback_s) > 0


def test_the_examples():
    flows = models.solve(P, Q, formulation=EXAMPLES / "flows.py")
    assert flows.objective == pytest.approx(OPTIMUM)
    # U = 1pᵀ / 10 + 0.9 V, where V is feasible for (P), and the trace of 1pᵀ is 1.
    blended = models.solve(P, Q, formulation=str(EXAMPLES / "blended.py"))
    assert blended.objective == pytest.approx(0.1 + 0.9 * OPTIMUM)


def test_the_file_fixes_its_problem_and_layer():
    flows = Script.read(EXAMPLES / "flows.py")
    request = make_request(None, flows, None, "highs", None)
    assert (request.problem, request.formulation, request.layer) == ("primal", "flows", "pyomo")
    assert not request.gives_duals
    assert file_layers(flows, ["pulp", "matrix"], "highs") == ["pyomo"]
    assert file_layers(flows, ["pulp", "pyomo-direct"], "highs") == ["pyomo-direct"]
    assert file_layers(flows, ["pyomo-direct", "pyomo"], "highs") == ["pyomo", "pyomo-direct"]
    with pytest.raises(models.UnsupportedError, match="of primal, not of dual"):
        models.solve(P, Q, "dual", flows)
    with pytest.raises(models.UnsupportedError, match="use pyomo or pyomo-direct"):
        models.solve(P, Q, formulation=flows, layer="pulp")


def test_a_pyomo_file_reaches_a_solver_file():
    answer = models.solve(P, Q, formulation=EXAMPLES / "flows.py", solver=EXAMPLES / "linprog.py")
    assert answer.objective == pytest.approx(OPTIMUM)


@pytest.mark.parametrize(
    ("layer", "solver"),
    [
        ("pyomo", "highs-ipx"),
        ("pyomo", script("INTEGERS = True\ndef solve(program, options, time_limit): ...")),
        ("pulp", "highs-pdlp"),
        pytest.param("cvxpy", "highs-ipx", marks=needs("cvxpy")),
        pytest.param("linopy", "highs-ipx", marks=needs("linopy")),
    ],
)
def test_a_solver_that_cannot_take_the_integers_is_not_blamed(layer, solver):
    with pytest.raises(models.UnsupportedError, match=r"mine has (other )?integers"):
        models.solve(P, Q, formulation=written(f"{layer}_perm_general_integers"), solver=solver)


def altered(layer, line, returned):
    """Our own model of (P), with one more line (line 5) and this `return` (line 6)."""
    imports, u = {
        "pyomo": ("pyomo.environ as pyo", "m.u"),
        "pulp": ("pulp", "np.array(m.variables(), dtype=object).reshape(4, 4)"),
        "cvxpy": ("cvxpy as cp", "m.var_dict['u']"),
        "linopy": ("linopy", "m.variables['u']"),
    }[layer]
    return script(f"""
        import numpy as np, models, {imports}
        LAYER = {layer!r}
        def build(p, q):
            m = models.{layer}.primal(p, q); u = {u}
            {line}
            return {returned}
    """)


FAULTS = [
    ("pyomo", "1 / 0", "m, u", "line 5: ZeroDivisionError"),
    ("pyomo", "raise SystemExit", "m, u", "line 5: SystemExit"),
    ("pyomo", "", "m", "line 6: .*must return the model, and then U"),
    ("pyomo", "", "u, m", "line 6: .*not a ConcreteModel"),
    ("pyomo", "", "m, [[u[0, 0]] * 4] * 3", "line 6: .*U has the length 3, and needs 4"),
    ("pyomo", "", "m, [u[i, i] for i in m.N]", r"line 6: .*U\[0\] has the shape \(\)"),
    ("pyomo", "", "m, {(i, j): 0 for i in (1, 2) for j in (1, 2)}", "index 1 of U takes 2 values"),
    ("pyomo", "", "m, [[None] * 4] * 4", "line 6: .*holds the type NoneType"),
    ("pyomo", "", "m, {}", "U has 0 entries, and needs 16"),
    ("pyomo", "", "m, np.ones((4, 4, 4))", "more than 2 indices"),
    ("pyomo", "", "m, {k: u[k] ** 2 for k in u}", r"line 6: .*U\[0, 0\] is not linear"),
    ("pyomo", "m.c = pyo.Constraint(expr=u[0, 0] * u[1, 1] <= 1)", "m, u", "line 5: .*not linear"),
    ("pyomo", "m.trace.expr = pyo.log(u[0, 0])", "m, u", "line 5: .*not linear"),
    ("pyomo", "m.trace.expr = np.inf * u[0, 0]", "m, u", "line 5: .*infinite or NaN"),
    ("pyomo", "m.trace.deactivate()", "m, u", "0 active objectives"),
    ("pyomo", "m.s = pyo.SOSConstraint(var=u, sos=1)", "m, u", "SOSConstraint"),
    ("pulp", "m += u[0, 0] * u[1, 1] <= 1", "m, u", "line 5: TypeError"),
    ("pulp", "", "m, u[:, :2]", r"line 6: .*U\[0\] has the length 2"),
    ("pulp", "u[0, 0].upBound = np.nan", "m, u", "a variable has .*infinite or NaN"),
    ("pulp", "", "pulp.LpProblem(), u", "no objective"),
    ("cvxpy", "m = cp.Problem(cp.Minimize(cp.sum_squares(u)))", "m, u", "line 5: .*not linear"),
    ("cvxpy", "m = cp.Problem(cp.Maximize(cp.max(u)))", "m, u", "as a linear program"),
    ("cvxpy", "v = cp.multiply(u, u)", "m, v", "line 5: .*U is not linear"),
    ("cvxpy", "", "m, u * cp.Parameter()", "a parameter with no value"),
    ("cvxpy", "v = u / np.zeros((4, 4))", "m, v", "line 5: .*infinite or NaN"),
    ("cvxpy", "", "m, u[:2]", r"line 6: .*shape \(2, 4\), and needs \(4, 4\)"),
    ("linopy", "m.add_objective((u * u).sum(), overwrite=True)", "m, u", "line 5: .*not linear"),
    ("linopy", "m.add_constraints(u.sum() == np.inf, name='c')", "m, u", "constraint c .*infinite"),
    ("linopy", "v = u + np.inf", "m, v", "U has .*infinite or NaN"),
    ("linopy", "", "m, u.sum('i')", r"line 6: .*shape \(4,\), and needs \(4, 4\)"),
]


@pytest.mark.parametrize(
    ("layer", "line", "returned", "message"),
    [pytest.param(*fault, marks=needs(fault[0])) for fault in FAULTS],
)
def test_a_faulty_model_is_explained(layer, line, returned, message):
    with pytest.raises(models.ModelError, match=message) as caught:
        models.solve(P, Q, formulation=altered(layer, line, returned))
    assert str(caught.value).startswith("mine.py, line ")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("LAYER = 'pyomo'", "no function build"),
        ("build = print", "sets no LAYER; choose from pyomo"),
        ("build, LAYER = print, 'matrix'", "sets LAYER to 'matrix'"),
        ("build, LAYER, PROBLEM = print, 'PuLP', 'P'", "choose from primal, dual, perm"),
    ],
)
def test_a_file_that_lacks_a_part_is_refused(source, message):
    with pytest.raises(models.ModelError, match=message):
        models.solve(P, Q, formulation=script(source))


def test_cells_that_are_left_out_are_zero_and_the_weights_are_copies():
    file = altered("pyomo", "p[:] = q[:] = 0", "m, {(i, i): u[i, i] for i in m.N}")
    answer = models.solve(P, Q, formulation=file)
    np.testing.assert_allclose(answer.u, np.diag([1, 0.6, 1, 0.2]))


@pytest.mark.parametrize(
    "returned", ["(u[i, :] for i in m.N)", "pd.DataFrame([list(u[i, :]) for i in m.N])"]
)
def test_slices_and_tables_are_read_by_row(returned):
    file = altered("pyomo", "import pandas as pd", f"m, {returned}")
    np.testing.assert_allclose(Q @ models.solve(P, Q, formulation=file).u, P)


def test_the_line_of_a_nonlinear_term_is_found_among_linear_ones():
    source = (
        (EXAMPLES / "flows.py")
        .read_text()
        .replace("sum(m.x[i, j] for i", "sum(m.x[i, j] ** 2 for i")
    )
    with pytest.raises(models.ModelError, match=r"demand\[0\].*in `m.demand = "):
        models.solve(P, Q, formulation=script(source))


@pytest.mark.parametrize(
    ("layer", "line"),
    [
        ("pyomo", "m = pyo.ConcreteModel(); m.o = pyo.Objective(expr=1)"),
        ("pulp", "m = pulp.LpProblem(); m += pulp.lpSum([]) + 1"),
        pytest.param("cvxpy", "m = cp.Problem(cp.Minimize(0))", marks=needs("cvxpy")),
    ],
)
def test_a_model_without_variables_never_reaches_a_solver(layer, line):
    with pytest.raises(models.UnsupportedError, match="no variable to solve for"):
        models.solve(P, Q, formulation=altered(layer, line, "m, np.eye(4)"))


def test_a_constraint_that_no_matrix_meets_is_a_status():
    file = altered("pyomo", "m.c = pyo.Constraint(expr=u[1, 1] >= 0.9)", "m, u")
    assert models.solve(P, Q, formulation=file).status == "infeasible"
