"""Drawing synthesized groups: their transforms and their CDFs."""

from collections.abc import Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import closedform as cf
from experiments.plots.canvas import MARKERS, SERIES, legend, panels, plain
from models.answer import Array

_MAX_NAMED = 12


def draw_groups(groups: cf.Groups, x: Array, labels: Sequence[str], quantity: str) -> Figure:
    """A figure of the groups' transforms, and of their CDFs at the values x of ``quantity``."""
    figure, (pair,) = panels(1, 2, width=4.6, height=4)
    plot_groups(pair, groups, x, labels)
    pair[0].set_title("Transforms")
    pair[1].set(title="Distributions", xlabel=plain(quantity))
    legend(figure, 5)
    return figure


def plot_groups(pair: Sequence[Axes], groups: cf.Groups, x: Array, labels: Sequence[str]) -> None:
    """Draw the groups' transforms on the first axes, and their CDFs at x on the second."""
    n, z = len(labels), np.linspace(0, 1, 401)
    colours = SERIES if n < len(SERIES) else matplotlib.colormaps["viridis"](np.linspace(0, 0.9, n))
    cdfs = np.array([group.cdf(x) for group in groups.conditionals])
    steps = "steps-post" if hasattr(groups.conditionals[0], "pmf") else "default"
    for axes, points, curves, style in zip(
        pair, (z, x), (groups.transform(z), cdfs), ("default", steps), strict=True
    ):
        for i, curve in enumerate(curves):
            name = plain(labels[i]) if n <= _MAX_NAMED or i in (0, n - 1) else None
            (line,) = axes.plot(points, curve, label=name, drawstyle=style, color=colours[i])
            if name:
                line.set(marker=MARKERS[i % len(MARKERS)], ms=4, markevery=(0.03 * (i % 5), 0.2))
        axes.plot(points, groups.weights @ curves, "k--", lw=1, label="mixture", drawstyle=style)
    pair[0].set(xlabel="z", ylabel="T(z)")
    pair[1].set(xlabel="x", ylabel="F(x | group)")
