import json
import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from tests.command import call, read_rows, refusal, run
from tests.reference import CASES, EXAMPLES, FILE_OPTIMA, flat_pair

EXAMPLE_2 = "solve --p 3/10,2/5,1/10,1/5 --q 1/8,3/8,3/10,1/5"


def solved(*parts):
    def reject(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    return json.loads(call(*parts, "--json").stdout, parse_constant=reject)


def saved(path, n):
    np.savetxt(path, flat_pair(n).T, delimiter=",", header="p,q", comments="")
    return path


@pytest.mark.parametrize("path", FILE_OPTIMA, ids=lambda path: path.name)
def test_the_optimum_of_each_sample_file(path):
    trace = solved("solve", path, "--normalize")["trace"]
    assert trace == pytest.approx(FILE_OPTIMA[path], rel=1e-13)


def test_example_2_in_fractions():
    found = solved(EXAMPLE_2, "--exact")
    assert (found["n"], found["trace"], found["abs_det"]) == (4, "10/3", "1/3")
    assert found["matrix"][2] == ["7/12", "1/12", "1/3", "0"]
    assert found["unique"] is True
    found = solved(EXAMPLE_2, "--exact --objective permuted")
    assert (found["trace"], found["matching"]) == ("19/5", [2, 1, 0, 3])


def test_what_is_printed():
    lines = [line.split() for line in call(EXAMPLE_2, "--exact").stdout.splitlines()]
    for expected in ("2 7/12 1/12 1/3 0", "trace 10/3", "|det| 1/3", "unique yes"):
        assert expected.split() in lines


def test_a_singular_matrix_has_no_logarithm():
    found = solved("solve", EXAMPLES / "letters.csv", "--normalize")
    assert (found["abs_det"], found["log_abs_det"]) == (0, None)


def test_labels_stay_text_in_the_matrix(tmp_path):
    (tmp_path / "w.csv").write_text("label,p,q\n=1+1,0.5,0.2\n@b,0.5,0.8")
    call("solve", tmp_path / "w.csv", "--exact --out", tmp_path / "u.csv")
    assert (tmp_path / "u.csv").read_text() == "label,'=1+1,'@b\n'=1+1,1,0\n'@b,3/8,5/8\n"


def test_the_factors_of_a_large_matrix_rebuild_it(tmp_path):
    n, path = 1001, saved(tmp_path / "w.csv", 1001)
    found = solved("solve", path, "--objective volume --out", tmp_path / "u.csv")
    assert "matrix" not in found
    rows = read_rows(tmp_path / "u.csv")
    d, spill, w = ([float(row[name]) for row in rows] for name in ("d", "spill", "w"))
    u = np.outer(spill, w)
    u[range(n), [int(row["matching"]) for row in rows]] += d
    p, q = flat_pair(n)
    np.testing.assert_allclose(q @ u, p)
    assert np.linalg.slogdet(u).logabsdet == pytest.approx(found["log_abs_det"])


@pytest.mark.parametrize("n", [1, 3, 4, 9, 3000])
def test_a_plot_is_drawn(tmp_path, n):
    call("solve", saved(tmp_path / "w.csv", n), "--plot", tmp_path / "u.png")
    red, _, blue, _ = imread(tmp_path / "u.png").T
    assert (blue - red > 0.05).mean() > 0.005


def test_several_instances(tmp_path):
    (path := tmp_path / "w.csv").write_text("instance,p,q\na,1,1\nb,0.5,0.2\nb,0.5,0.8")
    assert [found["trace"] for found in solved("solve", path)] == [1, 1.625]
    assert solved("solve", path, "--instance b")["trace"] == 1.625
    assert "choose one with --instance" in refusal("solve", path, "--out", tmp_path / "u.csv")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--p 0.5,0.5", "both --p and --q"),
        ("--p 0.5,0.5 --q 0.5,0.499", "q sums to 0.999, not 1; pass --normalize"),
        ("--p 0.5,0.5 --q 1", "lengths"),
        ("--p 1.5,-0.5 --q 0.5,0.5", "-0.5"),
        ("--p 0.5,x --q 0.5,0.5", "--p: entry 2 is 'x'"),
        ("--p 1e999999999,1 --q 1,1 --exact --normalize", "±400"),
        ("--p 1 --q 1 --plot u.bmp", ".png"),
        ("no-such-file.csv", "cannot read no-such-file.csv"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    assert cause in refusal("solve", arguments)


def test_exact_mode_has_a_limit(tmp_path):
    assert "10,000" in refusal("solve", saved(tmp_path / "w.csv", 10_001), "--exact")


def test_the_input_is_never_overwritten(tmp_path):
    (path := tmp_path / "w.csv").write_bytes(content := (CASES / "ninths.csv").read_bytes())
    assert "is an input" in refusal("solve", path, "--out", path)
    assert path.read_bytes() == content


def test_help_loads_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "experiments", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"highspy", "pyomo", "pulp", "linopy", "pandas", "matplotlib"}


def test_a_terminal_without_the_labels_letters_is_no_error():
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert r"K\xf6ln" in run("solve", CASES / "german-excel.csv", env=ascii_only).stdout
