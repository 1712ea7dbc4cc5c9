"""Cutting a marginal into small cells, so that a sum over them approximates an integral."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

import numpy as np

from closedform.arithmetic import Array
from closedform.synthesis.marginals import Function, Marginal
from closedform.synthesis.transforms import Transforms

NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)
_PANELS = 1024
_TAIL_HALVINGS = 400
_SINGLE_VALUES, _WIDE_CELLS, _MAX_SPREADS = 20_000, 8_000, 2**30
_FAR = 1e-10
"""Below this tail probability, SciPy's quantiles are checked before they are trusted."""
_REMAINDER_PANELS = 8
_MISFIT, _MOST_PANELS = 1e-8, 100_000
# From a function's values at the nodes to those of their interpolating polynomial at both ends.
_TO_ENDS = np.linalg.solve(np.vander(NODES).T, np.vander([-1.0, 1.0], len(NODES)).T)


class AccuracyWarning(UserWarning):
    """A moment may be less accurate than the manual says."""


@dataclass(frozen=True)
class Discretization:
    """Cells in ascending order, each with a row of nodes."""

    x: Array
    below: Array
    """The marginal's probability below each edge. There is one edge more than there are cells."""
    above: Array
    """The probability above each edge, which keeps its digits in the upper tail."""
    spans: Array
    """The length, or the number of values, that each node stands for."""
    cut: tuple[bool, bool]
    """Whether each tail goes on past the cells. If so, the last cells grow by a constant factor."""


def half_grid(transforms: Transforms) -> Array:
    """Levels in (0, 1/2]: evenly spaced, ever finer towards 0, and at the transforms' kinks."""
    even = np.arange(1, _PANELS + 1) / (2 * _PANELS)
    levels = np.concatenate([even, even[0] / 2.0 ** np.arange(_TAIL_HALVINGS), transforms.kinks])
    return np.unique(levels[(levels > 0) & (levels <= 0.5)])


def gauss_nodes(edges: Array) -> tuple[Array, Array]:
    """Gauss's nodes and weights, with a row per panel."""
    widths = np.diff(edges)
    return edges[:-1, None] + np.outer(widths, (NODES + 1) / 2), np.outer(widths, WEIGHTS / 2)


def quantiles(quantile: Function, levels: Array) -> Array:
    """The quantiles at these levels, with NaN far in the tail if SciPy gives up there."""
    try:
        return np.asarray(quantile(levels), dtype=float)
    except (ArithmeticError, RuntimeError, ValueError):
        x = np.full(levels.shape, np.nan)
        x[levels > _FAR] = quantile(levels[levels > _FAR])
        return x


def split_rough_panels(
    edges: Array, function: Function, sizes: Callable[[Array, Array], tuple[Array, Array]]
) -> tuple[Array, Array]:
    """Halve panels until a polynomial fits ``function`` on each, and so Gauss's rule is accurate.

    A gap in a marginal is a jump in its quantiles and a kink in its CDF. ``sizes`` takes the
    points and the values at each panel's ends. It returns the panel's tail probability, and the
    area against which its error is measured. The result is the new edges, and the function's values
    at the nodes of each panel.
    """
    ends = np.column_stack([edges[:-1], edges[1:]])
    starts: list[Array] = []
    found: list[Array] = []
    while len(ends):
        widths = ends[:, 1] - ends[:, 0]
        values = function(ends[:, :1] + np.outer(widths, (NODES + 1) / 2))
        points, places = np.unique(ends, return_inverse=True)
        at_ends = function(points)[places].reshape(ends.shape)
        rounding = 64 * np.spacing(np.abs(at_ends).max(axis=1))
        misfit = np.abs(values @ _TO_ENDS - at_ends).max(axis=1) - rounding
        level, area = sizes(ends, at_ends)
        rough = (misfit * widths > _MISFIT * area) & (widths > 1e3 * np.spacing(abs(ends[:, 0])))
        # Far out SciPy's values are noisy, so only an unmistakable misfit counts there. The
        # outermost panels stay as they are, since the rest of a tail is extrapolated from them.
        is_plain = (level > _FAR**2) & (misfit > 0.02 * np.ptp(at_ends, axis=1))
        rough &= (level > 100 * _FAR) | is_plain
        if sum(len(part) for part in starts) + len(ends) + rough.sum() > _MOST_PANELS:
            message = "the marginal is too irregular for moments to reach an accuracy of 1e-6"
            warnings.warn(message, AccuracyWarning, stacklevel=2)
            rough[:] = False
        starts.append(ends[~rough, 0])
        found.append(values[~rough])
        low, high = ends[rough].T
        ends = np.column_stack([low, middle := (low + high) / 2, middle, high]).reshape(-1, 2)
    order = np.concatenate(starts).argsort()
    return np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(found)[order]


