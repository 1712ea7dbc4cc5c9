"""Vector figures and LaTeX tables."""

import re
import shutil
import subprocess

import pandas as pd
import pytest

from experiments.report.formatting import as_text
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
LONG = as_text(pd.DataFrame({"n": range(75), "Share": 0.5}))


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = shutil.copytree(CASES / "format-2", tmp_path_factory.mktemp("paper") / "out")
    return folder, call("report", folder, "--latex --figures pdf").stderr


def test_each_study_gets_a_table_and_each_of_ours_a_vector_figure(reported):
    folder, notes = reported
    assert (folder / "determinant.pdf").read_bytes().startswith(b"%PDF")
    assert {path.stem for path in folder.glob("*.tex")} == {"compare", "determinant", "presolve"}
    for path in folder.glob("*.tex"):
        assert re.search(rf"\\caption\{{[^?]+\.\}}\n\\label\{{tab:{path.stem}\}}", path.read_text())
    assert "presolve stay as they are" in notes
    assert not any(b"/Type3" in path.read_bytes() for path in folder.glob("*.pdf"))
    assert "svg" in refusal("report", folder, "--figures gif")


def test_numbers_are_rounded_and_text_stays_text():
    rows = latex_table(as_text(ODD), "", "odd").partition("\\midrule\n")[2].splitlines()[:3]
    assert [row.removesuffix(r" \\").split(" & ")[1:] for row in rows] == [
        ["$1{,}234.560$", r"$1.5{\times}10^{-7}$", r"$1.5{\times}10^{600}$"],
        ["$0.012$", "$0$", r"$684$ to $1.8{\times}10^{4}$"],
        ["", r"$\infty$", "$5$ of $1{,}000$"],
    ]
    assert rows[2].startswith(r"{*} $\lambda$$_1$")
    assert rows[0].startswith(r"\textbackslash{}input\{secret\} \$x")


@needs("pdflatex")
def test_latex_compiles_the_tables(reported, tmp_path):
    tables = [path.read_text() for path in reported[0].glob("*.tex")]
    body = "".join(
        [*tables, latex_table(LONG, "", "long"), latex_table(as_text(ODD), ODD.iloc[0, 0], "λ {%")]
    )
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\n{body}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    assert b"Float too large" not in done.stdout and b"Overfull \\vbox" not in done.stdout


def test_a_long_table_loses_no_row_and_its_caption_is_typeset():
    text = latex_table(LONG, "HiGHS at n = 1,000, within 1e-06.", "long")
    assert re.findall(r"(?m)^\$(\d+)\$ &", text) == [str(n) for n in range(75)]
    assert (text.count(r"\begin{table}"), text.count(r"\label")) == (2, 1)
    assert r"HiGHS at $n = 1{,}000$, within $10^{-6}$." in text


@pytest.mark.slow
def test_overwrite_removes_our_files_for_a_paper_and_replaces_nobody_elses(tmp_path):
    command = "run uniqueness --sizes 4 --instances 5 --solved 0 --out", tmp_path
    (table := tmp_path / "uniqueness.tex").write_text("my own words")
    assert "not ours to replace" in refusal(*command, "--latex")
    table.rename(tmp_path / "paper.tex")
    call(*command, "--latex --figures pdf")
    assert table.exists() and (tmp_path / "uniqueness.pdf").exists()
    call(*command, "--seed 1 --overwrite")
    assert [path.name for path in tmp_path.glob("*.[tp][ed][xf]")] == ["paper.tex"]

    call("report", tmp_path, "--latex")
    table.write_text(edited := table.read_text().replace("Unique", "One optimum"))
    assert "has been edited" in refusal("report", tmp_path, "--latex")
    call(*command, "--seed 2 --overwrite")
    assert table.read_text() == edited
