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

import pytest

from tests.command import call
from tests.reference import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def examples(language):
    found = [(page, k, text) for page in PAGES for k, text in enumerate(blocks(page, language))]
    return [pytest.param(text, id=f"{page.stem}-{k}") for page, k, text in found]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.stem)
def test_python_examples(page):
    transcript = "\n".join(blocks(page, "pycon"))
    example = doctest.DocTestParser().get_doctest(transcript, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(example).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize("script", examples("sh"))
def test_command_examples(script, tmp_path):
    if "glpsol" in script and not shutil.which("glpsol"):
        pytest.skip("no glpsol")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | path, capture_output=True, timeout=300
    )
    assert done.returncode == 0, done.stderr.decode()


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
