"""Where the closed form and the models meet: instances, judging, running, studies and reports.

``run``, ``compare`` and ``load`` do from Python what the commands do. A study script imports from
``experiments.instances``, ``.jobs``, ``.metrics`` and ``.study``.
"""

from importlib import import_module
from typing import Any

from experiments.errors import InputError, NotAllCorrectError

__all__ = ["InputError", "NotAllCorrectError", "Results", "compare", "load", "run"]

# These load on first use, so that help is instant and a worker starts without pandas.
_HOMES = {"Results": "results", "load": "results", "compare": "compare", "run": "run"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return getattr(import_module(f"experiments.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
