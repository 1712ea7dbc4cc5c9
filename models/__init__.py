"""(P), (D) and (P-Perm) in each modelling layer, and one way to solve any of them.

Each layer's package, such as ``models.pyomo`` or ``models.matrix``, loads on first use.
"""

import sys
from importlib import import_module
from types import ModuleType

from models.answer import Answer, Result, Status
from models.lp import Program

# The catalog imports the engines' files, which may use the names above as a solver file does.
# isort: split
from models.catalog import LAYERS, SOLVERS, rounding
from models.errors import MachineError, ModelError, NotInstalledError, UnsupportedError
from models.formulations import PROBLEMS
from models.solve import solve, write_model

__all__ = [
    "LAYERS",
    "PROBLEMS",
    "SOLVERS",
    "Answer",
    "MachineError",
    "ModelError",
    "NotInstalledError",
    "Program",
    "Result",
    "Status",
    "UnsupportedError",
    "rounding",
    "solve",
    "write_model",
]

# Code that was written for release 0.2 imports these modules by their old names.
for _old, _new in (
    ("data", "weights"),
    ("script", "user_files.script"),
):
    sys.modules[f"models.{_old}"] = globals()[_old] = import_module(f"models.{_new}")


def __getattr__(name: str) -> ModuleType:
    packages = {"models.highspy", *(layer.package for layer in LAYERS.values())}
    if f"models.{name}" not in packages:
        raise AttributeError(f"module 'models' has no attribute {name!r}")
    return import_module(f"models.{name}")
