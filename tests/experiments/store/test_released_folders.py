"""Folders that earlier releases wrote: format 1 at d3332e9, and format 2 at a77aa19."""

import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

import experiments
from experiments.api.execution import running
from experiments.errors import ignore
from experiments.running.experiment import survey
from experiments.store.environment import environment
from experiments.store.manifest import Manifest, StudyEntry
from experiments.studies import load_study
from models.catalog import engine_version
from tests.command import call, read_rows
from tests.reference import CASES
from tests.routes import needs

FORMAT_2_STUDIES = ("compare", "determinant", "presolve")


def copy_of(name, tmp_path):
    """A released folder, as if it had been written with the libraries that are installed here."""
    shutil.copytree(CASES / name, folder := tmp_path / "old")
    manifest = json.loads((folder / "manifest.json").read_text())
    here = environment()["versions"]
    versions = {name: here[name] for name in manifest["versions"] if name in here}
    manifest["versions"] = versions | {"barysimplex": manifest["versions"]["barysimplex"]}
    builds = manifest.get("builds", {})
    builds |= {route: engine_version(*route.split("/")) for route in builds if "/highs" in route}
    if "matrix/linprog" in builds:
        builds["matrix/linprog"] = here["scipy"]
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


def test_an_unfinished_run_is_completed_in_the_current_format(old):
    whole, lines = read_rows(old / "runs.csv"), (old / "runs.csv").read_text().splitlines(True)
    (old / "runs.csv").write_text("".join(lines[:-5]) + lines[-5][:30])
    results = experiments.run("determinant", profile="smoke", out=old)
    assert results.manifest["format_version"] == 3
    now = [{name: row[name] for name in whole[0]} for row in read_rows(old / "runs.csv")]
    assert now[:-5] == whole[:-5]
    same = ("study", "job", "instance", "layer", "verdict", "optimum")
    assert [[row[c] for c in same] for row in now] == [[row[c] for c in same] for row in whole]


def test_a_finished_folder_of_format_2_opens_whole(tmp_path):
    folder = copy_of("format-2", tmp_path)
    stored = pd.read_csv(folder / "runs.csv")
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in FORMAT_2_STUDIES}
    before = [(folder / name).read_bytes() for name in ("runs.csv", "manifest.json")]
    results = experiments.load(folder)
    for column in ("study", "job", "solver", "verdict"):
        assert results.runs[column].tolist() == stored[column].tolist()
    for column in ("optimum", "total_s"):
        assert results.runs[column].tolist() == pytest.approx(stored[column].tolist(), rel=1e-12)
    for name, table in tables.items():
        assert set(table.columns) <= set(results.tables[name].columns)
        assert len(table) == len(results.tables[name])
    call("report", folder)
    assert [(folder / name).read_bytes() for name in ("runs.csv", "manifest.json")] == before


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


def assert_resumable(grids, profile):
    entries = {name: StudyEntry("", grid, 0, 0, s, None, []) for name, (grid, s) in grids.items()}
    stored = Manifest("", 0, profile, {}, "", entries)
    settings = replace(running(), profile=profile)
    wanted = survey([load_study(name) for name in grids], settings, stored, ignore).manifest
    assert stored.difference(wanted) is None


@needs("linopy", "scip", "cbc", "glpsol")
@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_every_grid_of_format_1_can_be_resumed(profile):
    """The digests were made by that release, with all its layers and solvers installed."""
    assert_resumable(json.loads((CASES / "format-1-grids.json").read_text())[profile], profile)


@needs("linopy", "cvxpy", "pyoptinterface", "scip", "glop", "glpk", "clarabel", "ot")
@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_every_grid_of_format_2_can_be_resumed(profile):
    """A grid depends on what is installed, so that release made two sets of digests."""
    programs = {bool(shutil.which(name)) for name in ("cbc", "glpsol")}
    if len(programs) > 1:
        pytest.skip("the digests are for both of cbc and glpsol, or for neither")
    grids = json.loads((CASES / "format-2-grids.json").read_text())
    assert_resumable(grids["with cbc and glpsol" if any(programs) else "without"][profile], profile)
