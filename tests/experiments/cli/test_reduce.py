"""``reduce`` as a user runs it, and the folder that it writes."""

import csv
import shutil
import signal
import subprocess
import sys
from fractions import Fraction

import highspy
import numpy as np
import pulp
import pytest

from experiments.bugs import report as bug
from experiments.bugs.faults import is_layers_fault
from experiments.bugs.proof import Proof
from experiments.bugs.reduce import reducer, writing
from experiments.bugs.variants import NO_LAYER, Variant, without_layer
from experiments.instances import Generated, Given
from experiments.jobs import Limits, Setup, Solve
from experiments.judging import judge
from experiments.running.runner import solve_row
from models import Program, UnsupportedError, catalog
from tests.command import call, refusal, started, wait_until
from tests.reference import CASES, EXAMPLES, ROOT
from tests.routes import needs

# It spoils the answer of SciPy's linprog from n = 3, as its option says.
SPOILER = (
    (EXAMPLES / "linprog.py").read_text().replace("def solve(", "def honest(")
    + """

def solve(program, options, time_limit):
    if len(program.cost) < 9:
        return honest(program, {}, time_limit)
    if options["how"] == "raise":
        raise ArithmeticError("a `tick` | <b>bold</b>")
    if options["how"] in ("infeasible", "unbounded"):
        return models.Result(options["how"])
    if options["how"] == "worst":
        program.maximize = not program.maximize
    x = honest(program, {}, time_limit).x
    return models.Result("optimal", x + (options["how"] == "shift"))
"""
)
CURE = {"small_matrix_value": 1e-12, "presolve": "off", "primal_feasibility_tolerance": 1e-10}
WITHOUT_US = (
    "import runpy, sys; sys.modules.update(models=None, experiments=None, closedform=None); "
    "del sys.argv[0]; runpy.run_path(sys.argv[0], run_name='__main__')"
)


