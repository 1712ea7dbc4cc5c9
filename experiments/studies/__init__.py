"""One file per study: a question, the jobs that answer it, and a table made from their rows."""

import pkgutil
from importlib import import_module

from experiments.errors import InputError
from experiments.study import Study

COMPARE = "compare"
# The order of the report. Any other study follows these.
_ORDER = "examples gaps uniqueness determinant conditioning solvers scaling closedform ordering"


def study_names() -> list[str]:
    found = [module.name for module in pkgutil.iter_modules(__path__)]
    found = [name for name in found if name != COMPARE and not name.startswith("_")]
    return [name for name in dict.fromkeys([*_ORDER.split(), *found]) if name in found]


def load_study(name: str) -> Study:
    if name not in (COMPARE, *study_names()):
        raise InputError(f"unknown study {name!r}; choose from {', '.join(study_names())}")
    return Study.from_module(name, import_module(f"experiments.studies.{name}"))
