"""Each situation that a user's model may be in has the same result in every layer."""

import locale
import re
import shutil
import subprocess
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest

import models
from models.catalog import installed
from models.user_files.script import Script
from tests.routes import needs, route

CASES = Path(__file__).parents[1] / "cases" / "models"
P, Q = np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5])
LAYERS = [route(layer) for layer in ("pyomo", "pulp", "cvxpy", "linopy")]

# In each layer, `new()` gives our own model of (P) and its U[i][j], `variable` adds a variable to
# it, `add` adds a constraint, and `done` gives what is to be returned as the model.
WORDS = {
    "pyomo": """
import pyomo.environ as pyo
def new(p, q):
    m = models.pyomo.primal(p, q); m.more = pyo.ConstraintList()
    return m, [[m.u[i, j] for j in N] for i in N]
def variable(m, lower, upper, integer=False):
    m.x = pyo.Var(bounds=(lower, upper), domain=pyo.Integers if integer else pyo.Reals)
    return m.x
def add(m, rule): m.more.add(rule)
""",
    "pulp": """
def new(p, q):
    m = models.pulp.primal(p, q)
    return m, np.array(m.variables(), dtype=object).reshape(3, 3)
def variable(m, lower, upper, integer=False):
    x = m.add_variable("x", cat="Integer" if integer else "Continuous")
    x.lowBound, x.upBound = lower, upper
    return x
def add(m, rule): m += rule
""",
    "cvxpy": """
import cvxpy as cp
def new(p, q):
    m = models.cvxpy.primal(p, q)
    return [m.objective, m.constraints], [[m.var_dict["u"][i, j] for j in N] for i in N]
def variable(m, lower, upper, integer=False):
    return cp.Variable(bounds=[lower, upper], integer=integer)
def add(m, rule): m[1].append(rule)
def done(m): return cp.Problem(*m)
""",
    "linopy": """
def new(p, q):
    m = models.linopy.primal(p, q)
    return m, [[m.variables["u"].isel(i=i, j=j, drop=True) for j in N] for i in N]
def variable(m, lower, upper, integer=False):
    return m.add_variables(lower, upper, name="x", integer=integer)
def add(m, rule): m.add_constraints(rule)
""",
}


def solve(layer, line, p=P, solver="highs"):
    """Solve our own model after one more line, which may change `m` and `u`."""
    source = f"""
import numpy as np, models
LAYER, N, done = {layer!r}, range(3), lambda m: m
{WORDS[layer]}
def build(p, q):
    m, u = new(p, q)
    {line}
    return done(m), u
"""
    return models.solve(p, Q, formulation=Script("mine", source, Path("mine.py")), solver=solver)


def assert_optimal(answer, p=P):
    assert answer.status == "optimal"
    assert answer.u.trace() == pytest.approx(np.minimum(p / Q, 1).sum())
    np.testing.assert_allclose([answer.u.sum(axis=1) - 1, Q @ answer.u - p], 0, atol=1e-7)
    assert answer.u.min() > -1e-7


