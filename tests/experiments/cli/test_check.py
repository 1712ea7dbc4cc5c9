import re
import shutil
import subprocess
from contextlib import nullcontext

import highspy
import pulp
import pytest
from pyomo.contrib.solver.common import results
from pyomo.opt import TerminationCondition
from scipy.optimize import linprog

from experiments.api import export
from models.statuses import read_status
from tests.command import call, read_rows, refusal
from tests.reference import CASES, EXAMPLES, FILE_OPTIMA
from tests.routes import route


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    for problem in ("primal", "dual"):
        call(f"export --problem {problem} --input", CASES / "ninths.csv", "--out", folder / problem)
    return folder


@pytest.fixture
def check(exports, tmp_path):
    """Judge answers to the two forms of (P) on a file whose optimum is 10/7."""
    shutil.copytree(exports / "primal", tmp_path, dirs_exist_ok=True)
    names = [row["file"] for row in read_rows(tmp_path / "index.csv")]

    def check(text, *flags, status=0):
        (tmp_path / "answers.csv").write_text(text.format(*names))
        return call("check", tmp_path, tmp_path / "answers.csv", *flags, status=status)

    return check


def verdicts(folder):
    return [row["verdict"] for row in read_rows(folder / "verdicts.csv")]


@pytest.mark.parametrize("solver", [route("glpk")])
def test_the_round_trip_through_glpsol(tmp_path, solver):
    every = "--formulation paper,scaled,assignment,binary,joint"
    call("export --sizes 5 --instances 2 --format lp", every, "--out", tmp_path)
    lines = ["file,status,objective"]
    for model in sorted(tmp_path.glob("*.lp")):
        command = ["glpsol", "--lp", model, "--output", tmp_path / "solution"]
        subprocess.run(command, check=True, capture_output=True, timeout=60)
        found = re.search(r"Status: +(.+)\nObjective: .* = (\S+)", command[-1].read_text())
        lines.append(f"{model},{found[1]},{found[2]}")
    (tmp_path / "answers.csv").write_text("\n".join(lines))
    assert "objectives only" in call("check", tmp_path, tmp_path / "answers.csv", "--strict").stdout
    assert verdicts(tmp_path) == ["correct"] * 14


def test_the_index_has_the_exact_optimum(tmp_path):
    path = EXAMPLES / "binomials.csv"
    call("export --problem primal,dual --formulation paper --input", path, "--out", tmp_path)
    index = read_rows(tmp_path / "index.csv")
    assert [row["sense"] for row in index] == ["max", "min"]
    assert [float(row["optimum"]) for row in index] == pytest.approx([FILE_OPTIMA[path]] * 2, 1e-14)


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("1.4285714,Optimal", "correct"),
        ("1.4285714,", "correct"),
        ("1.4286,optimal", "wrong"),
        ("1.4285714,time limit reached", "time_limit"),
        ("1.4285714,INTEGER NON-OPTIMAL", "failed"),
        ("1.4285714,Not Solved", "failed"),
        ("nan,infeasible", "failed"),
        (",", "failed"),
    ],
)
def test_verdicts(check, tmp_path, answer, verdict):
    check("file,objective,status\n{0}," + answer)
    assert verdicts(tmp_path) == [verdict]


@pytest.mark.parametrize(
    ("problem", "answer", "cause"),
    [
        ("primal", "1.4285714,LOCALLY_SOLVED", ""),
        ("primal", "1.4,optimal", "suboptimal"),
        ("primal", "1.5,optimal", "superoptimal"),
        ("dual", "1.5,optimal", "suboptimal"),
        ("dual", "1.4,optimal", "superoptimal"),
        ("primal", ",INF_OR_UNBD", "false_infeasible"),
        ("primal", ",Unbounded", "false_unbounded"),
        ("primal", "1.4,optimal_inaccurate", "gave_up"),
        ("primal", "NaN,", "gave_up"),
        ("primal", "1.4,maxTimeLimit", ""),
    ],
)
def test_causes(exports, tmp_path, problem, answer, cause):
    shutil.copytree(exports / problem, tmp_path, dirs_exist_ok=True)
    (tmp_path / "a.csv").write_text(f"file,objective,status\n0001-ninths-{problem}-paper,{answer}")
    assert cause in call("check", tmp_path, tmp_path / "a.csv").stdout
    assert [row["cause"] for row in read_rows(tmp_path / "verdicts.csv")] == [cause]


def test_every_status_of_the_installed_libraries_is_known_and_few_claim_optimality():
    highs = list(highspy.HighsModelStatus.__members__.values())
    pyomo = [*TerminationCondition, *results.TerminationCondition, *results.SolutionStatus]
    texts = [spell(status) for status in highs + pyomo for spell in (str, repr)]
    texts += map(highspy.Highs().modelStatusToString, highs)
    texts += map(repr, getattr(pulp, "LpSolveStatus", []))
    found = {text: read_status(text) for text in texts}
    assert [text for text, status in found.items() if status is None] == []
    claims = {text for text, status in found.items() if status == "optimal"}
    assert claims == {text for text in texts if re.search("[Oo]ptimal|convergence", text)}


