"""Folders that the first release wrote."""

import json
import shutil
from dataclasses import replace

import pytest

import experiments
from experiments.api.execution import running
from experiments.errors import ignore
from experiments.running.survey import survey
from experiments.store.environment import environment
from experiments.store.manifest import Manifest, StudyEntry
from experiments.studies import load_study
from tests.command import call, read_rows
from tests.reference import CASES
from tests.routes import route


@pytest.fixture
def old(tmp_path):
    shutil.copytree(CASES / "format-1", folder := tmp_path / "old")
    manifest = json.loads((folder / "manifest.json").read_text())
    versions = {name: environment()["versions"].get(name) for name in manifest["versions"]}
    manifest["versions"] = versions | {"barysimplex": "0.1.0"}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def test_its_rows_get_a_cause_and_its_files_stay_as_they_are(old):
    before = [(old / name).read_bytes() for name in ("runs.csv", "manifest.json")]
    wrong = experiments.load(old).runs.query("verdict == 'wrong'")
    assert (wrong["objective"] > wrong["optimum"]).all()
    assert wrong["cause"].tolist() == ["superoptimal"] * 2
    call("report", old)
    assert [(old / name).read_bytes() for name in ("runs.csv", "manifest.json")] == before


def test_an_unfinished_run_is_completed_in_format_2(old):
    whole, lines = read_rows(old / "runs.csv"), (old / "runs.csv").read_text().splitlines(True)
    (old / "runs.csv").write_text("".join(lines[:-5]) + lines[-5][:30])
    results = experiments.run("determinant", profile="smoke", out=old)
    assert results.manifest["format_version"] == 2
    now = [{name: row[name] for name in whole[0]} for row in read_rows(old / "runs.csv")]
    assert now[:-5] == whole[:-5]
    same = ("study", "job", "instance", "layer", "verdict", "optimum")
    assert [[row[c] for c in same] for row in now] == [[row[c] for c in same] for row in whole]


@pytest.mark.parametrize(("layer", "a", "b", "c"), [route("linopy", "scip", "cbc", "glpk")])
@pytest.mark.parametrize("profile", ["smoke", "quick", "full"])
def test_every_released_grid_can_be_resumed(profile, layer, a, b, c):
    """The digests were made by that release, with all its layers and solvers installed."""
    grids = json.loads((CASES / "format-1-grids.json").read_text())[profile]
    entries = {name: StudyEntry("", grid, 0, 0, s, None, []) for name, (grid, s) in grids.items()}
    stored = Manifest("", 0, profile, {}, "", entries)
    settings = replace(running(), profile=profile)
    wanted = survey([load_study(name) for name in grids], settings, stored, ignore).manifest
    assert stored.difference(wanted) is None
