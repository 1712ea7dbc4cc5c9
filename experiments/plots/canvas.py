"""What every figure is made of: panels, colours, a legend, and labels that stay plain text."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from numpy.typing import NDArray

# Okabe and Ito's palette, which is safe for colour-blind readers.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vP*X<>phd"


def panels(
    rows: int,
    columns: int,
    width: float = 3.4,
    height: float = 3.1,
    sharex: bool = False,
    sharey: bool = False,
) -> tuple[Figure, NDArray[Any]]:
    """A new figure and its ``rows`` by ``columns`` array of axes. Sizes are inches per panel."""
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, sharex=sharex, sharey=sharey)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e6e6", linewidth=0.7)
        axes.set_axisbelow(True)
    return figure, grid


def legend(figure: Figure, columns: int = 4) -> None:
    """Put one legend for all the panels below them, in place of any earlier one."""
    figure.legends.clear()
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def plain(label: str, longest: int = 30) -> str:
    """Shorten a user's label, and keep matplotlib from reading it as a formula or hiding it."""
    short = label if len(label) <= longest else label[: longest - 1] + "…"
    # A legend leaves out labels that start with an underscore.
    visible = "\N{ZERO WIDTH SPACE}" + short if short.startswith("_") else short
    return visible.replace("$", r"\$")
