"""The look that all figures share."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from models import LAYERS, SOLVERS

__all__ = ["Figure"]

# Okabe and Ito's palette and Paul Tol's "muted" one: both are safe for colour-blind readers.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MUTED = ("#332288", "#88CCEE", "#44AA99", "#AA4499", "#882255", "#CC6677", "#999933", "#117733")
_MARKERS = "osD^vP*X"
_VERDICT_COLOURS = {"correct": "#4477AA", "wrong": "#EE6677", "failed": "#CCBB44"}
_GREYS = {"time_limit": "#BBBBBB", "memory_limit": "#777777", "crashed": "#222222"}

# The first markers are the largest, so that they still show where lines coincide.
STYLES: dict[str, dict[str, Any]] = {
    name: {"color": colour, "marker": marker, "markersize": max(8 - 1.5 * k, 4.5), "label": name}
    for names, palette in ((LAYERS, SERIES), (SOLVERS, _MUTED))
    for k, (name, colour, marker) in enumerate(zip(names, cycle(palette), cycle(_MARKERS)))
}
"""One colour and one marker for each layer and solver, in every figure."""


def neutral(k: int, label: str) -> dict[str, Any]:
    """A style for a series that is neither a layer nor a solver, so takes none of their colours."""
    return {
        "color": ("#000000", "#777777")[k % 2],
        "linestyle": ("-", "--", ":", "-.")[k % 4],
        "marker": _MARKERS[k % len(_MARKERS)],
        "markersize": 4.5,
        "markerfacecolor": "white",
        "linewidth": 1.2,
        "label": label,
    }


def panels(
    rows: int, columns: int, width: float = 3.4, height: float = 3.1, **sharing: Any
) -> tuple[Figure, Any]:
    """A figure and its grid of axes; the sizes are those of one panel, in inches."""
    figure = Figure(figsize=(width * columns, height * rows + 0.5), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e6e6e6", linewidth=0.7)
        axes.set_axisbelow(True)
    return figure, grid


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend below all the panels."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def size_axis(axes: Axes, sizes: Any) -> None:
    """A logarithmic x axis of n, with a tick at each size."""
    ticks = np.unique(sizes)
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("n")


def share_axis(axes: Axes, label: str) -> None:
    axes.set(ylabel=label, ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def verdict_bars(axes: Axes, counts: Any) -> None:
    """A stacked bar for each row of a frame that has a column per verdict."""
    shares, left = counts.div(counts.sum(axis=1), axis=0), np.zeros(len(counts))
    for verdict, colour in (_VERDICT_COLOURS | _GREYS).items():
        if shares[verdict].any():
            axes.barh(counts.index, shares[verdict], left=left, color=colour, label=verdict)
            left += shares[verdict].to_numpy()
    axes.set(xlabel="share of solves", xlim=(0, 1), ylim=(len(counts) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend(axes.figure, 6)  # type: ignore[arg-type]


def plain(label: str) -> str:
    """A user's label, kept from being read as mathematics or hidden as a private name."""
    short = label if len(label) <= 30 else label[:29] + "…"
    return "\u200b" * short.startswith("_") + short.replace("$", r"\$")
