"""``run`` for the three main tables: a count for each study, the terminal and the notebook."""

import re
import shutil

import pytest

import experiments
from tests.command import call, refusal

COMMAND = "run uniqueness determinant --profile smoke --sizes 4"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return experiments.run(
        "uniqueness",
        "determinant",
        profile="smoke",
        sizes=4,
        instances={"uniqueness": 7},
        jobs=1,
        out=tmp_path_factory.mktemp("run"),
    )


def test_a_study_that_is_not_named_keeps_its_own_count(results):
    counts = {name: table["instances"].tolist() for name, table in results.tables.items()}
    assert counts == {"uniqueness": [7], "determinant": [100]}
    assert "--instances uniqueness=7 " in results.manifest["command"]


def test_the_same_counts_resume_and_others_are_refused(results):
    said = call(COMMAND, "--instances uniqueness=7 --out", results.folder).stdout
    assert "Rows: 0 solved now" in said
    other = refusal(COMMAND, "--instances uniqueness=7,determinant=9 --out", results.folder)
    assert "its determinant has another grid" in other


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("gaps=5", "'gaps', which is not among the studies of this run"),
        ("uniqueness=0", "whole numbers from 1"),
        ("uniqueness=5,10", "'10' names no study"),
        ("uniqueness=5,uniqueness=6", "two different counts"),
        ("many", "whole numbers from 1"),
    ],
)
def test_a_bad_count_is_refused(value, message, tmp_path):
    assert message in refusal(COMMAND, "--instances", value, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_notebook_shows_the_tables_and_figures_and_writes_nothing(results, tmp_path):
    for name in ("manifest.json", "runs.csv", "measurements.jsonl"):
        shutil.copy(results.folder / name, tmp_path)
    page = experiments.load(tmp_path)._repr_html_()
    assert page.count("<table") == page.count('<img src="data:image/png') == 2
    assert "Median of those solved" in page
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.slow
def test_every_size_that_is_named_is_printed_however_many(tmp_path):
    sizes = list(range(130, 50, -1))
    flags = "--instances 1 --jobs 1 --sizes", ",".join(map(str, sizes))
    said = call("run determinant", *flags, "--out", tmp_path).stdout
    assert list(map(int, re.findall(r"(?m)^ *(\d+)  ", said))) == sizes