def script(path, *arguments, before=""):
    command = [sys.executable, "-c", before + WITHOUT_US, path, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def weights(folder):
    with (folder / "weights.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [[Fraction(row[name]) for row in rows] for name in "pq"]


def trial(instance, setup):
    """In this process and with no other engine, which is quicker."""
    if setup.solver not in ("highs", "mine"):
        raise UnsupportedError
    p, q = instance.weights()
    answer = setup.solve(p, q, 20)
    cells = judge(answer, setup.problem, setup.formulation, p, q)
    return solve_row(Solve(instance, setup), cells | vars(answer))


def reduced(instance, setup, folder, trial=trial):
    done = reducer.Reducer(instance, setup, trial(instance, setup), print)
    done.run(trial)
    writing.write(done.result, folder, 20, print)
    return done.result, (folder / "README.md").read_text()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """HiGHS drops the coefficients up to small_matrix_value, so every version is wrong here."""
    out = tmp_path_factory.mktemp("reduce")
    flags = "--family loguniform:12 --sizes 40 --instance 5 --layer pulp"
    return out, call("reduce", flags, "--out", out)


def test_the_case_is_small_exact_and_has_the_cause_of_the_original(report):
    out, done = report
    assert {path.name for path in out.iterdir()} == set(writing.FILES)
    p, q = weights(out)
    assert len(p) <= 5
    assert sum(p) == sum(q) == 1
    assert "superoptimal" in done.stderr.splitlines()[0]
    assert "superoptimal" in done.stdout
    assert "n = 20 after" in done.stderr
    optimum = sum(min(a / b, 1) for a, b in zip(p, q, strict=True))
    assert f"the optimum is {optimum} " in script(out / "certificate.py").stdout


def test_the_script_needs_only_the_engine_and_tells_its_three_endings_apart(report, tmp_path):
    path = report[0] / "reproduce.py"
    bare = "import sys; sys.modules.update(scipy=None, pulp=None, pyomo=None); "
    assert script(path, before=bare).returncode == 1
    assert script(path, before="import sys; sys.modules['highspy'] = None; ").returncode == 2
    cured = tmp_path / "cured.py"
    options = "".join(f"highs.setOptionValue(*{pair})\n" for pair in CURE.items())
    cured.write_text(path.read_text().replace("assert highs.read", options + "assert highs.read"))
    shutil.copy(report[0] / "model.mps", tmp_path)
    done = script(cured)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "The fault does not show.")
    assert len(path.read_text().splitlines()) <= 25


@needs("esolver")
def test_an_exact_solver_finds_the_optimum_of_the_mps_file(report, tmp_path):
    command = ["esolver", "-O", "solution", report[0] / "model.mps"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    optimum = sum(min(a / b, 1) for a, b in zip(*weights(report[0]), strict=True))
    assert f"Value = {optimum}\n" in (tmp_path / "solution").read_text()


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_model_files_hold_the_weights(report, name):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.readModel(str(report[0] / name))
    p, q = weights(report[0])
    assert set(highs.getLp().row_lower_) == {1, *map(float, p)}
    assert set(highs.getLp().a_matrix_.value_) == {1, *map(float, q)}


def test_the_report_has_cures_and_says_what_is_not_proved(report):
    text = (report[0] / "README.md").read_text()
    assert f"highs {highspy.Highs().version()}" in text
    assert "This does not prove a bug" in text
    assert "No modelling layer takes part" in text
    for cure in ("presolve off", "another algorithm", "tighter tolerances"):
        assert f"| {cure}: " in text
    assert ": `scaled` | `correct` | `correct` |" in text
    assert "| `model.mps` | shows the fault |\n| `model.lp` | shows the fault |" in text
    assert "## Other engines" in text or not catalog.installed("matrix", "scip")
    assert "Running HiGHS" in (report[0] / "solver.log").read_text()
    for unwanted in ("gurobi", "cplex", "did not show", str(report[0].parent), sys.prefix):
        assert not any(unwanted in path.read_text() for path in report[0].iterdir())


def test_a_coefficient_that_the_engine_ignores_is_probably_no_bug(tmp_path):
    p, q = np.array([1 - 4e-10, 4e-10]), np.array([1 - 8e-10, 8e-10])
    _, text = reduced(Given("tiny", "tiny", p, q), Setup("primal", "paper", "matrix"), tmp_path)
    assert text.splitlines()[2].startswith("**This is probably no bug.**")
    p, q = (float(min(vector)) for vector in weights(tmp_path))
    assert f"matrix {q:.3g} to 1; costs 1; right-hand sides {p:.3g} to 1 |" in text


@needs("swiglpk")
@pytest.mark.slow
def test_a_crash_is_reduced(tmp_path, monkeypatch):
    monkeypatch.setattr(reducer, "_changes", lambda *setups: [])  # Each would start a worker.
    (tmp_path / "in.csv").write_text("p,q\n0.8,5e-324\n0.2,1\n")
    done = call("reduce --solver glpk --input", tmp_path / "in.csv", "--out", tmp_path)
    assert "to n = 2: crash" in done.stdout
    text = (tmp_path / "README.md").read_text()
    assert "crashes on a solvable LP" in text
    # GLPK's readers take a subnormal number for 0.
    assert "Neither file shows the fault, so the script passes the same numbers directly" in text
    assert script(tmp_path / "reproduce.py").returncode == -signal.SIGABRT


def test_a_hang_is_reported_with_a_script_that_ends(tmp_path):
    (tmp_path / "mine.py").write_text("import time\ndef solve(*arguments):\n    time.sleep(100)\n")
    row = {"verdict": "time_limit", "status": "time_limit", "cause": "hang", "message": ""}
    setup = Setup("primal", "paper", "matrix", str(tmp_path / "mine.py"))
    finding = bug.Finding(
        Program.from_arrays([1], [[1]], lower=1), Proof([1], [1]), setup, row, limits=Limits(0.1)
    )
    assert bug.write_finding(finding, tmp_path / "out")
    assert "no answer within 0.1 s" in (tmp_path / "out" / "README.md").read_text()


def test_a_proof_that_does_not_hold_gives_no_report(tmp_path):
    program, setup = Program.from_arrays([1], [[1]], lower=1), Setup("primal", "paper", "matrix")
    with pytest.raises(RuntimeError, match="FAILS: no feasible point is better"):
        bug.write_finding(bug.Finding(program, Proof([2], [1]), setup, {}), tmp_path)
    assert not (tmp_path / "README.md").exists()


@pytest.mark.parametrize(
    ("how", "model", "cause"),
    [
        ("shift", ("primal", "scaled"), "violation"),
        ("worst", ("perm", "joint"), "suboptimal"),
        ("unbounded", ("dual", "paper"), "false_unbounded"),
        ("raise", ("perm", "binary"), "gave_up"),
    ],
)
@pytest.mark.slow
def test_a_solver_file_is_reduced_and_its_repair_is_seen(how, model, cause, tmp_path):
    file, out = tmp_path / "mine.py", tmp_path / "out"
    file.write_text(SPOILER)
    setup = Setup(*model, "matrix", str(file), (("how", how),))
    found, text = reduced(Generated("dirichlet", 4, 0, 0), setup, out)
    assert found.row["cause"] == cause
    assert found.case.n <= 3
    assert "The fault shows." in text
    assert "needs barysimplex" not in text
    if how == "raise":
        assert r"a `tick` \| <b>bold</b>" in text
        file.write_text(SPOILER.replace("< 9", "< 999"))
        assert script(out / "reproduce.py").returncode == 0
        file.unlink()
        assert script(out / "reproduce.py").returncode == 1


@pytest.mark.slow
def test_a_fault_that_needs_a_layer_is_not_laid_on_the_engine(tmp_path):
    def sound_on_matrix(instance, setup):
        row = trial(instance, setup)
        return row | {"verdict": "correct", "cause": ""} if setup.layer == "matrix" else row

    setup = Setup("primal", "paper", "pulp")
    found, text = reduced(Generated("loguniform:12", 40, 0, 5), setup, tmp_path, sound_on_matrix)
    assert found.setup.layer == "pulp"
    assert "only through the layer pulp" in text
    assert "nothing of barysimplex" in text
    assert "The fault shows." in text
    assert "import pulp" in (tmp_path / "reproduce.py").read_text()


def test_a_users_model_is_shrunk_and_its_fault_is_not_laid_on_the_solver(tmp_path):
    setup = Setup("primal", str(EXAMPLES / "blended.py"), "pulp")
    found, text = reduced(Generated("dirichlet", 4, 0, 0), setup, tmp_path)
    assert (found.case.n, found.setup, found.row["cause"]) == (2, setup, "suboptimal")
    title, _, first = text.splitlines()[:3]
    assert "highs" not in title
    assert first.startswith("**The fault may be the model's.**")
    assert "| the built-in model: `matrix, paper` | `correct` | `correct` |" in text
    assert "The fault shows." in text


def test_a_script_that_does_not_show_the_fault_is_owned_up_to(tmp_path):
    def imagined(instance, setup):
        claim = {"verdict": "failed", "cause": "false_infeasible", "status": "infeasible"}
        return claim | {"message": ""}

    setup = Setup("primal", "paper", "matrix")
    _, text = reduced(Generated("dirichlet", 3, 0, 0), setup, tmp_path, imagined)
    assert "the script did not show the fault" in text


@pytest.mark.slow
def test_ctrl_c_keeps_the_best_case_so_far(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import pathlib, time, models\n"
        "def solve(program, options, time_limit):\n"
        "    if len(program.cost) < 100:\n"
        "        pathlib.Path(options['mark']).touch()\n"
        "        time.sleep(100)\n"
        "    return models.Result('infeasible')\n"
    )
    flags = f"--sizes 20 --instance 0 --solver ./slow.py --option mark={tmp_path / 'mark'}"
    with started("reduce", flags, cwd=tmp_path) as process:
        wait_until((tmp_path / "mark").exists)
        process.send_signal(signal.SIGINT)
        assert process.wait(90) == 130
        assert "best case so far (n = 10)" in process.stderr.read()
    assert len(weights(tmp_path / "reduced")[0]) == 10
    assert "interrupted" in (tmp_path / "reduced" / "README.md").read_text()


def test_a_correct_solve_has_nothing_to_reduce(tmp_path):
    flags = "--formulation scaled --input", CASES / "presolve-infeasible.csv"
    assert "nothing to reduce" in call("reduce", *flags, "--out", tmp_path / "out").stdout
    assert not (tmp_path / "out").exists()


def test_a_solve_that_ran_out_of_time_is_refused(tmp_path):
    flags = "--sizes 30 --instance 0 --time-limit 1e-5 --out", tmp_path
    assert "raise --time-limit" in refusal("reduce", *flags)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--sizes 5", "name 20 instances"),
        ("--instance 0", "name 2 instances"),
        ("--sizes 5 --instance 0 --layer pyomo,pulp", "--layer names 2"),
        ("--sizes 5 --instance 0 --problem primal,dual", "--problem names 2"),
        ("--sizes 5 --instance 0", "README.md exists"),
    ],
)
def test_refusals_leave_a_users_files_alone(flags, message, tmp_path):
    (tmp_path / "README.md").write_text("mine")
    assert message in refusal("reduce", flags, "--out", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_input_is_never_overwritten(tmp_path):
    file = tmp_path / "weights.csv"
    shutil.copy(CASES / "presolve-infeasible.csv", file)
    assert "is an input" in refusal("reduce --overwrite --input", file, "--out", tmp_path)


def test_the_kept_report_proves_the_optimum_of_its_weights():
    folder = ROOT / "results" / "reduced"
    optimum = sum(min(a / b, 1) for a, b in zip(*weights(folder), strict=True))
    done = script(folder / "certificate.py")
    assert done.returncode == 0
    assert f"the optimum is {optimum} " in done.stdout


@pytest.mark.skipif(not pulp.__version__.startswith("3."), reason="PuLP 4 reports the limit")
def test_a_false_status_of_the_library_is_laid_on_its_layer(tmp_path):
    stopped = {"presolve": "off", "simplex_iteration_limit": "1"}
    setup = Setup("primal", "paper", "pulp-stock", "highs", stopped)
    instance = Given("mine", "three", np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5]))
    assert trial(instance, setup)["verdict"] == "wrong"
    reduced(instance, setup, tmp_path)
    page = (tmp_path / "README.md").read_text()
    assert page.startswith("# The layer pulp-stock, calling")
    assert "not on the solver" in page


@pytest.mark.parametrize(
    ("layer", "through", "direct", "is_blamed"),
    [
        ("pyomo-stock", "violation", "", True),
        ("pyomo-stock", "gave_up", "", True),
        ("pyomo-stock", "false_unbounded", "gave_up", True),
        ("pyomo-stock", "gave_up", "gave_up", False),
        ("pulp-stock", "gave_up", "false_infeasible", False),
        ("pulp", "violation", "", False),
    ],
)
def test_a_layer_is_not_blamed_for_what_the_engine_does(layer, through, direct, is_blamed):
    setup = Setup("primal", "paper", layer)
    variant = Variant(NO_LAYER, without_layer(setup), {"cause": direct})
    assert is_layers_fault(setup, {"cause": through}, [variant]) == is_blamed
    assert not is_layers_fault(setup, {"cause": through}, [])


@needs("cbc")
def test_an_answer_with_too_few_digits_is_not_called_right(tmp_path):
    flags = "--family loguniform:12 --sizes 6 --instance 1 --problem dual --solver cbc"
    said = refusal("reduce", *flags.split(), "--layer", "pyomo-stock", "--out", tmp_path)
    assert "too few digits" in said and "--layer matrix" in said
