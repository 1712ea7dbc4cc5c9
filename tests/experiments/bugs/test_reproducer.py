"""Each engine's ``reproduce.py``: it reads the model rightly, and raises no false alarm."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from math import inf

import highspy
import pytest

from experiments.bugs import report
from experiments.bugs.proof import Proof
from experiments.bugs.report.reproducer import Attempt, candidates, script_source
from experiments.jobs import Setup
from models import Program, catalog
from models.lpfile import write_lp, write_mps
from tests.reference import EXAMPLES
from tests.routes import needs


@pytest.fixture(params=[*catalog.ENGINES, "highs by path", "scip by path", "a file"])
def solver(request, monkeypatch):
    if request.param == "a file":
        return str(EXAMPLES / "linprog.py")
    if request.param == "scip by path":
        return shutil.which("scip") or pytest.skip("no scip executable")
    if request.param == "highs by path":
        highsbox = pytest.importorskip("highsbox")
        monkeypatch.setenv("LD_LIBRARY_PATH", highsbox.highs_lib_dir())
        return highsbox.highs_bin_path()
    return request.param if catalog.installed("matrix", request.param) else pytest.skip("absent")


def program(integer=False, most=4.5, x_upper=(3, inf, 1)):
    """Maximise x0 + 2 x1 + x2 with 1 <= x0 + x1 <= most, x1 <= x0 and x2 <= 1."""
    rows = [[1, 1, 0], [-1, 1, 0]], [min(1, most), -inf], [most, 0]
    return Program.from_arrays([1, 2, 1], *rows, 0, x_upper, integer, maximize=True)


def write_inputs(folder, setup, model):
    """Write the files that a report's script and its command read."""
    write_lp(model, folder / "model.lp")
    write_mps(model, folder / "model.mps")
    for name, data in report.solver_files(setup).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run a script in this process, which is quicker. Returns whether it shows, and its figure."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setitem(sys.modules, "models", sys.modules["models"])
    ours = sys.modules["models"]

    def run(attempt, setup, model, cause, x=(0, 0, 0)):
        write_inputs(tmp_path, setup, model)
        finding = report.Finding(model, Proof(x, []), setup, {"cause": cause})
        source = script_source(attempt, finding, tmp_path, "A summary.")
        assert re.sub(r"(?ms)^COLUMNS = .*?^]\n.*?^]\n", "", source).count("\n") <= 50
        (script := tmp_path / "reproduce.py").write_text(source)
        monkeypatch.setattr(
            sys, "argv", ["", *([str(attempt.argument)] if attempt.argument else [])]
        )
        highspy.Highs.resetGlobalScheduler(True)
        with pytest.raises(SystemExit) as ending:
            runpy.run_path(str(script))
        sys.modules["models"] = ours
        return bool(ending.value.code), capfd.readouterr().out.splitlines()[-2].split()[-1]

    return run


def attempts(setup):
    """The script that needs barysimplex is the same for every solver, so one will do."""
    *found, through_suite = candidates(setup, maximize=True)
    if setup.solver == "highs":
        found.append(through_suite)
    if setup.solver == "glpk" and find_spec("swiglpk"):
        found.append(Attempt("glpk", "model.lp"))
    else:
        found = [attempt for attempt in found if attempt.template != "glpk"]
    # GLPK cannot read a maximisation from an MPS file, which the report says.
    return [a for a in found if (setup.solver, a.file) != ("glpk", "model.mps")]


def test_a_script_shows_a_fault_only_where_there_is_one(solver, run):
    setup = Setup("primal", "paper", "matrix", solver)
    for attempt in attempts(setup):
        shows, objective = run(attempt, setup, program(), "suboptimal", [2.25, 2.25, 1])
        assert (shows, float(objective)) == (False, pytest.approx(7.75)), attempt
        assert run(attempt, setup, program(), "suboptimal", [3, 3, 1])[0], attempt
        shows, violation = run(attempt, setup, program(), "violation")
        assert (shows, float(violation)) == (False, pytest.approx(0, abs=1e-7)), attempt
        assert not run(attempt, setup, program(), "gave_up")[0], attempt
        assert run(attempt, setup, program(most=-1), "false_infeasible")[0], attempt
        if catalog.abilities(setup.target).general_integers:
            shows, objective = run(attempt, setup, program(True), "superoptimal", [2, 2, 1])
            assert (shows, float(objective)) == (False, pytest.approx(7)), attempt
            assert not run(attempt, setup, program([1, 0, 1]), "violation")[0], attempt


@pytest.mark.parametrize(
    "solver",
    ["cbc", pytest.param("glpk", marks=needs("glpsol")), "highs by path", "scip by path"],
    indirect=True,
)
def test_the_command_in_a_report_gives_the_point(solver, tmp_path):
    setup = Setup("primal", "paper", "matrix", solver)
    write_inputs(tmp_path, setup, program())
    attempt = attempts(setup)[0]
    name, *words = shlex.split(attempt.shell_command)
    (saved := tmp_path / "solution.txt").touch()
    printed = subprocess.check_output([attempt.argument or name, *words], cwd=tmp_path, text=True)
    assert re.search(r"x1 +(B +)?2\.25", printed + saved.read_text())


@pytest.mark.parametrize("layer", ["pulp", "pyomo"])
def test_a_layers_script_solves_the_model(layer, run):
    setup, equation = Setup("primal", "paper", layer), program(most=1)
    shows, objective = run(Attempt(layer), setup, equation, "suboptimal", [0.5, 0.5, 1])
    assert (shows, float(objective)) == (False, pytest.approx(2.5))
    assert run(Attempt(layer), setup, program(x_upper=(0.25, 0.25, 1)), "false_infeasible")[0]


@pytest.mark.parametrize("layer", ["pulp", "pyomo"])
@pytest.mark.parametrize(("cost", "best"), [(1, 4), (-1, 1)])
def test_a_layers_script_keeps_both_sides_of_a_row(layer, cost, best, run):
    ranged = Program.from_arrays([cost], [[1]], 1, 4, maximize=True)
    setup = Setup("primal", "paper", layer)
    shows, objective = run(Attempt(layer), setup, ranged, "superoptimal", [best])
    assert (shows, float(objective)) == (False, pytest.approx(cost * best))
