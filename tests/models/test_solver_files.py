"""A solver is one file: the user's own, or a new one in ``models/solvers``."""

import hashlib
import pickle
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import models
from models import catalog
from models.user_files.script import Script
from tests.reference import EXAMPLES, flat_pair, gains

# It solves the models whose rows are all equations.
LINPROG = '''\
"""SciPy's linprog."""
import models

VERSION = 0.3

def solve(program: models.Program, options, time_limit) -> models.Result:
    from scipy.optimize import linprog

    sign = -1 if program.maximize else 1
    bounds = list(zip(program.x_lower, program.x_upper))
    found = linprog(sign * program.cost, A_eq=program.matrix, b_eq=program.lower, bounds=bounds)
    return models.Result("optimal", found.x, sign * found.eqlin.marginals, found.nit, str(options))
'''
P, Q = flat_pair(4)
OPTIMUM = gains(P, Q).trace()


@pytest.fixture
def write(tmp_path):
    def write(source, name="mine.py"):
        (tmp_path / name).write_text(source)
        return tmp_path / name

    return write


def solver_that(body):
    return f"import models, numpy as np\ndef solve(program, options, time_limit):\n    {body}\n"


def test_a_solver_file_is_named_by_its_path_or_as_a_script(write):
    path = write(LINPROG)
    for solver in (path, str(path), Script.read(path)):
        answer = models.solve(P, Q, solver=solver, options={"pivot": "steep"})
        assert answer.objective == pytest.approx(OPTIMUM)
        assert P @ answer.alpha + answer.beta.sum() == pytest.approx(OPTIMUM)
        assert answer.message == "{'pivot': 'steep'}"
    assert catalog.engine_of(path).description == "SciPy's linprog"
    assert catalog.engine_version("matrix", path) == "0.3"
    with pytest.raises(models.UnsupportedError, match="mine solves only LPs"):
        models.solve(P, Q, "perm", "binary", solver=path)
    with pytest.raises(models.UnsupportedError, match="pulp cannot call mine; use matrix"):
        models.solve(P, Q, layer="pulp", solver=path)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("mine.py", "\ndef solve(:", r"mine.py, line 2: SyntaxError.*def solve\(:"),
        ("mine.py", "import no_such_thing", "mine.py, line 1: ModuleNotFoundError"),
        ("mine.py", "raise SystemExit(3)", "line 1: SystemExit: 3"),
        ("mine.py", "\0", "null bytes"),
        ("mine.py", "solve = 1", "no function solve"),
        ("highs-ipx.py", LINPROG, "name of a built-in solver"),
    ],
)
def test_a_file_that_is_no_solver_is_refused(write, name, source, message):
    with pytest.raises(models.ModelError, match=message):
        models.solve(P, Q, solver=write(source, name))


@pytest.mark.parametrize("typo", ["INTEGER", "integers", "INTERGERS"])
def test_a_misspelt_constant_is_pointed_out(write, typo):
    with pytest.warns(UserWarning, match=f"mine.py sets {typo}, .* did you mean INTEGERS"):
        assert not catalog.engine_of(write(f"{LINPROG}{typo} = True\n")).integers


@pytest.mark.filterwarnings("error")
def test_a_constant_that_the_file_uses_is_its_own(write):
    assert not catalog.engine_of(write(f"{LINPROG}INTEGER = 1\nKINDS = [INTEGER]\n")).integers


