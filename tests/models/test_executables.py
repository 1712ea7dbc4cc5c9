"""Solvers that are executables: the four command lines, and a user's own build of each."""

import pickle
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import models
from experiments.instances import Generated
from models import catalog
from models.executables import builds, process, scip
from models.executables.builds import Executable
from models.lpfile import write_lp, write_mps
from models.matrix.adapter import solve_program
from tests.command import call, read_rows
from tests.programs import PROGRAMS, optimum_of
from tests.reference import flat_pair, gains
from tests.routes import needs

HIGHS, SCIP, CBC, GLPK = EVERY = [
    pytest.param("highs", marks=needs("highsbox")),
    pytest.param(
        "scip",
        marks=pytest.mark.skipif(
            not shutil.which("scip"), reason="not installed: the executable scip"
        ),
    ),
    pytest.param("cbc", marks=needs("cbc")),
    pytest.param("glpk", marks=needs("glpsol")),
]


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def command_of(engine):
    if engine != "highs":
        return shlex.quote(shutil.which("glpsol" if engine == "glpk" else engine))
    tree = shlex.quote(str(Path(find_spec("highsbox").origin).with_name("highs_dist")))
    return f"env LD_LIBRARY_PATH={tree}/lib {tree}/bin/highs"


@pytest.fixture
def build(tmp_path):
    """A script around a real solver, under a name that does not tell which."""

    def build(engine, before="", name="my build"):
        return script(tmp_path / name, f'{before}\nexec {command_of(engine)} "$@"')

    return build


def dual_bound(program, duals):
    """The objective of the dual LP, which is infinite unless the duals are feasible."""
    sign = -1 if program.maximize else 1
    prices = sign * np.concatenate([duals, program.cost - program.matrix.T @ duals])
    lower, upper = np.r_[program.lower, program.x_lower], np.r_[program.upper, program.x_upper]
    used = abs(prices) > 1e-7
    return sign * prices[used] @ np.where(prices > 0, lower, upper)[used]


@pytest.mark.parametrize("engine", EVERY)
def test_a_build_solves_any_program(build, engine):
    solver, with_duals = catalog.as_solver(build(engine)), 0
    assert (solver.name, solver.engine) == (f"{engine}-local", engine)
    for program in PROGRAMS:
        result = solve_program(program, solver, scip.UNTOUCHED if engine == "scip" else {}, 60)
        assert program.cost @ result.x == pytest.approx(optimum_of(program))
        assert (program.matrix @ result.x <= program.upper + 1e-6).all()
        if result.duals is not None:
            assert dual_bound(program, result.duals) == pytest.approx(optimum_of(program))
            with_duals += 1
    assert with_duals >= 3


@pytest.mark.parametrize("engine", EVERY)
def test_a_build_gives_every_digit_and_tells_when_there_is_no_optimum(build, engine):
    solver, (p, q) = build(engine), flat_pair(6)
    answer = models.solve(p, q, solver=solver)
    assert answer.objective == pytest.approx(gains(p, q).trace(), abs=1e-11)
    assert answer.iterations > 0
    assert answer.engine_s is None or 0 < answer.engine_s < answer.solve_s
    assert (answer.rounding == 0) == (engine == "cbc")
    impossible = models.Program.from_arrays([1, 1], [[1, 1], [1, 1]], [2, 0], [3, 1])
    assert solve_program(impossible, solver, {}, 60).status == "infeasible"


@pytest.mark.parametrize("engine", EVERY)
def test_the_arguments_for_a_report_solve_the_file(build, engine, tmp_path):
    line, program = builds.COMMAND_LINES[engine], models.matrix.primal([0.5, 0.5], [0.2, 0.8])
    (write_lp if line.FORMAT == "lp" else write_mps)(program, tmp_path / f"a.{line.FORMAT}")
    if line.OPTIONS_FILE:
        (tmp_path / line.OPTIONS_FILE).write_text(line.options_file({}))
    command = [str(build(engine)), *line.arguments(f"a.{line.FORMAT}", {}, 60)]
    assert "1.625" in process.capture(command, tmp_path).stdout


@pytest.mark.parametrize("engine", [HIGHS, SCIP, CBC])
def test_an_option_is_in_force_or_refused(build, engine):
    stopping, bad = {
        "highs": ({"simplex_iteration_limit": 1}, {"presolve": "maybe", "threads": 4}),
        "scip": ({"limits/nodes": 0}, {"limits/gap": -1, "limits/time": "1\nx = 2"}),
        "cbc": ({"maxIterations": 1}, {"algorithm": "best"}),
    }[engine]
    solver = build(engine)
    assert models.solve(*flat_pair(9), solver=solver, options=stopping).status == "stopped"
    for key, value in {**bad, "no_such_option": 1}.items():
        with pytest.raises(models.ModelError, match=f"option {key}="):
            models.solve([1], [1], solver=solver, options={key: value})


