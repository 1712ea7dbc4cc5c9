"""What programs that were written against a77aa19 import."""

from importlib import import_module

import pytest

import experiments
from tests.reference import CASES

NAMES = [line.split() for line in (CASES / "format-2-names.txt").read_text().splitlines()]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line[0])
def test_released_names_can_be_imported(line):
    """Those in an `__all__` or the manual, and those that its studies and examples use."""
    module = import_module(line[0])
    assert [name for name in line[1:] if not hasattr(module, name)] == []


def test_a_copy_of_a_released_study_runs_as_a_script(tmp_path):
    study = CASES / "format-2-study.py"
    results = experiments.run(study, profile="smoke", sizes=4, instances=1, out=tmp_path)
    assert results.tables["format-2-study"]["instances"].sum() == len(results.runs) > 0
    assert (tmp_path / "format-2-study.png").read_bytes().startswith(b"\x89PNG")
