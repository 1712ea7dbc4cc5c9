"""Where the closed form and the models meet: instances, judging, running, studies and reports.

``run``, ``compare``, ``reduce`` and ``diff`` do what the commands do, and ``load`` opens a result
folder. A study script imports from ``instances``, ``jobs``, ``metrics`` and ``study``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from experiments.errors import InputError, NotAllCorrectError

if TYPE_CHECKING:
    from experiments.api.compare import compare
    from experiments.api.diff import diff
    from experiments.api.reduce import reduce
    from experiments.api.results import Results, load
    from experiments.api.run import run

__all__ = [
    "InputError",
    "NotAllCorrectError",
    "Results",
    "compare",
    "diff",
    "load",
    "reduce",
    "run",
]


def __getattr__(name: str) -> Any:
    """These load on first use, so that help is instant and a worker starts without pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    home = "results" if name in ("Results", "load") else name
    return getattr(import_module(f"experiments.api.{home}"), name)


def __dir__() -> list[str]:
    return __all__
