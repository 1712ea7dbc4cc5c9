"""(P), (D) and (P-Perm) in each modelling layer, and one way to solve any of them.

``models.pyomo``, ``models.pulp``, ``models.highspy`` and ``models.linopy`` load on first use.
"""

from importlib import import_module
from types import ModuleType

from models.answer import Answer, Status
from models.catalog import LAYERS, PROBLEMS, SOLVERS
from models.driver import solve
from models.errors import ModelError, NotInstalledError, UnsupportedError
from models.export import write_model

__all__ = [
    "LAYERS",
    "PROBLEMS",
    "SOLVERS",
    "Answer",
    "ModelError",
    "NotInstalledError",
    "Status",
    "UnsupportedError",
    "solve",
    "write_model",
]


def __getattr__(name: str) -> ModuleType:
    if name not in LAYERS:
        raise AttributeError(f"module 'models' has no attribute {name!r}")
    return import_module(f"models.{name}")
