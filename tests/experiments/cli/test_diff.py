import csv
import json
import shutil

import numpy as np
import pandas as pd
import pytest

from experiments.api.diff import diff
from experiments.errors import InputError
from tests.command import call, read_rows, refusal
from tests.reference import CASES

RELEASED = CASES / "format-1"
HEADER = (CASES / "format-2" / "runs.csv").read_text().partition("\n")[0].split(",")
SOLVE = {
    **{"study": "compare", "family": "ties", "n": 5, "seed": 0, "optimum": 4.5, "peak_mb": 100},
    **{"problem": "primal", "formulation": "paper", "layer": "pyomo", "solver": "highs"},
    **{"status": "optimal", "verdict": "correct", "build_s": 0.1, "solve_s": 0.8, "total_s": 1},
}


@pytest.fixture
def folder(tmp_path):
    """Writes a folder in a released format, from the cells in which rows differ from SOLVE."""

    def write(*rows, versions=None, weights=None, **entry):
        path = tmp_path / str(len(list(tmp_path.iterdir())))
        path.mkdir()
        manifest = json.loads((RELEASED / "manifest.json").read_text())
        manifest["studies"]["compare"] |= {"solves": len(rows)} | entry
        manifest["studies"]["determinant"]["solves"] = 0
        manifest["workers"]["wff63d7"]["versions"] |= versions or {}
        (path / "manifest.json").write_text(json.dumps(manifest))
        with (path / "runs.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, HEADER, lineterminator="\n")
            writer.writeheader()
            for k, row in enumerate(rows):
                claim = {"status": "unknown"} if row.get("verdict") == "failed" else {}
                writer.writerow(SOLVE | {"instance": f"ties/5/{k}", "job": k} | claim | row)
        if weights:
            (path / "compare-input.csv").write_text(f"instance,p,q\n{weights}")
        return path

    return write


def changes(old, new):
    return diff(old, new).solves["change"].tolist()


def verdicts(*names):
    return [{"verdict": name} for name in names]


def test_each_change_and_the_exit_status(folder, tmp_path):
    old = folder(*verdicts("correct", "wrong", "correct", "wrong", "correct"))
    later = [{"total_s": 3}, *verdicts("correct", "crashed", "failed"), {"instance": "ties/5/9"}]
    new = folder(*later, versions={"highs": "2.0"})
    out = tmp_path / "diff.csv"
    screen = call("diff", old, new, "--out", out).stdout
    assert "1 regressed, 1 fixed, 1 changed, 1 same" in screen
    assert ["highs", "1.16.1", "2.0"] in [line.split() for line in screen.splitlines()]
    assert out.read_text().splitlines() == [
        "study,instance,problem,formulation,layer,solver,old_verdict,new_verdict,change,time_ratio"
        ",old_cause,new_cause,iteration_ratio",
        "compare,ties/5/0,primal,paper,pyomo,highs,correct,correct,same,3.0,,,",
        "compare,ties/5/1,primal,paper,pyomo,highs,wrong,correct,fixed,,violation,,",
        "compare,ties/5/2,primal,paper,pyomo,highs,correct,crashed,regressed,,,,",
        "compare,ties/5/3,primal,paper,pyomo,highs,wrong,failed,changed,,violation,gave_up,",
        "compare,ties/5/9,primal,paper,pyomo,highs,,correct,only_new,,,,",
        "compare,ties/5/4,primal,paper,pyomo,highs,correct,,only_old,,,,",
    ]
    call("diff --strict", old, new, status=1)
    call("diff --strict", old, folder(*verdicts("correct", "correct")))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"seed": 1}, r"seeds differ \(0 against 1\)"),
        ({"instance": "ties/6/0"}, "different weights"),
        ({"optimum": 4.5000001}, "optima differ"),
        ({"formulation": "scaled"}, "models differ"),
        ({"layer": "pulp"}, r"layers differ \(pyomo against pulp\)"),
    ],
)
def test_nothing_in_common(folder, other, message):
    with pytest.raises(InputError, match=message):
        diff(folder({}), folder(other))


def test_a_changed_generator_unpairs_its_family_alone(folder):
    other = {"family": "dirichlet", "instance": "dirichlet/5/0"}
    old, new = folder({}, {}, other), folder({"optimum": 4}, {}, other | {"optimum": 4.5 + 1e-15})
    assert changes(old, new) == ["only_new", "only_new", "same", "only_old", "only_old"]


