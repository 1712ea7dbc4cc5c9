"""One file per engine, with all that is known about it.

Every file here is imported with ``models``, so it imports its engine's package only in functions.
"""

from importlib import import_module
from pkgutil import iter_modules

from models.solvers._engine import Engine


def discover() -> dict[str, Engine]:
    names = [found.name for found in iter_modules(__path__) if not found.name.startswith("_")]
    engines = [Engine.of(name, import_module(f"{__name__}.{name}")) for name in names]
    return {engine.name: engine for engine in sorted(engines, key=lambda engine: engine.rank)}
