"""Vector figures and LaTeX tables."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

from experiments.report.latex import latex_table
from tests.command import call, refusal
from tests.reference import CASES
from tests.routes import needs

ODD = pd.DataFrame(
    {
        "50% of a_b & {c}": [
            r"\input{secret} $x^2$ #1 ~",
            "[1pt] --flag <α> `Ū`",
            "* λ₁ Ωο ąðž 重み 🙂",
        ],
        "Time (s)": [1234.56, 0.012345, None],
        "Gap": [1.5e-7, 0, float("inf")],
        "Factor": ["1.5e+600", "684 to 1.8e+04", "5 of 1,000"],
    }
)


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = shutil.copytree(CASES / "format-2", tmp_path_factory.mktemp("paper") / "out")
    return folder, call("report", folder, "--latex --figures pdf").stderr


def test_each_study_gets_a_table_and_each_of_ours_a_vector_figure(reported):
    folder, notes = reported
    assert (folder / "determinant.pdf").read_bytes().startswith(b"%PDF")
    assert {path.stem for path in folder.glob("*.tex")} == {"compare", "determinant", "presolve"}
    for path in folder.glob("*.tex"):
        caption, label = path.read_text().splitlines()[3:5]
        assert re.fullmatch(r"\\caption\{[^?]+\.\}", caption)
        assert label == rf"\label{{tab:{path.stem}}}"
    assert "presolve stay PNG" in notes
    assert "svg" in refusal("report", folder, "--figures gif")


def test_numbers_are_rounded_and_text_stays_text():
    rows = latex_table(ODD, "", "odd").partition("\\midrule\n")[2].splitlines()[:3]
    assert [row.removesuffix(r" \\").split(" & ")[1:] for row in rows] == [
        ["$1{,}235$", r"$1.5\times 10^{-7}$", r"$1.5\times 10^{600}$"],
        ["$0.0123$", "$0$", r"$684$ to $1.8\times 10^{4}$"],
        ["", r"$\infty$", "$5$ of $1{,}000$"],
    ]
    assert rows[2].startswith(r"{*} $\lambda$$_1$")
    assert rows[0].startswith(r"\textbackslash{}input\{secret\} \$x")


@needs("pdflatex")
def test_latex_compiles_the_tables(reported, tmp_path):
    tables = [path.read_text() for path in reported[0].glob("*.tex")]
    body = "".join([*tables, latex_table(ODD, ODD.iloc[0, 0], "λ {%")])
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
