"""Each study as a script, and a copy of one as an experiment of its own."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

from tests.command import call
from tests.reference import EXAMPLES, ROOT

STUDIES = ROOT / "experiments" / "studies"
THREE = ["gaps", "uniqueness", "determinant"]
OTHERS = ["examples", "conditioning", "solvers", "scaling", "closed_form", "ordering"]
SMALL = "--profile", "smoke", "--sizes", "4", "--instances", "2", "--out", "out"


def python(folder, *arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("name", THREE)
def test_a_main_script_is_short_and_prints_both_layers_beside_the_formula(tmp_path, name):
    assert len((STUDIES / f"{name}.py").read_text().splitlines()) <= 120
    how = ["-m", f"experiments.studies.{name}"] if name == "gaps" else [STUDIES / f"{name}.py"]
    assert "Formula Pyomo PuLP" in " ".join(python(tmp_path, *how, *SMALL).split())
    assert not (tmp_path / "out" / "scripts").exists()  # It ran as the built-in study.


@pytest.mark.slow
@pytest.mark.parametrize("file", [*(STUDIES / name for name in OTHERS), EXAMPLES / "presolve"])
def test_a_copy_of_every_other_study_runs_as_a_script(tmp_path, file):
    shutil.copy(file.with_suffix(".py"), tmp_path / "mine.py")
    python(tmp_path, "mine.py", *SMALL, "--solver", "highs", "--layer", "pulp")
    assert len(pd.read_csv(tmp_path / "out" / "mine.csv"))
    assert (tmp_path / "out" / "mine.png").exists()


@pytest.mark.slow
def test_a_copy_keeps_its_new_column_and_family_in_every_output(tmp_path):
    source = (STUDIES / "determinant.py").read_text()
    source = source.replace('FAMILIES = ["dirichlet"]', 'FAMILIES = ["dirichlet", "ties"]')
    source = source.replace('"singular":', '"mean_least_q": q.min(axis=1).mean(), "singular":')
    (tmp_path / "mine.py").write_text(source)
    printed = python(tmp_path, "mine.py", *SMALL, "--latex", "--figures", "pdf")
    out = tmp_path / "out"
    table = pd.read_csv(out / "mine.csv")
    assert table["family"].tolist() == ["dirichlet", "ties"]
    assert table["mean_least_q"].between(0, 0.25).all()
    assert "mean_least_q" in printed and "\nties " in printed
    assert (out / "mine.pdf").read_bytes().startswith(b"%PDF")

    before = {name: (out / name).read_text() for name in ("mine.tex", "report.md")}
    assert r"mean\_least\_q" in before["mine.tex"]
    for script in (tmp_path / "mine.py", out / "scripts" / "mine.py"):
        script.write_text("open('ran', 'w')")
    for name in before:
        (out / name).unlink()
    again = call("report out --latex", cwd=tmp_path).stdout
    assert {name: (out / name).read_text() for name in before} == before
    assert again.partition("\n\n")[0] == printed.partition("\n\n")[0]
    assert not (tmp_path / "ran").exists()
