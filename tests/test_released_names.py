"""What programs import that were written against a77aa19, a7b75ca or 6a9e7cd."""

from importlib import import_module

import pytest

import experiments
from tests.reference import CASES

FILES = ["format-2-names.txt", "format-3-names.txt", "format-3-last/names.txt"]
NAMES = [
    pytest.param(module, names, id=f"{file}-{module}")
    for file in FILES
    for module, *names in map(str.split, (CASES / file).read_text().splitlines())
]


@pytest.mark.parametrize(("module", "names"), NAMES)
def test_released_names_can_be_imported(module, names):
    """Those in an `__all__` or the manual, and those that its studies and examples use."""
    assert [name for name in names if not hasattr(import_module(module), name)] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", ["format-2-study", "format-3-study"])
def test_a_copy_of_a_released_study_runs_as_a_script(tmp_path, name):
    layer = "matrix" if name == "format-3-study" else None
    study = CASES / f"{name}.py"
    results = experiments.run(
        study, profile="smoke", sizes=4, instances=1, layer=layer, out=tmp_path
    )
    assert results.tables[name]["instances"].sum() == len(results.runs) > 0
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