def test_the_messages_of_scipy():
    ends = [linprog([1]), linprog([1], [[1]], [-1]), linprog([-1])]
    assert [read_status(end.message) for end in ends] == ["optimal", "infeasible", "unbounded"]


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("No optimal solution found", None),
        ("not proven optimal", None),
        ("not.optimal", "stopped"),
        ("RuntimeError", None),
        ("Optimal (time 0.2 s)", None),
        ("optimal?", None),
        ("NEAR_OPTIMAL", "stopped"),
        ("MSK_SOL_STA_INTEGER_OPTIMAL", "optimal"),
        ("inforunbd", "infeasible_or_unbounded"),
        ("CPXMIP_TIME_LIM_INFEAS", "time_limit"),
        ("time limit exceeded, no integer solution", "time_limit"),
        ("INFEASIBLE (INTERMEDIATE)", "stopped"),
        ("LPStatus.OPTIMAL", "optimal"),
        ("MIPStatus.LP_OPTIMAL", "stopped"),
        ("MOI.ALMOST_OPTIMAL", "stopped"),
        ("GRB.Status.MEM_LIMIT", "memory_limit"),
        ("solving was interrupted [gap limit reached]", "stopped"),
        ("Optimal - objective value 1.42857143", "optimal"),
        ("Stopped on time (no integer solution - continuous used)", "time_limit"),
    ],
)
def test_a_status_is_known_whole_or_not_at_all(text, status):
    assert read_status(text) == status


def test_answers_are_read_as_people_save_them(check, tmp_path):
    check("Run 7\nFile;Objective;Seconds\nC:\\x\\{0};1,4285714;0,5\n{1};1;2\nTotal;2,4;2,5")
    assert verdicts(tmp_path) == ["correct", "wrong"]


@pytest.mark.parametrize(
    ("second", "correct"),
    [("{1},1.4285714,optimal", 2), ("", 1), ("{1},1e308,optimal", 1), ("{1},1.4285714,unknown", 1)],
)
def test_strict_needs_a_correct_answer_for_every_file(check, second, correct):
    text = "file,objective,status\n{0},1.4285714,optimal\n" + second
    done = check(text, "--strict", status=2 - correct)
    assert f"{correct} of 2 files have a correct answer" in done.stdout


def test_rows_names_the_answers(check, tmp_path):
    check("file,objective\n{0},1.4285714\n{1},1\nsent on Monday,", "--rows 2")
    assert verdicts(tmp_path) == ["correct"]


def test_a_lost_sense_and_a_missing_answer_are_pointed_out(check):
    notes = check("file,objective\n{0},-1.4285714", "--strict", status=1).stderr
    assert "negated" in notes
    assert "rounded" not in notes
    assert "rounded" in check("file,objective\n{0},1.429").stderr
    assert "1 of 2 files have no answer" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,objective\n", "has no rows"),
        ("file,objective,status\n{0},nan,optimal", "not a number"),
        ("file,objective\nother.mps,1", "row 2: file 'other.mps' is not in"),
        ("file,objective\n{0},1\n{0},1", "answered twice"),
        ("file,objective\n{0},high", "row 2: objective is 'high'"),
        ("file,objective,status\n{0},1,maybe", "status 'maybe'"),
        ("file,objective,status\n{0},1,2", "status '2' is a code"),
        ("file,objective,status\n{0},1,ok", "termination condition"),
        ("file,value\n{0},1", "needs the columns file, objective"),
    ],
)
def test_bad_answers_are_named(check, text, cause):
    assert cause in check(text, status=2).stderr


def test_an_instances_name_cannot_leave_the_folder(tmp_path):
    (tmp_path / "w.csv").write_text("instance,p,q\n../../x y,1,1")
    call("export --formulation binary --input", tmp_path / "w.csv", "--out", tmp_path / "out")
    names = sorted(path.name for path in (tmp_path / "out").iterdir())
    assert names == ["0001-x-y-perm-binary.mps", "index.csv"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--formulation columns", "--formulation scaled"), ("--instances 1000000", "12,000,000")],
)
def test_what_cannot_be_exported_is_refused_at_once(tmp_path, flags, cause):
    assert cause in refusal("export", flags, "--out", tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_long_export_writes_as_it_goes(tmp_path, monkeypatch):
    def stop_after_two(what, done, total):
        if done == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(export.terminal, "progress", lambda: nullcontext(stop_after_two))
    models = {"format": "lp", "problem": "dual", "formulation": ["paper"]}
    with pytest.raises(KeyboardInterrupt):
        export.export(out=tmp_path, **models, seed=0, overwrite=False, sizes=2, instances=10**6)
    assert [path.suffix for path in tmp_path.iterdir()] == [".lp", ".lp"]


def test_two_exports_are_not_mixed(tmp_path):
    export = ["export --instances 1 --formulation binary --out", tmp_path]
    call(*export, "--sizes 2")
    assert "--overwrite" in refusal(*export, "--sizes 3")
    call(*export, "--sizes 3 --overwrite")
    assert [path.name for path in tmp_path.glob("*.mps")] == ["0001-dirichlet-3-0-perm-binary.mps"]
