"""Where the closed form and the models meet: instances, judging, running, studies and reports.

``run``, ``compare``, ``tabulate``, ``hunt``, ``reduce`` and ``diff`` do what the commands do, and
``load`` opens a result folder. A study script imports from ``instances``, ``jobs``, ``metrics`` and
``study``, and ends by calling ``main``.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from experiments.api import temporary as _temporary  # noqa: F401  It cleans up after workers.
from experiments.compat import modules as _modules  # noqa: F401  It finds modules by old names.
from experiments.errors import InputError, NotAllCorrectError

if TYPE_CHECKING:
    from experiments.api.compare import compare
    from experiments.api.diff import diff
    from experiments.api.hunt import hunt
    from experiments.api.reduce import reduce
    from experiments.api.results import Results, load
    from experiments.api.run import run
    from experiments.api.tabulate import tabulate
    from experiments.cli.script import main

__all__ = [
    "InputError",
    "NotAllCorrectError",
    "Results",
    "compare",
    "diff",
    "hunt",
    "load",
    "main",
    "reduce",
    "run",
    "tabulate",
]


def __getattr__(name: str) -> object:
    """Import each name on first use, so that help is quick and workers start without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    homes = {"Results": "api.results", "load": "api.results", "main": "cli.script"}
    return getattr(import_module(f"experiments.{homes.get(name, f'api.{name}')}"), name)


def __dir__() -> list[str]:
    return __all__