def test_given_instances_are_known_by_their_weights(folder):
    def given(*names):
        return [{"instance": name, "seed": None, "family": "w.csv"} for name in names]

    old = folder(*given("a", "b"), weights="a,.5,.2\na,.5,.8\nb,.1,.3\nb,.9,.7\n")
    new = folder(*given("a", "'=c"), weights="a,.5,.8\na,.5,.2\n'=c,.1,.3\n'=c,.9,.7\n")
    assert changes(old, new) == ["only_new", "same", "only_old"]
    (new / "compare-input.csv").unlink()
    assert "compare-input.csv is missing" in refusal("diff", old, new)


def test_solvers_and_options_may_differ_only_where_each_folder_has_one(folder):
    first = {"instance": "ties/5/0"}
    tuned = {"solver": "mine", "options": "b=2 a=1", "layer": "matrix"}
    found = diff(folder({"layer": "highspy"}), folder(tuned))
    assert found.counts["same"] == 1
    assert found.settings == {"solver": ("highs", "mine"), "options": ("none", "a=1 b=2")}
    assert changes(folder({}), folder(first | {"solver": "scip"}, first)) == ["only_new", "same"]
    both = folder(first | {"options": "a=1"}, first | {"options": "a=1 b=2"})
    assert changes(folder({"options": "b=2 a=1"}), both) == ["only_new", "same"]


def test_repeats_pair_in_order_and_within_their_study_first(folder):
    first, wrong = {"instance": "ties/5/0"}, {"instance": "ties/5/0", "verdict": "wrong"}
    other = {"study": "determinant"}
    assert changes(folder(first, wrong), folder(first, wrong, first)) == ["same"] * 2 + ["only_new"]
    assert changes(folder(wrong, first | other), folder(first | other)) == ["same", "only_old"]
    assert changes(folder(wrong), folder(first | other)) == ["fixed"]


def test_a_flip_near_a_limit_is_no_alarm(folder):
    old = folder({"total_s": 4.5}, {"total_s": 0.2}, {"peak_mb": 480}, {"peak_mb": 100})
    stopped = verdicts("time_limit", "time_limit", "memory_limit", "memory_limit")
    new = folder(*stopped, time_limit=5, memory_limit_mb=500)
    assert changes(old, new) == ["changed", "regressed"] * 2
    assert changes(new, old) == ["changed", "fixed"] * 2


@pytest.mark.parametrize(
    ("machine", "solver", "layer", "finding"),
    [
        (1.08, 1, 1, "no difference"),
        (1.6, 1, 1, "no difference"),
        (0.7, 1, 1, "no difference"),
        (1, 1.5, 1, "slower"),
        (1.08, 0.5, 1, "faster"),
        (1, 1, 5, "slower"),
    ],
)
def test_times_allow_for_a_machine_that_drifts(folder, machine, solver, layer, finding):
    rng = np.random.default_rng(0)

    def timed(build, solve):
        phases = [build, solve] * rng.lognormal(0, 0.03, (300, 2))
        return [{"build_s": b, "solve_s": s, "total_s": b + s} for b, s in phases]

    versions = {"pyomo": "7"} if layer != 1 else {}
    new = folder(*timed(0.1 * machine * layer, 0.9 * machine * solver), versions=versions)
    (found,) = diff(folder(*timed(0.1, 0.9)), new).times.to_dict("records")
    effect = 0.1 * layer + 0.9 * solver
    assert found["finding"] == finding
    assert found["ratio"] == pytest.approx(machine * effect, rel=0.01)
    assert found["low"] < effect < found["high"]


def test_a_slower_layer_shows_under_each_of_its_names(folder):
    def timed(build):
        phases = {"build_s": build, "solve_s": 0.1, "total_s": build + 0.1}
        return [{"layer": "linopy-direct", **phases}] * 20

    found = diff(folder(*timed(0.4)), folder(*timed(0.65), versions={"linopy": "9"}))
    assert found.times["finding"].tolist() == ["slower"]


SOUND = {"dual_gap": 0, "dual_residual": 1e-9, "iterations": 50}


