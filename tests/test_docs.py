"""The examples in the README and the docs.

Blocks marked ``pycon``, ``sh`` and ``console`` are run. Those marked ``shell`` install software or
need other machines.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.command import call
from tests.reference import EXAMPLES, ROOT
from tests.routes import needs

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
REFERENCE = [page for page in PAGES if page != TUTORIAL]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def examples(language):
    found = [(page, k, text) for page in REFERENCE for k, text in enumerate(blocks(page, language))]
    return [pytest.param(text, id=f"{page.stem}-{k}") for page, k, text in found]


def run_python(transcript, page, names):
    example = doctest.DocTestParser().get_doctest(transcript, names, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
    names |= example.globs


def run_shell(script, folder):
    for source in (EXAMPLES, ROOT / "experiments" / "studies"):
        if not (copy := folder / source.relative_to(ROOT)).exists():
            copy.parent.mkdir(exist_ok=True)
            copy.symlink_to(source)
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=folder, env=os.environ | path, capture_output=True, timeout=300
    )
    assert done.returncode == 0, done.stderr.decode()


@pytest.mark.parametrize("page", [p for p in REFERENCE if blocks(p, "pycon")], ids=lambda p: p.stem)
def test_python_examples(page):
    run_python("\n".join(blocks(page, "pycon")), page, {})


@pytest.mark.slow
@pytest.mark.parametrize("script", examples("sh"))
def test_command_examples(script, tmp_path):
    if "glpsol" in script and not shutil.which("glpsol"):
        pytest.skip("no glpsol")
    run_shell(script, tmp_path)


@pytest.mark.slow
@needs("pdflatex")
def test_the_tutorial_can_be_followed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, copy, out = {}, tmp_path / "cities.py", tmp_path / "results" / "local" / "cities"
    for language, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", TUTORIAL.read_text()):
        if language == "pycon":
            run_python(text, TUTORIAL, names)
        elif language == "sh":
            run_shell(text, tmp_path)
        elif language == "python":
            Path(text.split()[1]).write_text(text)
        elif language == "diff":
            for old, new in re.findall(r"(?m)^-(.*\n)((?:\+.*\n)+)", text):
                assert copy.read_text().count(old) == 1
                copy.write_text(copy.read_text().replace(old, re.sub(r"(?m)^\+", "", new)))
        else:
            (out / "paper.tex").write_text(text)
            run_shell(f"cd {out} && pdflatex -halt-on-error paper", tmp_path)
    table = pd.read_csv(out / "cities.csv").query("family == 'zipf'")
    assert table["n"].tolist() == [5, 10]
    assert table["tenfold"].between(0.01, 0.99).all()
    assert "tenfold" in (out / "cities.tex").read_text()
    assert (out / "paper.pdf").exists()
    assert "Overfull" not in (out / "paper.log").read_text(errors="replace")


@pytest.mark.parametrize("transcript", examples("console"))
def test_printed_output(transcript):
    command, _, expected = transcript.partition("\n")
    assert call(command.removeprefix("$ barysimplex")).stdout.split() == expected.split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
