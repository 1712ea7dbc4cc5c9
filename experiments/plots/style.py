"""The look that all figures share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator, PercentFormatter

from models import LAYERS, SOLVERS

__all__ = ["Figure"]

WIDTH = 6.8
"""Inches. The text of a figure this wide can still be read on a phone."""
# Okabe and Ito's palette, which is safe for colour-blind readers.
SERIES = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = "osD^vP*X<>phd"
# A hatch for each, so that none is told by colour alone.
_OUTCOMES = {
    "correct": ("#BBD4EA", ""),
    "superoptimal": ("#F5E9A3", "..."),
    "suboptimal": ("#F2A97E", "///"),
    "violation": ("#E07B78", "xxx"),
    "false_infeasible": ("#D5A6CB", "\\\\\\"),
    "false_unbounded": ("#B5A6DB", "+++"),
    "gave_up": ("#A8D8C2", "|||"),
    "time_limit": ("#DDDDDD", "---"),
    "memory_limit": ("#BBBBBB", "oo"),
    "crashed": ("#222222", ""),
    "other": ("#FFFFFF", "**"),
}


def series(k: int, label: str) -> dict[str, Any]:
    """The colour and the marker of the k-th series."""
    colour, marker = SERIES[k % len(SERIES)], MARKERS[k % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 6, "label": label}


STYLES: dict[str, dict[str, Any]] = {
    name: series(k, name)
    for names in (  # Those that the studies show come first, to get colours of their own.
        sorted(LAYERS, key=lambda name: bool(LAYERS[name].alias_of)),
        sorted(SOLVERS, key=lambda name: name != SOLVERS[name].engine or SOLVERS[name].licensed),
    )
    for k, name in enumerate(names)
}
"""One colour and one marker for each layer and solver, in every figure."""


def named(name: str) -> dict[str, Any]:
    """The style of a layer or solver, even of one that this install lacks."""
    return STYLES.get(name) or neutral(0, plain(name))


def neutral(k: int, label: str) -> dict[str, Any]:
    """A style for a series that is neither a layer nor a solver, so takes none of their colours."""
    return {
        "color": ("#000000", "#777777")[k % 2],
        "linestyle": ("-", "--", ":", "-.")[k % 4],
        "marker": MARKERS[k % len(MARKERS)],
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
    """One legend below all the panels, in place of any earlier one."""
    figure.legends.clear()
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


def log_axis(axes: Axes, label: str) -> None:
    """A logarithmic x axis in plain numbers."""
    axes.set(xscale="log", xlabel=label)
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 300 * low else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())


def row_axis(axes: Axes, names: Any) -> None:
    """A y axis with the names at 0, 1, … from the top."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def stacked_bars(axes: Axes, parts: Any, looks: dict[str, tuple[str, str]]) -> None:
    """A bar for each row of a frame. ``looks`` has a colour and a hatch for each column."""
    left = np.zeros(len(parts))
    for name, (colour, hatch) in looks.items():
        if name in parts and (widths := parts[name].fillna(0).to_numpy(float)).any():
            places = range(len(parts))
            axes.barh(places, widths, 0.7, left, label=name, fc=colour, hatch=hatch, ec="k", lw=0.5)
            left += widths
    row_axis(axes, parts.index)


def verdict_bars(axes: Axes, counts: Any) -> None:
    """A stacked bar for each row of a frame that has a column per verdict, or per outcome."""
    looks = _OUTCOMES | {"wrong": _OUTCOMES["violation"], "failed": _OUTCOMES["gave_up"]}
    stacked_bars(axes, counts.div(counts.sum(axis=1), axis=0), looks)
    axes.set(xlabel="share of solves", xlim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend(axes.figure)  # type: ignore[arg-type]


def plain(label: str) -> str:
    """A user's label, kept from being read as mathematics or hidden as a private name."""
    short = label if len(label) <= 30 else label[:29] + "…"
    return "\u200b" * short.startswith("_") + short.replace("$", r"\$")