@pytest.mark.parametrize(
    ("old", "new", "alarms"),
    [
        ([SOUND] * 5, [SOUND] * 6, []),
        (verdicts("correct"), verdicts("failed"), ["regressed"]),
        (verdicts("correct"), verdicts("wrong"), ["regressed", "worse"]),
        (verdicts("failed"), verdicts("crashed"), ["worse"]),
        (verdicts("time_limit"), verdicts("wrong"), ["worse"]),
        (verdicts("wrong"), verdicts("crashed", "wrong"), []),
        ([SOUND], [SOUND | {"dual_residual": "inf"}], ["duals"]),
        ([SOUND], [{}], ["duals"]),
        ([SOUND | {"dual_gap": 1}, {}], [SOUND | {"dual_gap": 2}] * 2, []),
        ([SOUND] * 20, [SOUND] * 2, ["missing"]),
        ([SOUND] * 5, [SOUND | {"iterations": 5000}] * 5, ["iterations"]),
        ([SOUND] * 5, [SOUND | {"iterations": 59}] * 5, []),
        ([SOUND] * 4, [SOUND | {"iterations": count} for count in (20, 400, 30, 90)], []),
        (
            [SOUND] * 40 + [SOUND | {"problem": "dual"}] * 4,
            [SOUND] * 40 + [SOUND | {"problem": "dual", "iterations": 150}] * 4,
            ["iterations"],
        ),
    ],
)
def test_each_condition_of_the_gate(folder, old, new, alarms):
    old, new = folder(*old), folder(*new)
    done = call("diff --fail-on all", old, new, status=int(bool(alarms)))
    assert done.stderr == (f"failing on: {', '.join(alarms)}\n" if alarms else "")
    words = ["regressed", "worse", "duals", "missing", "iterations"]
    assert all(word in done.stdout for word in words)
    call("diff --fail-on", ",".join(word for word in words if word not in alarms), old, new)


@pytest.mark.parametrize("gate", ["--strict", "--fail-on worse"])
def test_an_idle_run_passes_no_gate(folder, gate):
    old = folder(*[{}] * 10)
    stopped = folder({}, *verdicts("time_limit") * 9, time_limit=0.5)
    unfinished = folder({}, solves=10)
    for new in (stopped, unfinished):
        done = call("diff", gate, old, new, status=1)
        assert done.stderr == "failing on: undecided\n"
        assert "of 10 that were correct, 1 still are, which is under 90%" in done.stdout
    call("diff", gate, old, folder(*[{}] * 9, *verdicts("time_limit"), time_limit=0.5))


def test_a_misspelt_condition_is_refused():
    assert "not 'slower'" in refusal("diff --fail-on worse,slower", RELEASED, RELEASED)


def test_the_home_folder_is_expanded(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    name = folder({}).name
    assert diff(f"~/{name}", f"~/{name}", out="~/diff.csv").counts["same"] == 1
    assert len(read_rows(tmp_path / "diff.csv")) == 1


def test_the_screen_fits_whatever_the_names(folder):
    odd = {"solver": "表" * 80, "options": "[red]\x1b[2J=" + "x" * 300, "verdict": "wrong"}
    rows = [{"instance": f"{'long' * 50}{k}", "formulation": f"f{k}"} for k in range(40)]
    versions = {f"library{k}": "1" for k in range(40)}
    new = folder(*(row | odd for row in rows), versions=versions)
    screen = call("diff", folder(*rows), new).stdout
    assert "40 regressed" in screen and "\x1b" not in screen
    assert len(screen.splitlines()) <= 40
    assert max(len(line) + line.count("表") for line in screen.splitlines()) <= 100


def test_folders_are_only_read(tmp_path):
    copy = shutil.copytree(RELEASED, tmp_path / "copy")
    (copy / "scripts").mkdir()
    (copy / "scripts" / "compare.py").write_text("raise SystemExit(9)")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in copy.rglob("*")}

    before = contents()
    assert "22 same" in call("diff --strict", RELEASED, copy).stdout
    assert "belongs to a result folder" in refusal(
        "diff", RELEASED, copy, "--out", copy / "runs.csv"
    )
    assert "holds no results" in refusal("diff", RELEASED, tmp_path)
    assert contents() == before


