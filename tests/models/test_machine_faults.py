"""A fault of the machine is never a solver's answer, and a solve is a good guest in a process."""

import os
import resource
import shutil
import signal
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pkgutil import resolve_name

import pytest

import models
from models import catalog, selfcheck
from models.errors import SelfCheckError
from models.solvers import glpk
from models.solvers.highs import native as highs
from models.stopwatch import solving
from tests.reference import flat_pair, gains
from tests.routes import needs, route, routes_of

PROGRAMS = [route(layer, solver) for layer in ("pyomo", "pulp") for solver in ("cbc", "glpk")]
PROGRAMS += [route("matrix", "cbc")]
every_program = pytest.mark.parametrize(("layer", "solver"), PROGRAMS)


@pytest.fixture
def replace_program(tmp_path, monkeypatch):
    """Puts a shell script first on the PATH, in which ``real`` runs the solver."""

    def replace(solver, script, shell="/bin/sh"):
        name = models.SOLVERS[solver].needs.name
        path = tmp_path / name
        path.write_text(f'#!{shell}\nreal() {{ "{shutil.which(name)}" "$@"; }}\n{script}\n')
        path.chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    return replace


@every_program
@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("echo 'libCbc.so: cannot open'; exit 127", "is broken.*status 127: libCbc.so"),
        ("exit 0", "is broken.*wrote no solution"),
        ("kill -SEGV $$", "is broken.*signal 11"),
        ("kill -TERM $$", "signal 15"),
        ('real "$@"; for f in solution.*; do head -c 90 $f >cut; mv cut $f; done', "cut short"),
    ],
)
def test_a_broken_program_is_the_machines_fault(layer, solver, script, message, replace_program):
    replace_program(solver, script)
    with pytest.raises(models.MachineError, match=message):
        models.solve(*flat_pair(5), layer=layer, solver=solver)


@every_program
def test_a_program_that_cannot_start_is_the_machines_fault(layer, solver, replace_program):
    replace_program(solver, "", shell="/no/such/shell")
    with pytest.raises(models.MachineError, match="cannot start"):
        models.solve([1], [1], layer=layer, solver=solver)


@every_program
def test_a_program_that_dies_on_one_instance_has_crashed(layer, solver, replace_program):
    replace_program(solver, '[ "$(cat model.* | wc -c)" -gt 2000 ] && kill -ABRT $$; real "$@"')
    answer = models.solve(*flat_pair(12), layer=layer, solver=solver)
    assert (answer.status, answer.crashed) == ("error", True)
    assert "signal 6" in answer.message


@every_program
def test_a_program_is_started_once(layer, solver, replace_program, tmp_path):
    replace_program(solver, f'echo >> "{tmp_path}/starts"; real "$@"')
    assert models.solve(*flat_pair(3), layer=layer, solver=solver).status == "optimal"
    assert (tmp_path / "starts").read_text() == "\n"


@every_program
def test_a_limit_on_file_size_is_the_machines_fault(layer, solver, replace_program):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(models.MachineError, match=r"File too large.*TMPDIR"):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, before[1]))
            models.solve(*flat_pair(12), layer=layer, solver=solver)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
    # Here the model fits, and only the solution does not.
    replace_program(solver, 'ulimit -f 1; real "$@"')
    with pytest.raises(models.MachineError, match="signal 25"):
        models.solve(*flat_pair(12), layer=layer, solver=solver)


@every_program
def test_any_temporary_folder_will_do_and_is_left_empty(layer, solver, tmp_path, monkeypatch):
    folder = tmp_path / f"-a b'\"$é;{'x' * 200}"
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    with pytest.raises(models.MachineError, match="No such file"):
        models.solve([1], [1], layer=layer, solver=solver)
    folder.mkdir()
    assert models.solve([1], [1], layer=layer, solver=solver).objective == 1
    assert not list(folder.iterdir())


