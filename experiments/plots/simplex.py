"""Drawing a solution: the simplex inside the standard one, or a heat map."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d import Axes3D
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
from scipy import sparse

import closedform as cf
from experiments.plots.canvas import SERIES, legend, plain
from models.answer import Array

_CORNERS = {
    3: np.array([[0, 0], [1, 0], [0.5, 0.75**0.5]]),
    4: np.array([[0, 0, 0], [1, 0, 0], [0.5, 0.75**0.5, 0], [0.5, 12**-0.5, (2 / 3) ** 0.5]]),
}
_MAX_PIXELS = 200
_MAX_LABELS = 30


def draw_solutions(
    solutions: dict[str, cf.Solution], p: Array, labels: Sequence[str] | None = None
) -> Figure:
    """A figure with a panel for each solution, titled with its key.

    For 3 or 4 weights it shows the simplex around p, and otherwise a heat map of the matrix.
    ``labels`` names the weights.
    """
    n = len(p)
    figure = Figure(figsize=(5.4 * len(solutions), 5.2), layout="constrained")
    for k, (title, solution) in enumerate(solutions.items(), 1):
        axes = figure.add_subplot(1, len(solutions), k, projection="3d" if n == 4 else None)
        axes.set_title(title)
        if n in _CORNERS:
            names = [plain(label) for label in labels or [f"e{j}" for j in range(n)]]
            _simplex(axes, solution.matrix.toarray().astype(float), p.astype(float), names)
        else:
            _heat_map(axes, solution.matrix, labels)
    legend(figure)
    return figure


def draw_triangle(p: Array, q: Array) -> Figure:
    """A labelled figure that explains the problem on three weights, with its optimal solution."""
    figure = Figure(figsize=(4.6, 4.2), layout="constrained")
    axes, corners = figure.subplots(), _CORNERS[3]
    vertices, centre = cf.max_trace(p, q).matrix.toarray() @ corners, p @ corners
    axes.fill(*corners.T, facecolor="#f4f4f4", edgecolor="#888888", label="all probability vectors")
    axes.fill(
        *vertices.T,
        color=SERIES[0],
        alpha=0.25,
        label="the optimal simplex: its vertices are the rows of U",
    )
    axes.plot(*vertices[[0, 1, 2, 0]].T, "o-", color=SERIES[0])
    axes.plot(*centre, "*", color=SERIES[1], ms=18, zorder=3, label="p = q₁u₁ + q₂u₂ + q₃u₃")
    axes.annotate("p", centre, (0, -21), textcoords="offset points", ha="center", fontsize=14)
    for i, vertex, weight in zip("₁₂₃", vertices, q, strict=True):
        axes.plot(*np.transpose([centre, vertex]), ":", color=SERIES[1])
        x, y = vertex[0], vertex[1] + (0.05 if vertex[1] else -0.07)
        axes.text(x, y, f"u{i}", color=SERIES[0], ha="center", va="center", fontsize=14)
        x, y = centre + 0.45 * (vertex - centre)
        box = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.15"}
        axes.text(x, y, f"q{i} = {weight:g}", ha="center", va="center", bbox=box)
    axes.set(aspect="equal", xlim=(-0.05, 1.05), ylim=(-0.11, 0.88))
    axes.set_axis_off()
    legend(figure, 1)
    return figure


def _simplex(axes: Axes3D, u: Array, p: Array, names: list[str]) -> None:
    corners = _CORNERS[len(p)]
    vertices, centre = u @ corners, corners.mean(axis=0)
    for pair in map(list, combinations(range(len(p)), 2)):
        axes.plot(*corners[pair].T, color="#888888", linewidth=1, label="standard simplex")
        axes.plot(*vertices[pair].T, color=SERIES[0], marker="o", markersize=5, label="rows of U")
    axes.plot(*(p @ corners)[:, None], "*", color=SERIES[1], markersize=14, label="barycenter p")
    for name, corner in zip(names, corners, strict=True):
        axes.text(*(centre + 1.14 * (corner - centre)), name, ha="center", va="center")
    if len(p) == 3:
        axes.fill(*vertices.T, color=SERIES[0], alpha=0.25)
        axes.set(aspect="equal", xlim=(-0.2, 1.2), ylim=(-0.12, 1))
    else:
        faces = [vertices[list(face)] for face in combinations(range(4), 3)]
        axes.add_collection3d(Poly3DCollection(faces, color=SERIES[0], alpha=0.12))
        axes.set_box_aspect(np.ptp(corners, axis=0), zoom=1.2)
        axes.view_init(elev=18, azim=-42)
    axes.set_axis_off()


def _heat_map(axes: Axes, matrix: cf.StructuredMatrix, labels: Sequence[str] | None) -> None:
    """Draw the entries. Past 200 rows a pixel stands for a block, so U is never made dense."""
    n = matrix.shape[0]
    pixels = min(n, _MAX_PIXELS)
    block = np.arange(n) * pixels // n
    pivots, left, right = (v.astype(float) for v in (matrix.pivots, matrix.left, matrix.right))
    image = sparse.coo_array((pivots, (block, block[matrix.columns])), (pixels, pixels)).toarray()
    image += np.outer(np.bincount(block, left), np.bincount(block, right))
    image /= np.bincount(block)[:, None]
    extent = (-0.5, n - 0.5, n - 0.5, -0.5)
    shown = axes.imshow(image, cmap="Blues", norm=PowerNorm(0.4, 0, 1), extent=extent)
    quantity = "entry of U" if pixels == n else "mean row sum in a block of U"
    axes.figure.colorbar(shown, label=quantity, shrink=0.8, ticks=[0, 0.01, 0.1, 0.3, 0.6, 1])
    axes.set(xlabel="corner j", ylabel="vertex i")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    if labels and n <= _MAX_LABELS:
        names = list(map(plain, labels))
        rotation = 90 if max(map(len, names)) > 2 else 0
        axes.set_xticks(range(n), names, fontsize=8, rotation=rotation)
        axes.set_yticks(range(n), names, fontsize=8)