@needs("highsbox")
def test_highs_says_that_it_ignores_tiny_coefficients(build):
    weights = [1 - 4e-10, 4e-10], [1 - 8e-10, 8e-10]
    assert "ignored" in models.solve(*weights, solver=build("highs")).warning
    kept = models.solve(*weights, solver=build("highs"), options={"small_matrix_value": 1e-12})
    assert "ignored" not in kept.warning


@needs("cbc")
def test_cbc_closes_the_gap_and_counts_no_iterations_of_a_mip():
    # The permutations of these nearly equal weights differ by less than CBC's own increment.
    p, q = Generated("dirichlet:1e10", 4, 0, 7).weights()
    best = max(gains(np.array(order), q).trace() for order in permutations(p))
    answer = models.solve(p, q, "perm", "joint", "matrix", "cbc")
    assert (answer.objective, answer.iterations) == (pytest.approx(best, abs=4e-6), None)


@needs("cbc")
def test_cbc_stops_by_itself_before_it_has_a_solution():
    with process.own_time_limit():
        answer = models.solve(*flat_pair(12), "perm", "joint", "matrix", "cbc", time_limit=1e-6)
    assert answer.status == "time_limit"


@needs("glpsol")
def test_a_crash_is_a_crash_and_a_hang_is_ended(build):
    is_large = '[ -e model.lp ] && [ "$(wc -c < model.lp)" -gt 2000 ] &&'
    crashed = models.solve(*flat_pair(12), solver=build("glpk", f"{is_large} kill -SEGV $$"))
    assert (crashed.status, crashed.crashed) == ("error", True)
    hanging = build("glpk", f"{is_large} exec sleep 600")
    assert models.solve(*flat_pair(12), solver=hanging, time_limit=0.1).status == "time_limit"
    mute = build("glpk", f"{is_large} exec sleep 600 >&- 2>&-")
    assert models.solve(*flat_pair(12), solver=mute, time_limit=0.1).status == "time_limit"
    with process.own_time_limit():
        slow = build("glpk", f"{is_large} sleep 0.2")
        assert models.solve(*flat_pair(12), solver=slow, time_limit=0.1).status == "optimal"


def test_the_engines_time_lies_between_its_two_lines():
    log = process.Log([(b"start\nmark\n", 1.0), (b"working\nma", 3.5), (b"rk\nwritten\n", 9.0)])
    assert log.seconds_between(b"mark", b"mark") == 2.5
    assert log.seconds_between(b"start", b"working") == 2.5
    assert log.seconds_between(b"start", b"mark\nwork") is None
    assert log.seconds_between(b"absent", b"mark") is None


@needs("glpsol")
def test_a_build_is_known_by_its_contents_and_not_by_its_path(build, tmp_path):
    first, moved = (Executable.read(f"mine={build('glpk', name=name)}") for name in ("a", "b/c"))
    assert repr(first) == repr(moved)
    assert str(tmp_path) not in repr(first)
    assert pickle.loads(pickle.dumps(first)) == first
    assert first.version in subprocess.check_output(["glpsol", "--version"], text=True)
    build("glpk", "# rebuilt", name="a")
    with pytest.raises(models.MachineError, match=r"mine: .* it was rebuilt"):
        models.solve([1], [1], solver=first)
    moved.path.unlink()
    with pytest.raises(models.MachineError, match=r"no such file.* same build at that path"):
        moved.verify()


@needs("highsbox")
@pytest.mark.skipif(sys.platform != "linux", reason="the library is found as Linux finds it")
def test_a_rebuilt_library_is_another_build(tmp_path):
    tree = Path(find_spec("highsbox").origin).with_name("highs_dist")
    library = Path(shutil.copy(tree / "lib/libhighs.so", tmp_path))
    run = f'LD_LIBRARY_PATH="{tmp_path}:{tree}/lib" exec "{tree}/bin/highs" "$@"'
    before = Executable.read(script(tmp_path / "solver", run))
    with library.open("ab") as file:
        file.write(b"\0")
    assert Executable.read(before.path).digest != before.digest


def test_what_is_no_solver_is_refused(tmp_path):
    other = script(tmp_path / "highs", "echo 'Xpress 9'")
    with pytest.raises(models.ModelError, match=r"is not highs, scip, cbc or glpsol.*Xpress 9"):
        catalog.as_solver(other)
    other.chmod(0o644)
    with pytest.raises(models.ModelError, match=r"is not executable"):
        catalog.as_solver(other)
    with pytest.raises(models.ModelError, match="it is a folder"):
        catalog.as_solver(tmp_path)


