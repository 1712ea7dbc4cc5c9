"""What every figure is made of: panels, colours, a legend, and labels that stay plain text."""

from collections.abc import Iterable
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

WIDTH = 6.8
"""The width in inches of a figure for a page."""
PHONE = 4.6
"""The width in inches of a figure whose text can still be read on a phone."""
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


def labelled_panels(
    rows: Iterable[str], columns: Iterable[str], height: float
) -> tuple[Figure, dict[tuple[str, str], Axes]]:
    """A grid of panels with shared axes, and a row and a column for each different label."""
    down, across = list(dict.fromkeys(rows)), list(dict.fromkeys(columns))
    width = max(PHONE / len(across), 1.6)
    figure, grid = panels(len(down), len(across), width, height, sharex=True, sharey=True)
    places = {(a, b): grid[i, j] for i, a in enumerate(down) for j, b in enumerate(across)}
    for (row, column), axes in places.items():
        axes.set_title(f"{plain(column, 22)}\n{plain(row, 22)}", fontsize=10)
    return figure, places


def wrapped_panels(
    titles: Iterable[str], height: float, share: bool = False
) -> tuple[Figure, dict[str, Axes]]:
    """A panel for each different title, up to three in a row. They may ``share`` their axes."""
    names = list(dict.fromkeys(titles))
    across = max(len(names), 1) if len(names) <= 2 else 2 if len(names) == 4 else 3
    width = PHONE if across == 1 else WIDTH / across
    figure, grid = panels(-(-len(names) // across) or 1, across, width, height, share, share)
    for axes in grid.flat[max(len(names), 1) :]:
        axes.remove()
    for name, axes in zip(names, grid.flat, strict=False):
        axes.set_title("\n".join(plain(line, 34) for line in name.split("\n")[:3]), fontsize=10)
        axes.tick_params(labelbottom=True)
    return figure, dict(zip(names, grid.flat, strict=False))


def outer_labels(figure: Figure, x: str, y: str) -> None:
    """Label the x axes of the bottom row of panels, and the y axes of the first column."""
    for axes in figure.axes:
        place = axes.get_subplotspec()
        assert place is not None
        axes.set_xlabel(x if place.is_last_row() else "")
        axes.set_ylabel(y if place.is_first_col() else "")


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
