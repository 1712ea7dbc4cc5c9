"""Writing a matplotlib figure to a file."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.errors import InputError
from experiments.files.writing import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CREATOR = "barysimplex, with Matplotlib"
"""Stands in each vector figure that we write, to tell it from a user's file of the same name."""
_DPI = 160
_COLOURS = 96
_METADATA = {"png": None, "svg": {"Creator": CREATOR}, "pdf": {"Creator": CREATOR}}


def figure_format(path: Path) -> str:
    if (suffix := path.suffix.lower().lstrip(".")) not in _METADATA:
        raise InputError(f"cannot draw {path}; its name must end in .png, .svg or .pdf")
    return suffix


def write_figure(path: Path, draw: Callable[..., "Figure"], *arguments: object) -> None:
    """Write ``draw(*arguments)`` under matplotlib's defaults, and then restore the user's."""
    from matplotlib import style

    kind = figure_format(path)
    # Some publishers reject the Type 3 fonts that matplotlib puts in a PDF by default.
    settings = style.context(["default", {"pdf.fonttype": 42}])
    with settings, replacing(path) as scratch, warnings.catch_warnings():
        # A glyph that the font lacks, or a panel with no data yet, is no reason to alarm anyone.
        warnings.simplefilter("ignore", UserWarning)
        draw(*arguments).savefig(scratch, format=kind, dpi=_DPI, metadata=_METADATA[kind])
        if kind == "png":
            _use_a_palette(scratch)


def _use_a_palette(png: Path) -> None:
    """A plot looks the same in a few colours, and takes a third of the space in a report."""
    from PIL import Image

    with Image.open(png) as image:
        small = image.convert("RGB").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)
    small.save(png, format="png", optimize=True, dpi=(_DPI, _DPI))
