"""One file per study: a question, the jobs that answer it, and a table made from their rows."""

import math
import pkgutil
from collections.abc import Mapping
from dataclasses import replace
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


def study_names() -> list[str]:
    found = [module.name for module in pkgutil.iter_modules(__path__)]
    found = [name for name in found if name != COMPARE and not name.startswith("_")]
    return [name for name in dict.fromkeys([*_ORDER, *found]) if name in found]


def load_study(name: str) -> Study:
    if name not in (COMPARE, *study_names()):
        raise InputError(
            f"unknown study {name!r}; choose from {', '.join(study_names())}, or give ./FILE.py"
        )
    return Study.from_module(name, import_module(f"experiments.studies.{name}"))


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
    study = Study.from_module(script.name, module, script)
    if not (isinstance(study.time_limit, Real) and 0 < study.time_limit < math.inf):
        raise InputError(f"TIME_LIMIT in {path} must be a positive number of seconds")
    return study


def former_versions(study: Study) -> list[Study]:
    """A built-in study with each list of jobs that it had in earlier releases, the newest first."""
    from experiments.studies._former_grids import GRIDS

    # No release with other grids had a count for one study alone.
    grids = GRIDS.get(study.name, []) if study.script is None and not study.instances else []
    return [replace(study, jobs=jobs, time_limit=time_limit) for jobs, time_limit in grids]
