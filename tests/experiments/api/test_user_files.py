"""Families, formulations and executables of the user's, and the gates of ``--strict``."""

import json
import shlex
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import experiments
from experiments.instances import Generated, generate
from experiments.jobs import Setup
from experiments.store.folder import Folder
from experiments.store.user_files import argument
from tests.command import call, refusal
from tests.reference import EXAMPLES

FILES = {
    "ramp.py": """
import helper

def draw(rng, n):
    return range(1, n + 1), rng.random(n) + helper.SHIFT
""",
    "helper.py": "SHIFT = 1",
    "solver/mine.py": """
from pathlib import Path

VERSION = Path(__file__).with_name("version.txt").read_text()

def solve(program, options, time_limit):
    import helper
    return helper.solve(program, options, time_limit)
""",
    "solver/helper.py": (EXAMPLES / "linprog.py").read_text(),
    "solver/version.txt": "1.0",
    "plain.py": """
import pulp

LAYER = "pulp"

def build(p, q):
    m, N = pulp.LpProblem("P", pulp.LpMaximize), range(len(p))
    new = getattr(m, "add_variable", pulp.LpVariable)
    u = [[new(f"u_{i}_{j}", 0) for j in N] for i in N]
    m += pulp.lpSum(u[i][i] for i in N)
    for k in N:
        m += pulp.lpSum(u[k]) == 1
        m += pulp.lpSum(q[i] * u[i][k] for i in N) == p[k]
    return m, u
""",
}
COMPARE = (
    "compare --family ramp.py --sizes 3 --instances 2 --problem permuted,dual --layer Matrix "
    "--formulation assignment,plain.py --solver HiGHS,solver/mine.py --jobs 1 --out out --strict"
)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("project")
    (home / "solver").mkdir()
    for name, text in FILES.items():
        (home / name).write_text(text)
    with chdir(home):
        call(COMPARE)
    return home


@pytest.fixture
def project(finished, tmp_path, monkeypatch):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_formulation_file_keeps_its_problem_and_layer(project):
    runs = experiments.load("out").runs
    assert runs.value_counts(["problem", "formulation", "layer", "solver"]).to_dict() == {
        ("perm", "assignment", "matrix", "highs"): 2,
        ("perm", "assignment", "matrix", "mine"): 2,
        ("primal", "plain", "pulp", "highs"): 2,
    }
    assert set(runs["instance"]) == {"ramp/3/0", "ramp/3/1"}


def test_the_manifest_has_each_role_and_no_path_of_the_machine(finished):
    manifest = experiments.load(finished / "out").manifest
    roles = {name: file["roles"] for name, file in manifest["user_files"].items()}
    assert roles == {"ramp.py": ["family"], "mine.py": ["solver"], "plain.py": ["formulation"]}
    assert manifest["builds"]["matrix/mine"] == "1.0"
    assert finished.name not in json.dumps(manifest)


def test_weights_and_diff_run_no_code_of_the_folder(project):
    expected = Generated("ramp.py", 3, 0, 1).weights()
    for file in project.rglob("*.py"):
        file.write_text("raise SystemExit('this ran')")
    p, q = experiments.load("out").weights("ramp/3/1")
    assert p.tolist() == [1 / 6, 2 / 6, 3 / 6]
    assert q.tolist() == expected[1].tolist()
    assert len(experiments.diff("out", "out").solves) == 6
    with pytest.raises(ValueError, match="the first are 'ramp/3/0'"):
        experiments.load("out").weights("ramp/3/2")


def test_a_command_names_the_original_while_it_is_unchanged(project):
    folder, files = Folder(Path("out")), (("family", "ramp"), ("solver", "mine"))
    assert [argument(folder, *file) for file in files] == ["./ramp.py", "solver/mine.py"]
    assert argument(folder, "solver", "mine", folder.path) == "../solver/mine.py"
    assert argument(folder, "solver", "highs") == "highs"
    for name in ("helper.py", "solver/helper.py"):
        Path(name).write_text("")
    # The two helpers have one name, and each copy must lie beside its own.
    helpers = [Path(argument(folder, *file)).with_name("helper.py") for file in files]
    assert all(helper.is_relative_to("out/scripts") for helper in helpers)
    assert [helper.read_text() for helper in helpers] == [
        FILES["helper.py"],
        FILES["solver/helper.py"],
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("solver/helper.py", "def", "mine.py is not this one"),
        ("helper.py", "SHIFT = 2", "ramp.py is not this one"),
        ("solver/version.txt", "1.1", "version of matrix/mine is 1.0, not 1.1"),
    ],
)
def test_a_finished_folder_does_not_pass_after_a_change(project, name, text, cause):
    Path(name).write_text(text)
    assert cause in refusal(COMPARE)


