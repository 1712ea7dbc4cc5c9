import getpass
import json
import os
import socket

import pytest

from experiments.errors import ignore
from experiments.files.weights import read_pairs
from experiments.study import Plan
from tests.command import call, read_rows, refusal, run
from tests.reference import EXAMPLES, FILE_OPTIMA

CONTRACT = (
    "study,instance,family,n,seed,problem,formulation,layer,solver,options,status,verdict,"
    "objective,optimum,abs_gap,rel_gap,residual,build_s,handover_s,solve_s,readback_s,total_s,"
    "iterations,peak_mb,message"
)


@pytest.mark.slow
def test_letters_beside_a_users_own_models_module(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models.py')")
    flags = "--normalize --problem primal,dual,perm --layer pyomo,pulp --strict"
    done = run("compare --input", EXAMPLES / "letters.csv", flags, cwd=tmp_path)
    assert "20.91147" in done.stdout

    out = tmp_path / "results" / "local"
    assert (out / "runs.csv").read_text().startswith(CONTRACT)
    assert [row["verdict"] for row in read_rows(out / "runs.csv")] == ["correct"] * 12
    manifest = json.loads(text := (out / "manifest.json").read_text())
    assert (manifest["format_version"], manifest["seed"]) == (4, 0)
    assert manifest["command"].startswith("barysimplex compare --input letters.csv")
    assert {"barysimplex", "python", "pyomo", "pulp", "highs"} <= set(manifest["versions"])
    for private in (socket.gethostname(), getpass.getuser(), str(EXAMPLES), str(tmp_path)):
        assert f'"{private}' not in text
        assert f" {private}" not in text


@pytest.mark.slow
def test_on_binomials_only_the_scaled_formulation_is_correct(tmp_path):
    binomials = EXAMPLES / "binomials.csv"
    call("compare --problem primal --strict --input", binomials, "--out", tmp_path, status=1)
    for row in read_rows(tmp_path / "runs.csv"):
        expected = ["correct"] if row["formulation"] == "scaled" else ["wrong", "failed"]
        assert row["verdict"] in expected
        assert (row["objective"] == "") == (row["verdict"] == "failed")


@pytest.mark.slow
def test_the_scaled_formulations_are_correct_on_every_sample_file(tmp_path):
    lines = [
        f"{path.name},{float(p)!r},{float(q)!r}"
        for path in FILE_OPTIMA
        for p, q in zip(*read_pairs(path, ignore)[0].vectors, strict=True)
    ]
    (tmp_path / "all.csv").write_text("\n".join(["instance,p,q", *lines]))
    call("compare --formulation scaled --normalize --strict --input all.csv --out .", cwd=tmp_path)
    optima = {path.name: optimum for path, optimum in FILE_OPTIMA.items()}
    rows = read_rows(tmp_path / "runs.csv")
    assert len(rows) == 4 * len(optima)
    for row in rows:
        assert float(row["objective"]) == pytest.approx(optima[row["instance"]], rel=1e-6)


def test_an_option_is_in_force_and_recorded(tmp_path):
    flags = "--sizes 20 --instances 1 --formulation paper --option simplex_iteration_limit=1"
    call("compare", flags, "--out", tmp_path)
    found = {(r["options"], r["status"], r["verdict"]) for r in read_rows(tmp_path / "runs.csv")}
    assert found == {("simplex_iteration_limit=1", "stopped", "failed")}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("compare --layer gams", "pyomo, pulp"),
        ("compare --solver simplex", "highs-tuned"),
        ("compare --family normal", "dirichlet"),
        ("compare --sizes 2001", "limit of 2,000"),
        ("compare --sizes 0", "--sizes"),
        ("compare --problem primal --formulation joint", "primal has paper, scaled"),
        ("compare --option presolve", "KEY=VALUE"),
        ("compare --option presolv=off", "no such option"),
        ("compare --time-limit 0", "positive"),
        ("compare --memory-limit lots", "500MB"),
        ("compare --seed -1", "whole number"),
        ("compare --input w.csv --sizes 3", "does not go with"),
        ("run gap", "gaps"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, arguments, cause):
    assert cause in " ".join(refusal(arguments, "--out", tmp_path / "out").replace("│", "").split())
    assert not (tmp_path / "out").exists()


def test_a_missing_solver_is_an_error_by_name_and_a_note_in_a_study(monkeypatch):
    monkeypatch.setenv("PATH", os.devnull)
    assert "apt-get install coinor-cbc" in refusal("compare --solver cbc")
    assert "no: apt-get install coinor-cbc" in call("list").stdout
    plan = Plan("smoke", 0)
    assert plan.installed(["highs", "cbc"]) == ["highs"]
    assert "coinor-cbc" in plan.missing["cbc"]


def test_the_version():
    assert call("--version").stdout.startswith("barysimplex 0.")
