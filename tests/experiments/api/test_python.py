"""``experiments.run``, ``compare`` and ``load``, wherever Python runs."""

import os
import subprocess
import sys

import pytest

import experiments

PROGRAM = """
import experiments
print("started")
r = experiments.compare(p=[0.5, 0.5], q=[0.2, 0.8], problem="primal", layer="matrix")
print(r.runs["objective"].round(9).tolist())
"""
OUTPUT = "started\n[1.625, 1.625]\n"


@pytest.mark.parametrize("arguments", [["program.py"], ["-"]], ids=["script", "standard input"])
@pytest.mark.slow
def test_a_program_without_a_main_guard_runs_once_and_leaves_nothing(tmp_path, arguments):
    (home := tmp_path / "home").mkdir()
    (scratch := tmp_path / ("long name " * 12).strip()).mkdir()
    (home / "program.py").write_text(PROGRAM)
    done = subprocess.run(
        [sys.executable, *arguments],
        input=PROGRAM,
        cwd=home,
        env=os.environ | {"TMPDIR": str(scratch)},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert done.stdout == OUTPUT, done.stderr
    assert "compare" in done.stderr
    assert [path.name for path in home.iterdir()] == ["program.py"]
    assert not list(scratch.iterdir())


@pytest.mark.slow
def test_a_jupyter_kernel(tmp_path):
    manager = pytest.importorskip("jupyter_client.manager")
    kernel = manager.KernelManager(transport="ipc", ip=str(tmp_path / "k"))
    kernel.start_kernel(cwd=tmp_path)
    client, shown = kernel.client(), []
    try:
        client.start_channels()
        client.wait_for_ready(timeout=100)
        reply = client.execute_interactive(PROGRAM, timeout=200, output_hook=shown.append)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok", reply["content"]
    outputs = [m["content"] for m in shown if m["msg_type"] in ("stream", "display_data")]
    assert "".join(o["text"] for o in outputs if o.get("name") == "stdout") == OUTPUT
    assert "compare" in str([o for o in outputs if o.get("name") != "stdout"])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    environment = dict(os.environ)
    found = experiments.compare(
        family="ties",
        sizes=[5, 10],
        instances=2,
        problem=["primal", "dual"],
        layer="matrix",
        option={"presolve": "off"},
        seed=2**62 + 1,
        out=tmp_path_factory.mktemp("results"),
    )
    assert dict(os.environ) == environment
    return found


def test_the_results_have_the_right_types(results):
    runs = results.runs
    assert len(runs) == 2 * 2 * 4
    assert set(runs["options"]) == {"presolve=off"}
    assert set(runs["seed"]) == {2**62 + 1}
    assert set(runs["cause"]) == {""}
    assert {name: runs[name].dtype.kind for name in ("n", "iterations", "peak_mb")} == {
        "n": "i",
        "iterations": "i",
        "peak_mb": "f",
    }
    assert results.tables["compare"]["correct"].sum() == 16
    assert results.manifest["format_version"] == 4
    assert results.all_correct


def test_load_gives_the_same_and_writes_nothing(results):
    def state():
        return {path: path.stat().st_mtime_ns for path in results.folder.rglob("*")}

    before, loaded = state(), experiments.load(str(results.folder))
    assert loaded.runs.equals(results.runs)
    assert loaded.tables["compare"].equals(results.tables["compare"])
    assert loaded.manifest == results.manifest
    assert state() == before


def test_strict_raises_with_the_results():
    one = {"sizes": 20, "instances": 1, "problem": "primal", "layer": "matrix"}
    with pytest.raises(experiments.NotAllCorrectError) as raised:
        experiments.compare(**one, option="simplex_iteration_limit=1", strict=True)
    assert set(raised.value.results.runs["cause"]) == {"gave_up"}


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"p": [1]}, "both p and q"),
        ({"p": [1], "q": [1], "sizes": 3}, "both p and q"),
        ({"p": [1, 1], "q": [0.5, 0.5]}, "sums to 2"),
        ({"sizes": []}, "--sizes is empty"),
        ({"sizes": 2.5}, "whole numbers"),
        ({"instances": 0}, "--instances"),
        ({"jobs": 0}, "--jobs"),
        ({"time_limit": float("nan")}, "positive"),
        ({"seed": None}, "--seed"),
        ({"solver": "./missing.py"}, "missing.py"),
        ({"input": "missing.csv"}, "missing.csv"),
        ({"out": 3}, "--out takes a path"),
    ],
)
def test_a_mistake_is_a_value_error(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        experiments.compare(**keywords)


def test_mistakes_in_run_and_load(tmp_path):
    with pytest.raises(ValueError, match="smoke, quick, full"):
        experiments.run("gaps", profile="fast")
    with pytest.raises(ValueError, match="holds no results"):
        experiments.load(tmp_path)