def test_a_resumed_run_counts_its_rows_and_fails_for_a_solver_that_solved_nothing(project):
    lines = Path("out/runs.csv").read_text().splitlines(keepends=True)
    Path("out/runs.csv").write_text("".join(lines[:-1]))
    words = shlex.split(COMPARE)[1:-1]
    flags = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    results = experiments.compare(**flags)
    assert (results.solved_now, results.reused, results.all_correct) == (1, 5, True)

    Path("out/runs.csv").write_text(lines[0])
    skips = ({"study": "compare", "job": k, "rows": [], "skipped": "no duals"} for k in range(6))
    Path("out/measurements.jsonl").write_text("".join(json.dumps(job) + "\n" for job in skips))
    assert not experiments.load("out").all_correct


def test_strict_fails_for_a_solver_that_goes_with_nothing(project):
    flags = "--sizes 2 --instances 1 --formulation binary --layer matrix --jobs 1 --out other"
    said = call("compare --strict --solver highs,solver/mine.py", flags, status=1).stdout
    assert "Every solve with the solver mine was skipped" in said


def test_a_formulation_that_cannot_be_built_leaves_the_folder_alone(project):
    Path("plain.py").write_text(FILES["plain.py"].replace("p[k]", "p[k + 1]"))
    before = Path("out/runs.csv").read_bytes()
    flags = "compare --formulation plain.py --sizes 2 --jobs 1 --out out --overwrite"
    assert "plain.py, line 13: IndexError" in refusal(flags)
    assert Path("out/runs.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "line 3: ZeroDivisionError"),
        ("return rng.random(n)", "line 2: draw must return p and q"),
        ("return [1, 2], [1, 2]", "draw returned 2 weights for n = 3"),
        ("return [1, 2, -1], [1, 2, 3]", "p[2] is -1.0"),
        ("return np.random.default_rng().random((2, n))", "from its argument rng"),
    ],
)
def test_a_bad_family_is_refused_before_any_work(tmp_path, body, cause):
    (tmp_path / "odd.py").write_text(f"import numpy as np\ndef draw(rng, n):\n    {body}")
    flags = "--sizes 3 --family", tmp_path / "odd.py", "--out", tmp_path / "out"
    assert cause in refusal("compare", *flags)
    assert not (tmp_path / "out").exists()


def test_a_study_script_may_give_paths(project):
    first, second = generate("./ramp.py", 4, 0, 2)
    assert repr(first) == "Generated(family='ramp', n=4, seed=0, index=0)"
    assert not np.array_equal(first.weights(), second.weights())
    assert Setup("primal", "./plain.py", "PuLP").solve(*first.weights(), 10).status == "optimal"


def test_a_rebuilt_executable_is_another_experiment(tmp_path, monkeypatch):
    highsbox = pytest.importorskip("highsbox")
    monkeypatch.chdir(tmp_path)
    program = Path(highsbox.highs_bin_path())
    monkeypatch.setenv("LD_LIBRARY_PATH", highsbox.highs_lib_dir())
    Path("highs").write_text(f'#!/bin/sh\nexec {shlex.quote(str(program))} "$@"\n')
    Path("highs").chmod(0o755)
    flags = {"sizes": 3, "instances": 1, "problem": "primal", "jobs": 1, "out": "out"}
    results = experiments.compare(solver="new=./highs", **flags, strict=True)
    assert set(results.runs["solver"] + " on " + results.runs["layer"]) == {"new on matrix"}
    assert results.manifest["executables"]["new"]["engine"] == "highs"
    assert argument(Folder(Path("out")), "solver", "new") == "new=./highs"
    with Path("highs").open("a") as file:
        file.write("# rebuilt\n")
    with pytest.raises(ValueError, match="has been rebuilt"):
        experiments.compare(solver="new=./highs", **flags)
    with pytest.raises(ValueError, match="give each executable a name"):
        experiments.compare(solver=["./highs", program], **flags)
