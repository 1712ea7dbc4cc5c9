"""Figures, drawn without pyplot so that no display is involved."""

import os
import sys
from contextlib import suppress


def _load_matplotlib() -> None:
    """Import it even where MPLBACKEND names a backend that is not installed.

    Notebooks pass theirs to every command, and matplotlib then refuses to load. We use no backend.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend  # The caller's own figures may need it.


_load_matplotlib()
