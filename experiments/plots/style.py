"""What a study needs to draw its figures in the look that they all share."""

from collections.abc import Iterable, Sequence
from typing import Any
from zlib import crc32

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    NullLocator,
    PercentFormatter,
    SymmetricalLogLocator,
)

from experiments.plots.canvas import (
    MARKERS,
    PHONE,
    SERIES,
    WIDTH,
    labelled_panels,
    legend,
    outer_labels,
    panels,
    plain,
    wrapped_panels,
)
from experiments.plots.groups import plot_groups
from experiments.plots.simplex import draw_solutions, draw_triangle
from experiments.wording import title
from models import LAYERS, SOLVERS

__all__ = [
    "MARKERS",
    "PHONE",
    "SERIES",
    "WIDTH",
    "Figure",
    "distinct",
    "draw_solutions",
    "draw_triangle",
    "engine_panels",
    "family",
    "filled",
    "labelled_panels",
    "legend",
    "log_axis",
    "named",
    "neutral",
    "outer_labels",
    "panel_above_agreements",
    "panels",
    "plain",
    "plot_groups",
    "power_axis",
    "row_axis",
    "series",
    "share_axis",
    "side_by_side",
    "size_axis",
    "stacked_bars",
    "verdict_bars",
    "wrapped_panels",
]

_USUAL_FAMILIES = ("dirichlet", "uniform-p", "ties", "near-equal", "loguniform:3")
# Each outcome has a hatch as well as a colour, for readers who cannot tell the colours apart.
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
_AGREEMENTS = {
    "agreed": _OUTCOMES["correct"],
    "tied": _OUTCOMES["superoptimal"],
    "undecided": _OUTCOMES["time_limit"],
    "disagreed": _OUTCOMES["violation"],
}
_LINES = ("-", "--", ":", "-.")
_MOST_TICKS = 10


def series(k: int, label: str) -> dict[str, Any]:
    """Keywords for ``Axes.plot`` with the colour and the marker of the k-th series."""
    colour, marker = SERIES[k % len(SERIES)], MARKERS[k % len(MARKERS)]
    return {"color": colour, "marker": marker, "markersize": 5, "label": label}


def named(name: str) -> dict[str, Any]:
    """Keywords for ``Axes.plot`` that give a layer or a solver the same look in every figure."""
    # Those that the studies show come first, to get colours of their own.
    layers = sorted(LAYERS, key=lambda key: bool(LAYERS[key].alias_of))
    solvers = sorted(SOLVERS, key=lambda key: key != SOLVERS[key].engine or SOLVERS[key].licensed)
    names = layers if name in LAYERS else solvers
    return series(names.index(name), name) if name in names else neutral(0, plain(name))


def family(name: str) -> dict[str, Any]:
    """Keywords for ``Axes.plot`` that give a family the same look in every figure and run."""
    if name in _USUAL_FAMILIES:
        return series(_USUAL_FAMILIES.index(name), name)
    k = crc32(name.encode(errors="replace"))
    return series(k, plain(name)) | {"color": colormaps["tab20b"](k % 20)}


