"""Folders that earlier releases wrote: format 1 at d3332e9, 2 at a77aa19, and 3 at a7b75ca
and, as format-3-last, at 6a9e7cd."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import experiments
from experiments.api.execution import running
from experiments.errors import ignore
from experiments.instances import generate
from experiments.running.experiment import survey
from experiments.store.environment import environment
from experiments.store.manifest import Manifest, StudyEntry
from experiments.studies import load_study
from experiments.study import GridOverride
from models.catalog import engine_version, installed
from tests.command import call, read_rows
from tests.reference import CASES
from tests.routes import needs

THREE = ("gaps", "uniqueness", "determinant")
FORMAT_3_GRIDS = ["format-3-grids.json", "format-3-last/grids.json"]


def copy_of(name, tmp_path):
    """A released folder, as if it had been written with the libraries that are installed here."""
    shutil.copytree(CASES / name, folder := tmp_path / "old")
    manifest = json.loads((folder / "manifest.json").read_text())
    here = environment()["versions"]
    versions = {name: here[name] for name in manifest["versions"] if name in here}
    manifest["versions"] = versions | {"barysimplex": manifest["versions"]["barysimplex"]}
    builds = manifest.get("builds", {})
    for route in builds:
        layer, solver = route.split("/")
        if solver == "linprog":
            builds[route] = here["scipy"]
        elif installed(layer, solver):
            builds[route] = engine_version(layer, solver)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


@pytest.fixture
def old(tmp_path):
    return copy_of("format-1", tmp_path)


def test_its_rows_get_a_cause_and_its_files_stay_as_they_are(old):
    before = [(old / name).read_bytes() for name in ("runs.csv", "manifest.json")]
    wrong = experiments.load(old).runs.query("verdict == 'wrong'")
    assert (wrong["objective"] > wrong["optimum"]).all()
    assert wrong["cause"].tolist() == ["superoptimal"] * 2
    call("report", old)
    assert [(old / name).read_bytes() for name in ("runs.csv", "manifest.json")] == before


@pytest.mark.slow
def test_an_unfinished_run_is_completed_in_the_current_format(old):
    whole, lines = read_rows(old / "runs.csv"), (old / "runs.csv").read_text().splitlines(True)
    (old / "runs.csv").write_text("".join(lines[:-5]) + lines[-5][:30])
    results = experiments.run("determinant", profile="smoke", out=old)
    assert results.manifest["format_version"] == 4
    now = [{name: row[name] for name in whole[0]} for row in read_rows(old / "runs.csv")]
    assert now[:-5] == whole[:-5]
    same = ("study", "job", "instance", "layer", "verdict", "optimum")
    assert [[row[c] for c in same] for row in now] == [[row[c] for c in same] for row in whole]


@pytest.mark.parametrize(
    ("case", "studies"),
    [
        ("format-2", ["compare", "determinant", "presolve"]),
        ("format-3", ["compare", *THREE]),
        ("format-3-last/finished", ["compare", "mine", *THREE]),
    ],
)
def test_a_finished_folder_opens_whole(tmp_path, case, studies):
    folder = copy_of(case, tmp_path)
    stored = pd.read_csv(folder / "runs.csv")
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in studies}
    before = [(folder / name).read_bytes() for name in ("runs.csv", "manifest.json")]
    results = experiments.load(folder)
    for column in ("study", "job", "solver", "verdict"):
        assert results.runs[column].tolist() == stored[column].tolist()
    for column in ("optimum", "total_s"):
        assert results.runs[column].tolist() == pytest.approx(stored[column].tolist(), rel=1e-12)
    for name, table in tables.items():
        assert set(table.columns) <= set(results.tables[name].columns)
        assert len(table) == len(results.tables[name])
        if case != "format-2":
            kept = table.select_dtypes("number").dropna(axis=1)
            assert results.tables[name][kept.columns].to_numpy(float) == pytest.approx(
                kept.to_numpy()
            )
    call("report", folder)
    assert [(folder / name).read_bytes() for name in ("runs.csv", "manifest.json")] == before


@pytest.mark.slow
def test_an_unfinished_folder_of_format_2_is_completed(tmp_path):
    folder = copy_of("format-2", tmp_path)
    whole = read_rows(folder / "runs.csv")
    header, *lines = (folder / "runs.csv").read_text().splitlines(True)
    (folder / "runs.csv").write_text("".join([header, *lines[::2]]))
    scripts = CASES / "format-2" / "scripts"
    experiments.run("determinant", scripts / "presolve.py", profile="smoke", out=folder)
    experiments.compare(
        input=CASES / "tiny-weight.csv",
        problem="primal,dual",
        layer="matrix,pyomo",
        solver=["highs", scripts / "linprog.py"],
        out=folder,
    )
    now = [{name: row[name] for name in whole[0]} for row in read_rows(folder / "runs.csv")]
    assert now[::2] == whole[::2]
    same = ("study", "job", "instance", "layer", "solver", "optimum")
    assert [[row[c] for c in same] for row in now] == [[row[c] for c in same] for row in whole]


@pytest.mark.slow
def test_an_unfinished_folder_of_format_3_is_completed_on_its_own_grid(tmp_path):
    folder = copy_of("format-3-unfinished", tmp_path)
    kept = read_rows(folder / "runs.csv")
    call("run", *THREE, "--profile smoke --sizes 3 --instances 2 --layer pyomo,pulp --out", folder)
    now, jobs = read_rows(folder / "runs.csv"), read_rows(CASES / "format-3-unfinished-jobs.csv")
    assert [{name: row[name] for name in jobs[0]} for row in now] == jobs
    assert [{name: row[name] for name in kept[0]} for row in now[::2]] == kept
    assert len((folder / "measurements.jsonl").read_text().splitlines()) == 6


@pytest.mark.slow
def test_the_last_release_of_format_3_is_completed_with_its_own_sampler(tmp_path):
    """There dirichlet:0.01 meant NumPy's sampler, and mine.py is a copy of one of its studies."""
    folder, finished = (
        copy_of("format-3-last/unfinished", tmp_path),
        CASES / "format-3-last/finished",
    )
    flags = "--profile smoke --family dirichlet:0.01,dirichlet --sizes 4 --instances "
    flags += "gaps=1,uniqueness=3,determinant=3,mine=2"
    call("run", *THREE, finished / "scripts" / "mine.py", flags, "--out", folder)
    results, whole = experiments.load(folder), pd.read_csv(finished / "runs.csv")
    same = ["study", "job", "instance", "layer", "solver", "verdict", "optimum"]
    pd.testing.assert_frame_equal(
        results.runs[same].sort_values(same[:2], ignore_index=True),
        whole.query("study != 'compare'")[same].sort_values(same[:2], ignore_index=True),
        check_dtype=False,
    )
    for name in ("uniqueness", "determinant", "mine"):
        table = pd.read_csv(finished / f"{name}.csv").select_dtypes("number").dropna(axis=1)
        assert results.tables[name][table.columns].to_numpy(float) == pytest.approx(
            table.to_numpy()
        )
    (released,) = generate("dirichlet-numpy:0.01", 4, 0, 1)
    assert np.array_equal(results.weights("dirichlet:0.01/4/0"), released.weights())