@contextmanager
def scipy_silenced() -> Iterator[None]:
    """Hide SciPy's warnings about the far tails, which are dealt with here, but show our own."""
    with np.errstate(all="ignore"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", AccuracyWarning)
        yield
    for warning in caught[:1]:
        warnings.warn(warning.message, stacklevel=3)


def continuous_cells(marginal: Marginal, transforms: Transforms) -> Discretization:
    """A cell between each two levels of probability, with the quantiles at Gauss's nodes."""
    grid = half_grid(transforms)
    low, high = np.isinf(marginal.support).tolist()
    with scipy_silenced():
        z, lower = _half(grid, marginal.ppf, marginal.cdf, low)
        w, upper = _half(grid, marginal.isf, marginal.sf, high)
        x = np.concatenate([lower, upper[::-1, ::-1]])
        masses = np.concatenate([gauss_nodes(z)[1], gauss_nodes(w)[1][::-1]])
        spans = masses / marginal.density(x)
    w = w[-2::-1]
    return Discretization(x, np.append(z, 1 - w), np.append(1 - z, w), spans, (low, high))


def _half(
    edges: Array, quantile: Function, probability: Function, is_endless: bool
) -> tuple[Array, Array]:
    """The edges and nodes of one side, as far out as SciPy's quantiles can be trusted."""
    median, quartile = quantile(np.array([0.5, 0.25]))

    def sizes(levels: Array, x: Array) -> tuple[Array, Array]:
        distance = np.abs(x - median).max(axis=1).clip(abs(quartile - median))
        return levels[:, 0], levels[:, 0] * distance

    edges, x = split_rough_panels(edges, partial(quantiles, quantile), sizes)
    levels = gauss_nodes(edges)[0]
    bad = ~np.isfinite(x)
    far = (levels < _FAR) & ~bad
    bad[far] = ~np.isclose(probability(x[far]), levels[far], rtol=1e-3, atol=0)
    first = np.flatnonzero(bad.any(axis=1)).max(initial=-1) + 1
    if is_endless:
        return edges[first:], x[first:]
    # No series stands for the rest of a bounded tail, so it gets the last value that is trusted.
    return np.append(0, edges[first:]), np.vstack([np.full(len(NODES), x[first, 0]), x[first:]])


@np.errstate(all="ignore")
def discrete_cells(marginal: Marginal, bounds: tuple[float, ...] = ()) -> Discretization:
    """A cell per value. Far out, two values stand for a run of many, which ``bounds`` splits."""
    if marginal.atoms is not None:
        x, spans, cut = marginal.atoms, np.ones(len(marginal.atoms)), (False, False)
    else:
        middle = np.round(marginal.ppf(0.5) - marginal.loc)
        (down, low), (up, high) = (_distances(marginal, middle, side) for side in (-1, 1))
        starts = np.concatenate([middle - down, middle + 1 + up])
        splits = np.floor(np.add.outer(np.subtract(bounds, marginal.loc), [0, 1, 2])).ravel()
        starts = np.union1d(starts, splits[(splits > starts.min()) & (splits < starts.max())])
        x, spans = _representatives(starts)
        x, cut = x + marginal.loc, (low, high)
    masses = np.nan_to_num(marginal.density(x)) * spans
    below = np.append(_beyond(masses) if cut[0] else 0, masses).cumsum()
    above = np.append(_beyond(masses[::-1]) if cut[1] else 0, masses[::-1]).cumsum()[::-1]
    below, above = below / (below[-1] + above[-1]), above / (above[0] + below[0])
    return Discretization(x[:, None], below, above, spans[:, None], cut)


def _distances(marginal: Marginal, middle: float, side: int) -> tuple[Array, bool]:
    """How many values lie between the median and each edge, and whether more lie past the last."""
    # Quantiles far out in a heavy discrete tail can take for ever, so walk outwards instead.
    room = np.round(abs(marginal.support[side > 0] - marginal.loc - middle))
    tail = marginal.sf if side > 0 else marginal.cdf
    spread = 1 + abs(marginal.ppf(0.5 + side / 10) - marginal.loc - middle)
    reach = min(room, 1)
    while reach < min(room, _MAX_SPREADS * spread):
        x = middle + side * reach + marginal.loc
        if not (marginal.density(x) > 0 or tail(x) > _FAR):
            room = reach
        reach = min(2 * reach, room)
    near = np.arange(min(reach, _SINGLE_VALUES) + 1)
    far = np.geomspace(near[-1], reach, _WIDE_CELLS).round() if reach > near[-1] else near
    return np.union1d(near, far), bool(reach < room)


def _representatives(starts: Array) -> tuple[Array, Array]:
    """For each run of integers, the two that best share its mean and variance, and their spans."""
    widths = np.diff(starts)
    inset = np.round((widths - 1) / 2 - np.sqrt((widths**2 - 1) / 12))
    nodes = np.concatenate([starts[:-1] + inset, starts[1:] - 1 - inset])
    values, where = np.unique(nodes, return_inverse=True)
    return values, np.bincount(where, np.tile(widths / 2, 2))


def _beyond(terms: Array) -> float:
    return float(np.nan_to_num(series_remainder(terms), posinf=0))


@np.errstate(all="ignore")
def series_remainder(terms: Array) -> Array:
    """Extrapolate the sum of the terms before the first, as a geometric series. It may diverge."""
    block = _REMAINDER_PANELS * len(NODES)
    outer, inner = (terms[..., k : k + block].sum(axis=-1) for k in (0, block))
    decay = outer / inner
    rest = np.where(decay < 1 - 1e-5, outer * decay / (1 - decay), outer * np.inf)
    return np.where(np.abs(outer) > 1e-14 * np.abs(terms).sum(axis=-1), rest, 0)