SHIFTED = "u = [[u[i][j] + (x - {0}) for j in N] for i in N]"
INTEGER = "x = variable(m, -0.5, 1.5, integer=True); add(m, u[0][0] - x <= 0)"
ACCEPTED = {
    "the diagonal last": "cells = sorted(np.ndindex(3, 3), key=lambda c: c[0] == c[1]); "
    "u = {('cab'[i], 'cab'[j]): u[i][j] for i, j in cells}",
    "the diagonal last, by column": "cells = sorted(np.ndindex(3, 3), key=lambda c: c[0] == c[1]); "
    "u = {('cab'[i], 'cab'[j]): u[i][j] for j, i in cells}",
    "unused, around 0": "x = variable(m, -1, 1); " + SHIFTED.format(0),
    "unused, below 0": "x = variable(m, -3, -2); " + SHIFTED.format(-2),
    "times 0": "x = variable(m, -1, 1); add(m, u[0][0] + 0 * x <= 1); " + SHIFTED.format(0),
    "a true constant row": "add(m, 0 * u[0][0] <= 1)",
    "infinite bounds": "x = variable(m, -np.inf, np.inf); add(m, u[0][0] - x <= 0)",
    "an integer with fractional bounds": INTEGER,
}
REFUSED = {
    "another model's variables": ("other, u = new(p, q); globals()['kept'] = other", "another"),
    "a false constant row": ("add(m, 0 * u[0][0] >= 1)", "trivially infeasible"),
    "bounds that cross": ("add(m, u[0][0] <= variable(m, 2, 1))", "(?i)bounds"),
    "unused bounds that cross": ("x = variable(m, 2, 1); " + SHIFTED.format(1), "(?i)bounds"),
    "a bound that is NaN": ("add(m, u[0][0] <= variable(m, 0, np.nan))", "(?i)nan"),
    "a side that nothing meets": ("add(m, u[0][0] >= np.inf)", "inf"),
}


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize("situation", ACCEPTED)
def test_a_right_model_is_read_rightly(situation, layer):
    assert_optimal(solve(layer, ACCEPTED[situation]))


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize("situation", REFUSED)
def test_a_faulty_model_is_refused(situation, layer):
    line, reason = REFUSED[situation]
    with pytest.raises(models.ModelError) as caught:
        solve(layer, line)
    # The message also quotes the user's line, which must not be what matches.
    assert re.search(reason, str(caught.value).partition("(in `")[0])


@pytest.mark.parametrize("layer", LAYERS[:3])  # In linopy, NaN is how a row is left out.
def test_a_side_that_is_nan_is_refused(layer):
    with pytest.raises(models.ModelError, match=r"(?i)nan.*\(in `"):
        solve(layer, "add(m, u[0][0] <= np.nan)")


# CVXPY cannot fix a variable, and PuLP does so by giving it new bounds.
@pytest.mark.filterwarnings("ignore:Fix values")
@pytest.mark.parametrize("layer", [route("pyomo"), route("linopy")])
def test_a_variable_may_be_fixed_only_within_its_bounds(layer):
    line = "x = variable(m, 0, 3); add(m, u[0][0] - x <= 0); x.fix({0}); " + SHIFTED
    assert_optimal(solve(layer, line.format(2)))
    with pytest.raises(models.ModelError, match=r"fixed.* outside its bounds"):
        solve(layer, line.format(4))


@pytest.mark.parametrize("layer", LAYERS)
def test_an_infinite_side_is_no_constraint(layer):
    line = "add(m, u[0][0] <= np.inf); add(m, u[1][1] >= -np.inf)"
    if layer == "pulp":  # PuLP itself refuses to write one.
        with pytest.raises(models.ModelError, match="PulpError"):
            solve(layer, line)
    else:
        assert_optimal(solve(layer, line))


@pytest.mark.parametrize("layer", LAYERS)
@pytest.mark.parametrize(("column", "start"), [(0, 0), (1, 1), (2, 1)])
def test_a_column_that_is_left_out_is_zero(layer, column, start):
    p = np.insert([0.7, 0.3], column, 0)
    line = f"u = {{(i + {start}, j + {start}): u[i][j] for i in N for j in N if p[j]}}"
    assert_optimal(solve(layer, line, p), p)


@needs("linopy")
@pytest.mark.filterwarnings("ignore:An operand has absent slots")
@pytest.mark.parametrize(
    "line",
    [
        "u = m.variables['u'].sel(j=[2, 0])",
        "m.add_variables(coords=[[]], name='none')",
        "u = m.variables['u'].assign_coords(i=list('cab'), j=list('cab')).sel(j=list('abc'))",
        "u = m.variables['u'].assign_coords(i=[7, 5, 6], j=[7, 5, 6])",
        "v = m.variables['u']; add(m, (1 * v).where(v.coords['i'] == 0) <= 1)",
    ],
)
def test_a_linopy_array_is_read_by_its_labels(line):
    p = np.array([0.7, 0, 0.3])
    assert_optimal(solve("linopy", line, p), p)