def test_the_facts_in_the_messages_of_format_3_become_columns():
    runs = experiments.load(CASES / "format-3-last/finished").runs
    (blamed,) = runs[runs["model_at_fault"] == 1].itertuples()
    assert blamed.formulation == "capped"
    assert blamed.message.endswith(f"Diagnosis: {blamed.diagnosis}")


def assert_resumable(grids, profile, **flags):
    entries = {name: StudyEntry("", grid, 0, 0, s, None, []) for name, (grid, s) in grids.items()}
    stored = Manifest("", 0, profile, {}, "", entries)
    settings = replace(running(), profile=profile, grid=GridOverride(**flags))
    wanted = survey([load_study(name) for name in grids], settings, stored, ignore).manifest
    assert stored.difference(wanted) is None


@needs("linopy", "scip", "cbc", "glpsol")
@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_every_grid_of_format_1_can_be_resumed(profile):
    """The digests were made by that release, with all its layers and solvers installed."""
    assert_resumable(json.loads((CASES / "format-1-grids.json").read_text())[profile], profile)


@needs("linopy", "cvxpy", "pyoptinterface", "scip", "glop", "glpk", "clarabel", "ot")
@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
@pytest.mark.parametrize("file", ["format-2-grids.json", *FORMAT_3_GRIDS])
def test_every_grid_of_a_later_format_can_be_resumed(file, profile):
    """A grid depends on what is installed, so each release made two sets of digests."""
    programs = {bool(shutil.which(name)) for name in ("cbc", "glpsol")}
    if len(programs) > 1:
        pytest.skip("the digests are for both of cbc and glpsol, or for neither")
    grids = json.loads((CASES / file).read_text())
    assert_resumable(grids["with cbc and glpsol" if any(programs) else "without"][profile], profile)


@needs("linopy", "cvxpy", "pyoptinterface")
@pytest.mark.parametrize("file", FORMAT_3_GRIDS)
def test_the_grids_that_flags_gave_in_format_3_can_be_resumed(file):
    for run in json.loads((CASES / file).read_text())["with flags"]:
        assert_resumable(run["grids"], "quick", **run["flags"])