@needs("cbc", "glpsol")
def test_two_builds_in_one_run(build, tmp_path):
    old, new = build("cbc", name="old"), build("cbc", "# newer", name="new")
    flags = "compare --sizes 3 --instances 1 --formulation paper --strict --solver"
    call(flags, Path(f"a={old},b={new},{build('glpk')}"), "--out", tmp_path / "out")
    rows = read_rows(tmp_path / "out/runs.csv")
    assert {(row["layer"], row["solver"]) for row in rows} == {
        ("matrix", name) for name in ("a", "b", "glpk-local")
    }
    assert Executable.read(new).digest in (tmp_path / "out/manifest.json").read_text()


@pytest.mark.parametrize("engine", [SCIP])
def test_scip_gives_the_dual_of_a_row_of_one_variable(build, engine):
    four = {key: value for key, value in scip.UNTOUCHED.items() if "trivial" not in key}
    program = models.Program.from_arrays([-3], [[1]], -6.3, -3.5, -4, -3)
    assert solve_program(program, build(engine), four).duals == pytest.approx([-3])


@pytest.mark.parametrize("engine", [SCIP])
def test_the_fractions_of_scip_s_exact_mode_are_read(build, engine):
    solver, exact = catalog.as_solver(build(engine)), {"exact/enable": True}
    try:
        result = solve_program(models.Program.from_arrays([-1], [[5]], upper=3), solver, exact)
    except models.ModelError:
        pytest.skip("this build of SCIP has no exact mode")
    assert result.x == [0.6]
    assert catalog.is_exact(solver, exact)


@pytest.mark.slow
@pytest.mark.parametrize("engine", [SCIP])
def test_an_exact_build_is_not_charged_where_the_weights_sums_differ(build, engine, tmp_path):
    (weights := tmp_path / "thirds.csv").write_text("p,q\n1/3,1/2\n1/3,1/4\n1/3,1/4\n")
    solver, exact = build(engine), {"exact/enable": True}
    try:
        catalog.checked_options("matrix", solver, exact)
    except models.ModelError:
        pytest.skip("this build of SCIP has no exact mode")
    flags = "--problem primal --formulation paper --option exact/enable=true"
    call("compare", flags, "--solver", solver, "--input", weights, "--out", tmp_path / "out")
    row = pd.read_csv(tmp_path / "out" / "runs.csv", keep_default_na=False).squeeze()
    assert (row["status"], row["cause"]) == ("infeasible", "")
    assert "right in exact arithmetic" in row["message"]


@pytest.mark.parametrize("engine", [SCIP])
@pytest.mark.parametrize(("objective", "x"), [("5", [-7, 5]), ("4", None)])
def test_scip_s_finite_optimum_replaces_an_infinite_one_if_it_is_as_good(
    tmp_path, engine, objective, x
):
    def solution(value, x0):  # As SCIP 9 writes it.
        return rf"printf 'objective value: {value}\nx0 {x0} \t(obj:0)\nx1 5 \t(obj:1)\n'"

    files = f"{solution(5, '-infinity')} > solution.txt\n{solution(objective, -7)} > finite.txt"
    solver = script(tmp_path / "nine", f'{command_of(engine)} "$@"\n{files}')
    program = models.Program.from_arrays([0, 1], [[1, 1]], -np.inf, 3, -np.inf, 5, maximize=True)
    result = solve_program(program, solver)
    assert result.status == ("optimal" if x else "unknown")
    assert x is None or result.x.tolist() == x


@pytest.mark.parametrize("engine", [HIGHS])
def test_an_algorithm_that_a_build_would_ignore_is_refused(build, engine):
    with pytest.raises(models.ModelError, match="solver=qpasm is not valid"):
        catalog.checked_options("matrix", build(engine), {"solver": "qpasm"})


@pytest.mark.parametrize("engine", [GLPK])
def test_a_wrapper_may_end_in_py_unless_it_has_a_solve(build, engine):
    assert catalog.as_solver(build(engine, name="wrap.py")).engine == engine
    for line in ("def solve(*_): pass", "from mine import solve", "solve = print"):
        assert not builds.names_executable(build(engine, line, "file.py"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"#!/bin/sh\r\nexec cbc\r\n", "CRLF"),
        (b'exec cbc "$@"\n', "needs a first line such as #!/bin/sh"),
        (b"#!/no/such/shell\n", "its first line is #!/no/such/shell"),
    ],
)
def test_a_wrapper_that_cannot_start_is_explained(tmp_path, text, message):
    (wrapper := script(tmp_path / "wrapper", "")).write_bytes(text)
    with pytest.raises(models.ModelError, match=message):
        catalog.as_solver(wrapper)
