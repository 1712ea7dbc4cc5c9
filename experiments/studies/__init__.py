"""One file per study: a question, the jobs that answer it, and a table made from their rows.

Each runs as a script. The three main ones keep their captions and figures in ``NAME_report.py``.
"""

import math
import pkgutil
import re
from collections.abc import Mapping
from importlib import import_module
from numbers import Real
from pathlib import Path

from experiments.errors import InputError
from experiments.study import Study
from models.user_files.script import Script

COMPARE = "compare"
MAIN_STUDIES = ("gaps", "uniqueness", "determinant")
"""The three tables that the suite exists for, which come first in all that a user sees."""
# The order of the report. Any other study follows these.
_ORDER = (*MAIN_STUDIES, "examples", "conditioning", "solvers", "scaling", "closedform", "ordering")
# A script's folder comes first on Python's path, where closedform.py would hide that package.
_FILES = {"closedform": "closed_form"}


def study_name(file: str) -> str:
    """The name of the built-in study in this file, which is given without its ending."""
    return next((name for name in _FILES if _FILES[name] == file), file)


def study_names() -> list[str]:
    found = [study_name(module.name) for module in pkgutil.iter_modules(__path__)]
    found = [name for name in found if name != COMPARE and not name.endswith("_report")]
    return [name for name in dict.fromkeys([*_ORDER, *found]) if name in found]


def load_study(name: str) -> Study:
    if name not in (COMPARE, *study_names()):
        raise InputError(
            f"unknown study {name!r}; choose from {', '.join(study_names())}, or give ./FILE.py"
        )
    return Study.from_module(name, import_module(f"{__name__}.{_FILES.get(name, name)}"))


def load_script(path: Path) -> Study:
    """Run a user's study file."""
    import_module("experiments.plots")  # First, in case the script imports matplotlib.
    script = Script.read(path)
    module = script.load()
    for part, argument in (("jobs", "plan"), ("table", "rows")):
        if not callable(getattr(module, part, None)):
            raise InputError(f"{path} is no study: it has no function {part}({argument})")
    meanings = getattr(module, "MEANINGS", {})
    if not (isinstance(meanings, Mapping) and all(isinstance(m, str) for m in meanings.values())):
        raise InputError(f"MEANINGS in {path} must be a dict with a sentence for each column")
    for part in ("HEADINGS", "SHOWN", "MORE_TABLES"):
        if not isinstance(getattr(module, part, {}), Mapping):
            raise InputError(f"{part} in {path} must be a dict")
    study = Study.from_module(script.name, module, script)
    for ending in study.more_tables:
        if not re.fullmatch(r"[a-z][a-z0-9-]*", str(ending)) or ending == "input":
            raise InputError(f"MORE_TABLES in {path} has {ending!r}; use a word such as 'solves'")
    if not (isinstance(study.time_limit, Real) and 0 < study.time_limit < math.inf):
        raise InputError(f"TIME_LIMIT in {path} must be a positive number of seconds")
    return study
