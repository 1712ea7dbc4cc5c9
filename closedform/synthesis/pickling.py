"""Keeping the parameters of ``scipy.stats.Normal`` when groups are sent to another process.

Pickle makes an object by calling its ``__new__`` without arguments. For ``Normal`` that gives the
standard normal distribution (SciPy 1.17), so the groups would come back as others, in silence.
"""

import copyreg
import sys
from typing import Any


def keep_normal_parameters() -> None:
    """Tell pickle how to make a ``Normal``, which may lie deep inside another distribution."""
    if "scipy.stats" in sys.modules:  # Otherwise there is none, and the import is slow.
        copyreg.pickle(sys.modules["scipy.stats"].Normal, _reduced)


def _reduced(normal: Any) -> tuple[Any, ...]:
    return _blank, (type(normal),), normal.__getstate__()


def _blank(kind: type) -> Any:
    keep_normal_parameters()  # This process may send the groups on.
    return object.__new__(kind)
