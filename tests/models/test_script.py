"""A user's file with its neighbours and its DEPENDS."""

import hashlib
import pickle
import shutil
import sys

import pytest

import models
from models.errors import ScriptError
from models.user_files.script import Script


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return Script.read(folder / next(iter(files)))


def test_a_file_alone_has_the_digest_of_its_bytes(tmp_path):
    script = write(tmp_path, {"mine.py": "import os, numpy", "unused.py": ""})
    assert repr(script) == f"Script('mine', {hashlib.sha256(b'import os, numpy').hexdigest()})"


@pytest.mark.parametrize(
    "body",
    [
        "import helper; return helper.X",
        "from helper import X; return X",
        "import package.inner; return package.inner.X",
        "import package.inner as inner; return inner.X",
        "from package import inner; return inner.X",
        "from loose.deep.inner import X; return X",
        "import importlib.util; return importlib.import_module('helper').X",
    ],
)
def test_each_file_gets_its_own_neighbours_even_after_they_are_deleted(tmp_path, body):
    files = {
        "mine.py": f"def helper():\n    {body}",
        "package/__init__.py": "",
        "package/inner.py": "from .other import X",
        "package/other.py": "from helper import X",
        "loose/deep/inner.py": "from helper import X",
    }
    scripts = [write(tmp_path / "a", files | {"helper.py": f"X = {x}"}) for x in (1, 2)]
    shutil.rmtree(tmp_path / "a")
    modules = [pickle.loads(pickle.dumps(script)).load() for script in scripts]
    assert [module.helper() for module in modules * 2] == [1, 2, 1, 2]
    assert not {"helper", "package", "loose"} & set(sys.modules)


def test_no_neighbour_replaces_a_module_that_we_share(tmp_path):
    shadows = dict.fromkeys(["models.py", "numpy.py", "json.py"], "1 / 0")
    script = write(tmp_path, {"psutil.py": "import models, numpy, json, psutil"} | shadows)
    assert script.companions == ()
    assert script.load().models is models
    assert script.load().psutil.cpu_count()


@pytest.mark.parametrize("depends", ['["data"]', '[HERE / "data" / "x.txt"]'])
def test_data_counts_and_travels(tmp_path, depends):
    source = (
        f"from pathlib import Path\nHERE = Path(__file__).parent\nDEPENDS = {depends}\n"
        "def read():\n    return (HERE / 'data/x.txt').read_text()"
    )
    old, new = (write(tmp_path, {"mine.py": source, "data/x.txt": text}) for text in "ab")
    assert old.digest != new.digest
    assert (old.load().read(), new.load().read()) == ("a", "b")


def test_a_dependency_that_cannot_travel_must_stay_as_it_is(tmp_path):
    script = write(tmp_path, {"a/mine.py": "DEPENDS = ['../lib.bin']", "lib.bin": "old"})
    (tmp_path / "lib.bin").write_text("new")
    assert Script.read(script.path).digest != script.digest
    with pytest.raises(ScriptError, match=r"lib\.bin, on which mine\.py depends, is missing here"):
        script.load()


@pytest.mark.parametrize(
    ("source", "helper", "message"),
    [
        ("import helper", "\n1 / 0", "helper.py, line 2: ZeroDivisionError"),
        ("import helper", "\ndef", "helper.py, line 2: SyntaxError"),
        ("from helper import x", "", "mine.py, line 1: ImportError: .* from 'helper'"),
        ("DEPENDS = ['absent.txt']", "", "absent.txt, on which mine.py depends"),
        ("DEPENDS = 'helper.py'", "", "must be a list of paths"),
    ],
)
def test_an_error_names_its_file(tmp_path, source, helper, message):
    with pytest.raises(ScriptError, match=message):
        write(tmp_path, {"mine.py": source, "helper.py": helper}).load()


POOL = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

def square(x):
    import helper
    return helper.Number(x * x)

def squares(method):
    with ProcessPoolExecutor(1, get_context(method)) as pool:
        return list(pool.map(square, [2, 3]))
"""


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_its_functions_run_in_child_processes(tmp_path, method):
    script = write(tmp_path, {"mine.py": POOL, "helper.py": "class Number(int): pass"})
    assert script.load().squares(method) == [4, 9]