def test_a_released_folder_against_a_run_of_today(tmp_path):
    renamed = shutil.copy(CASES / "tiny-weight.csv", tmp_path / "renamed.csv")
    options = "--problem primal --formulation paper,scaled --layer pulp --option presolve=off"
    call("compare --input", renamed, options, "--out", tmp_path / "new")
    found = diff(RELEASED, tmp_path / "new", out=tmp_path / "diff.csv")
    paired = found.solves[found.solves["change"] != "only_old"]
    assert paired["old_verdict"].tolist() == ["wrong", "correct"]
    today = pd.read_csv(tmp_path / "new" / "runs.csv")
    assert paired["new_verdict"].tolist() == today["verdict"].tolist()
    assert found.settings["options"] == ("none", "presolve=off")
    assert len(read_rows(tmp_path / "diff.csv")) == 22


HUNT = CASES / "format-3-hunt"
FAULT, UNSURE = {"verdict": "wrong", "cause": "violation"}, {"verdict": "failed", "cause": ""}


@pytest.fixture
def hunt(tmp_path):
    """Writes the released hunt, whose faults are cases 30 and 41, with some rows changed."""

    def write(changed, cases=60, **settings):
        path = tmp_path / str(len(list(tmp_path.iterdir())))
        path.mkdir()
        manifest = json.loads((HUNT / "hunt.json").read_text()) | settings
        (path / "hunt.json").write_text(json.dumps(manifest))
        rows = [
            row | {"kind": "optimum", "group": "", "message": ""} | changed.get(k, {})
            for k, row in enumerate(read_rows(HUNT / "hunt.csv")[:cases])
        ]
        pd.DataFrame(rows).to_csv(path / "hunt.csv", index=False)
        return path

    return write


def test_a_known_fault_passes_and_a_new_one_does_not(hunt, tmp_path):
    assert "60 same" in call("diff --fail-on all", HUNT, hunt({})).stdout
    fixed = {"verdict": "correct", "cause": ""}
    new = hunt({3: FAULT, 7: FAULT, 9: UNSURE, 30: fixed, 41: FAULT}, 59, version="2", digest=None)
    done = call("diff --strict", HUNT, new, "--out", tmp_path / "diff.csv", status=1)
    assert "2 regressed, 1 fixed, 2 changed, 54 same" in done.stdout
    assert "An earlier release judged 60 rows of the old hunt more loosely" in done.stdout
    assert "hunt --solver flawed --seed 0 --time-limit 1.0 --case 3,7 --kind optimum" in done.stdout
    moved = {r["case"]: r["change"] for r in read_rows(tmp_path / "diff.csv")}
    assert [moved[case] for case in ("3", "9", "30", "59")] == [
        *("regressed", "changed", "fixed", "only_old")
    ]
    assert "loosely" not in call("diff", hunt({}), new).stdout
    assert diff(HUNT, new).settings["version"] == ("1", "2")


@pytest.mark.parametrize(
    ("old", "new", "alarms"),
    [
        ({0: UNSURE}, {0: FAULT}, {"worse": 1}),
        ({}, {0: FAULT | {"cause": "wrong_duals"}}, {"regressed": 1, "worse": 1, "duals": 1}),
        ({}, {0: FAULT | {"kind": "unbounded"}}, {"missing": 1}),
        ({}, dict.fromkeys(range(5), UNSURE), {}),
        ({}, dict.fromkeys(range(6), UNSURE), {"undecided": 6}),
        (dict.fromkeys(range(60), UNSURE), dict.fromkeys(range(60), UNSURE), {"undecided": 60}),
        (dict.fromkeys(range(60), FAULT), dict.fromkeys(range(60), FAULT), {}),
    ],
)
def test_each_condition_between_hunts(hunt, old, new, alarms):
    found = diff(hunt(old), hunt(new)).alarms
    assert {word: count for word, count in found.items() if count} == alarms


def test_hunts_that_cannot_be_compared_are_refused(hunt):
    assert "two hunts or two runs" in refusal("diff", RELEASED, HUNT)
    assert "seeds differ (0 against 1)" in refusal("diff", HUNT, hunt({}, seed=1))
    assert "no case of the same kind" in refusal("diff", HUNT, hunt({0: {"kind": "duals"}}, 1))
    new = hunt({})
    assert "belongs to a result folder" in refusal("diff", HUNT, new, "--out", new / "hunt.csv")