@pytest.mark.parametrize(("layer", "solver"), routes_of("cbc")[:1])
def test_the_version_of_cbc_is_not_any_number_it_prints(layer, solver, replace_program):
    replace_program(solver, "echo 'CBC devel (git:4e30be6)'; echo 'Total time: 0.004692'")
    assert catalog.engine_version(layer, solver) == "devel (git:4e30be6)"


@needs("swiglpk", "glpsol")
@pytest.mark.parametrize("options", [{}, {"dual": True}, {"nopresol": True}, {"xcheck": True}])
def test_glpk_in_memory_takes_the_steps_of_glpsol(options):
    routes = glpk.ENGINE.routes["matrix"]
    program = models.matrix.dual(*flat_pair(9), "scaled")
    memory, files = (route.via(program, options, None) for route in routes)
    assert (memory.status, memory.iterations) == (files.status, files.iterations)
    assert [*memory.x, *memory.duals] == pytest.approx([*files.x, *files.duals])


@pytest.mark.parametrize(
    ("name", "spoiled", "message"),
    [
        ("models.pulp.adapter.Run.duals", lambda real: lambda *a: -real(*a), "α and β are not"),
        ("models.pulp.adapter.Run.values", lambda real: lambda *a: real(*a).T, "the matrix is not"),
        ("models.stopwatch.solving", lambda real: contextmanager(lambda _: (yield)), "solve_s"),
        ("pulp.HiGHS.buildSolverModel", lambda real: None, "raises TypeError"),
    ],
)
def test_the_self_check_refuses_a_spoiled_route(name, spoiled, message, monkeypatch):
    monkeypatch.setattr(name, spoiled(resolve_name(name)))
    with pytest.raises(SelfCheckError, match=f"highs through pulp fails.*{message}"):
        selfcheck.check_route("pulp", "highs")


@pytest.mark.parametrize(
    ("problem", "formulation", "message"),
    [
        ("primal", "scaled", "the matrix is not"),
        ("dual", "scaled", "not an optimum"),
        ("perm", "binary", "the assignment is not"),
    ],
)
def test_the_self_check_proves_the_formulation_that_is_used(
    problem, formulation, message, monkeypatch
):
    name = f"models.pulp.formulations.{problem}_{formulation}"
    real = resolve_name(name)
    monkeypatch.setattr(name, lambda p, q: real(q[::-1], p))
    selfcheck.check_route("pulp", "highs")
    with pytest.raises(SelfCheckError, match=f"{formulation}.*{message}"):
        selfcheck.check_route("pulp", "highs", problem, formulation)


def test_an_algorithm_that_gives_up_does_not_fail_the_self_check(monkeypatch):
    # As the first-order method of HiGHS 1.15 does on this instance.
    real = highs.outcome

    def outcome(native):
        gives_up = native.getOptionValue("solver")[1] == "pdlp"
        return replace(real(native), status=models.Status.UNKNOWN) if gives_up else real(native)

    monkeypatch.setattr(highs, "outcome", outcome)
    assert models.solve([1], [1], layer="matrix", solver="highs-pdlp").status == "unknown"
    selfcheck.check_route("matrix", "highs-pdlp")


def test_threads_take_turns():
    def error(seed):
        p, q = flat_pair(8, seed)
        answer = models.solve(p, q, layer=("pyomo", "pyomo", "pulp", "matrix")[seed % 4])
        assert answer.solve_s > 0
        return abs(answer.objective - gains(p, q).trace())

    with ThreadPoolExecutor(4) as pool:
        assert max(pool.map(error, range(24), timeout=60)) < 1e-9


@pytest.mark.parametrize(("layer", "solver"), routes_of("scip"))
def test_ctrl_c_in_scip_reaches_the_caller(layer, solver, monkeypatch):
    @contextmanager
    def interrupted(time_limit):
        with solving(time_limit) as left:
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            yield left

    monkeypatch.setattr("models.stopwatch.solving", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            models.solve(*flat_pair(25), "perm", "joint", layer, solver, time_limit=20)
    finally:
        signal.signal(signal.SIGINT, before)