@pytest.mark.parametrize(("layer", "solver"), [route("pyomo", "glpk"), route("pulp", "glpk")])
@pytest.mark.parametrize("situation", ["an integer with fractional bounds", "infinite bounds"])
def test_glpk_gets_bounds_that_it_can_read(situation, layer, solver):
    assert_optimal(solve(layer, ACCEPTED[situation], solver=solver))


def test_alpha_and_beta_share_the_order_of_their_labels():
    source = """
import models
LAYER, PROBLEM = "pyomo", "dual"
def build(p, q):
    m = models.pyomo.dual(p, q)
    return m, {"cab"[j]: m.alpha[j] for j in (0, 1, 2)}, {"cab"[i]: m.beta[i] for i in (2, 0, 1)}
"""
    answer = models.solve(P, Q, formulation=Script("mine", source, Path("mine.py")))
    assert (np.outer(Q, answer.alpha) + answer.beta[:, None] - np.eye(3)).min() > -1e-7


@pytest.fixture(scope="module")
def danish_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("locales")
    if shutil.which("localedef"):
        command = ["localedef", "-i", "da_DK", "-f", "ISO-8859-1", folder / "comma"]
        subprocess.run(command, capture_output=True, check=False)
    if not (folder / "comma" / "LC_NUMERIC").exists():
        pytest.skip("not installed: locales")
    return folder


@pytest.fixture
def danish(danish_folder, monkeypatch):
    """Makes `setlocale(LC_ALL, "")` choose a locale with a decimal comma."""
    before = locale.setlocale(locale.LC_ALL)
    monkeypatch.setenv("LOCPATH", str(danish_folder))
    monkeypatch.setenv("LC_NUMERIC", "comma")
    monkeypatch.delenv("LC_ALL", raising=False)
    yield
    locale.setlocale(locale.LC_ALL, before)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_users_locale_reaches_no_engine(layer, danish):
    assert_optimal(solve(layer, "import locale; locale.setlocale(locale.LC_NUMERIC, '')"))
    assert_optimal(models.solve(P, Q, layer=layer))
    assert locale.atof("0,5") == 0.5  # The user's own code keeps it.


@needs("linopy")
def test_a_locale_that_is_set_on_import(danish):
    assert_optimal(models.solve(P, Q, formulation=CASES / "comma_locale.py"))
    assert locale.atof("0,5") == 0.5


FILES = {
    ("cvxpy_inf", "cvxpy"): None,
    ("glpk_fractional_bound", "pyomo"): None,
    ("label_order", "pulp"): None,
    ("linopy_empty_row", "linopy"): "trivially infeasible",
    ("linopy_nan_bound", "linopy"): "variable u has .* NaN",
    ("linopy_nan_bound", "linopy-direct"): "variable u has .* NaN",
    ("linopy_unused", "linopy"): None,
    ("pulp_columnwise", "pulp"): None,
    ("pulp_same_name", "pulp"): "another model",
    ("pyomo_copy", "pyomo"): "another model",
    ("pyomo_fixed_outside", "pyomo"): "fixed at 1, outside its bounds",
    ("sparse_zero", "pulp"): None,
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("name", "layer"), FILES)
def test_files_as_modellers_write_them(name, layer):
    if not installed(layer, "highs") or (layer == "pulp" and not version("pulp").startswith("3.")):
        pytest.skip(f"not installed: the {layer} that this file is written for")
    p, file = np.array([0.5, 0, 0.5]) if name == "sparse_zero" else P, CASES / f"{name}.py"
    for solver in (solver for solver in ("highs", "cbc", "glpk") if installed(layer, solver)):
        if reason := FILES[name, layer]:
            with pytest.raises(models.ModelError, match=reason):
                models.solve(p, Q, formulation=file, layer=layer, solver=solver)
        else:
            assert_optimal(models.solve(p, Q, formulation=file, layer=layer, solver=solver), p)