def test_a_missing_file_is_named():
    with pytest.raises(models.ModelError, match=r"cannot read absent\.py: No such file"):
        models.solve(P, Q, solver="absent.py")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 / 0", "mine.py, line 3: ZeroDivisionError: division by zero (in `1 / 0`)"),
        ("np.linalg.inv([[0]])", "mine.py, line 3: LinAlgError"),
        ("raise SystemExit", "mine.py, line 3: SystemExit"),
        ("pass", "mine returned NoneType, not a models.Result"),
        ("return models.Result('solved')", "the status 'solved'; choose from optimal"),
        ("return models.Result('optimal')", "optimal with no x"),
        ("return models.Result('optimal', [1])", "length 1, where the program needs length 16"),
        ("return models.Result('optimal', np.eye(4))", "x of shape (4, 4)"),
        ("return models.Result('optimal', 'x' * 16)", "not a vector of real numbers"),
        ("return models.Result('optimal', program.cost, [0])", "duals of length 1"),
        ("return models.Result('stopped', iterations='many')", "not a count"),
    ],
)
def test_a_faulty_solver_gives_an_error_that_says_why(write, body, message):
    answer = models.solve(P, Q, solver=write(solver_that(body)))
    assert (answer.status, answer.objective) == ("error", None)
    assert message in answer.message


def test_a_full_disk_is_not_the_solvers_fault(write):
    with pytest.raises(models.MachineError, match=r"line 3.*No space"):
        models.solve(P, Q, solver=write(solver_that("raise OSError(28, 'No space')")))


@pytest.mark.parametrize("number", ["nan", "inf"])
def test_numbers_that_are_not_finite_are_left_for_the_judge(write, number):
    path = write(solver_that(f"return models.Result('optimal', np.full(4, np.{number}))"))
    answer = models.solve([1, 0], [0.5, 0.5], "primal", "scaled", solver=path)
    assert answer.status == "optimal"
    assert np.isnan(answer.objective)


def test_a_solver_cannot_change_how_its_answer_is_read(write):
    body = "program.variables['u'][:] = 0; return models.Result('optimal', np.arange(16))"
    answer = models.solve(P, Q, solver=write(solver_that(body)))
    assert answer.u.ravel().tolist() == list(range(16))


def test_a_script_works_without_its_file(tmp_path):
    data = (
        "# coding: latin-1\r\nfrom dataclasses import dataclass\r\n"
        "@dataclass\r\nclass Point:\r\n    x: 'int'\r\ndef fail():\r\n    raise KeyError('é')\r\n"
    ).encode("latin-1")
    (path := tmp_path / "json.py").write_bytes(data)
    script = pickle.loads(pickle.dumps(Script.read(path)))
    path.unlink()
    assert script.load() is script.load() is not sys.modules["json"]
    assert script.load().Point(1).x == 1
    assert repr(script) == f"Script('json', {hashlib.sha256(data).hexdigest()})"
    with pytest.raises(KeyError) as caught:
        script.load().fail()
    assert script.explain(caught.value).startswith("json.py, line 7: KeyError: 'é' (in `raise")


def run_python(code, folder):
    ended = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    return ended.stdout


def test_a_new_engine_is_one_file_and_none_is_imported_before_its_use(tmp_path):
    shutil.copytree(Path(models.__file__).parent, tmp_path / "models")
    (tmp_path / "models/solvers/newcomer.py").write_text(LINPROG)
    shutil.copy(EXAMPLES / "linprog.py", tmp_path / "models/solvers")
    code = """
        import sys; sys.path.insert(0, ".")
        import models
        from models import catalog, selfcheck
        needed = {entry.needs.name for entry in [*models.SOLVERS.values(), *models.LAYERS.values()]}
        assert needed & set(sys.modules) == {"numpy", "scipy"}, needed & set(sys.modules)
        assert "newcomer" in models.LAYERS["matrix"].engines
        selfcheck.check_route("matrix", "linprog", "primal", "columns")
        assert catalog.abilities("linprog") == catalog.Abilities(True, True, True)
        answer = models.solve([0.5, 0.5], [0.2, 0.8], formulation="columns", solver="linprog")
        assert abs(answer.objective - 1.625) < 1e-9
        print(models.SOLVERS["newcomer"].description, catalog.versions()["newcomer"])
    """
    assert run_python(textwrap.dedent(code), tmp_path) == "SciPy's linprog 0.3\n"