def distinct(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Keywords for ``Axes.plot`` for each name, with markers and lines that differ in grey too."""
    return {
        name: series(k, plain(name)) | {"linestyle": _LINES[k % len(_LINES)], "linewidth": 1.2}
        for k, name in enumerate(dict.fromkeys(names))
    }


def filled(k: int) -> dict[str, Any]:
    """Keywords for ``Axes.plot`` that fill a marker in the k-th way, to tell a second key by."""
    ways = ("full", "none", "left", "right", "top", "bottom")
    return {"fillstyle": ways[k % len(ways)], "markersize": 6 + 3 * (k // len(ways))}


def side_by_side(sizes: pd.Series, k: int, count: int, every_size: pd.Series) -> pd.Series:
    """The sizes of the k-th of so many series, moved a little so that no marker hides another."""
    steps = np.diff(np.log(np.unique(every_size)))
    room = min(0.45 * steps.min(), 0.04 * count * steps.sum()) if len(steps) else 0.2
    return sizes * np.exp(room * (k - (count - 1) / 2) / count)


def panel_above_agreements(by_solver: pd.DataFrame | None) -> tuple[Figure, Axes]:
    """An empty panel, above a bar for each solver and layer that counts each kind of agreement."""
    if by_solver is None or by_solver.empty:
        figure, ((axes,),) = panels(1, 1, width=PHONE, height=3.2)
        return figure, axes
    routes = by_solver["solver"].map(title).map(plain) + ", " + by_solver["layer"].map(title)
    counts = by_solver.filter(items=list(_AGREEMENTS)).groupby(routes, sort=False).sum()
    heights = [2.7, 0.55 + 0.22 * len(counts)]
    figure = Figure(figsize=(PHONE, sum(heights) + 0.6), layout="constrained")
    parts = figure.subfigures(2, 1, squeeze=False, height_ratios=heights)
    axes, bars = (part.subplots() for part in parts.flat)
    for panel in (axes, bars):
        panel.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e6e6e6", linewidth=0.7)
    stacked_bars(bars, counts, _AGREEMENTS)
    bars.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    bars.set_xlabel("instances solved")
    return figure, axes


def neutral(k: int, label: str) -> dict[str, Any]:
    """Keywords for ``Axes.plot`` in black or grey, for a series that is no layer or solver."""
    return {
        "color": ("#000000", "#777777")[k % 2],
        "linestyle": ("-", "--", ":", "-.")[k % 4],
        "marker": MARKERS[k % len(MARKERS)],
        "markersize": 4.5,
        "markerfacecolor": "white",
        "linewidth": 1.2,
        "label": label,
    }


def engine_panels(solvers: Iterable[str]) -> tuple[Figure, dict[str, tuple[Axes, str]]]:
    """A figure with one panel for each engine, so that no solver's curve hides another's.

    Returns
    -------
    Figure
    dict
        Each solver's axes and line style: solid for an engine's first solver, and then dashed.
    """
    by_engine: dict[str, list[str]] = {}
    for name in dict.fromkeys(solvers):
        by_engine.setdefault(SOLVERS[name].engine if name in SOLVERS else name, []).append(name)
    rows = max(-(-len(by_engine) // 2), 1)
    figure, grid = panels(rows, 2, width=PHONE / 2, height=1.7, sharex=True, sharey=True)
    places: dict[str, tuple[Axes, str]] = {}
    for axes, (first, *others) in zip(grid.flat, by_engine.values(), strict=False):
        dashed = f"\ndashed: {plain(', '.join(map(title, others)))}" if others else ""
        axes.set_title(plain(title(first)) + dashed, fontsize=10)
        places |= {first: (axes, "-"), **dict.fromkeys(others, (axes, "--"))}
    return figure, places


def size_axis(axes: Axes, sizes: Sequence[int], label: str = "number of weights, n") -> None:
    """Make the x axis a logarithmic one of n, with a tick at each of the sizes."""
    ticks = np.unique(sizes)
    axes.set_xscale("log")
    if len(ticks) > _MOST_TICKS:
        ticks = np.unique(np.geomspace(ticks[0], ticks[-1], _MOST_TICKS // 2).round().astype(int))
    axes.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel(label)


def share_axis(axes: Axes, label: str) -> None:
    """Make the y axis show shares from 0 to 1 as percentages."""
    axes.set(ylabel=label, ylim=(-0.04, 1.04))
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def power_axis(axes: Axes, label: str) -> None:
    """Label a y axis of exponents as powers of ten. Past 20 of them, it is logarithmic."""
    low, high = min(np.floor(axes.dataLim.y0), 0), max(np.ceil(axes.dataLim.y1), 0)
    if high - low > 20:
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.yaxis.set_major_locator(SymmetricalLogLocator(linthresh=1, base=10, subs=(1, 3)))
        low, high = 1.4 * low, 1.4 * high
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_ylim(low - 0.2, high + 0.2)
    axes.yaxis.set_major_formatter(lambda power, _: f"$10^{{{power:g}}}$" if power else "1")
    axes.set_ylabel(label)


def log_axis(axes: Axes, label: str) -> None:
    """Make the x axis logarithmic, with plain numbers at its ticks."""
    axes.set(xscale="log", xlabel=label)
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 50 * low else (1,)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_locator(NullLocator())


def row_axis(axes: Axes, names: Sequence[str]) -> None:
    """Make the y axis a list of the names, at 0, 1, … from the top."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def stacked_bars(axes: Axes, parts: pd.DataFrame, looks: dict[str, tuple[str, str]]) -> None:
    """Draw a bar for each row of ``parts``. ``looks`` has each column's colour and hatch."""
    left = np.zeros(len(parts))
    for name, (colour, hatch) in looks.items():
        if name in parts and (widths := parts[name].fillna(0).to_numpy(float)).any():
            places = range(len(parts))
            axes.barh(places, widths, 0.7, left, label=name, fc=colour, hatch=hatch, ec="k", lw=0.5)
            left += widths
    row_axis(axes, parts.index)


def verdict_bars(axes: Axes, counts: pd.DataFrame) -> None:
    """Draw a bar of shares for each row of ``counts``, which has a column per verdict or cause."""
    looks = _OUTCOMES | {"wrong": _OUTCOMES["violation"], "failed": _OUTCOMES["gave_up"]}
    stacked_bars(axes, counts.div(counts.sum(axis=1), axis=0), looks)
    axes.set(xlabel="share of solves", xlim=(0, 1))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend(axes.figure, 4 if axes.figure.bbox.width > 6 * axes.figure.dpi else 2)  # type: ignore[arg-type]
