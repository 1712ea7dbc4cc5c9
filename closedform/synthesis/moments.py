"""Expectations in each group, as integrals of its CDF or as sums over the marginal's cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # It loads each of its subpackages on first use.

from closedform.arithmetic import Array
from closedform.synthesis.discretization import (
    NODES,
    Discretization,
    continuous_cells,
    discrete_cells,
    gauss_nodes,
    half_grid,
    quantiles,
    scipy_silenced,
    series_remainder,
    split_rough_panels,
)
from closedform.synthesis.marginals import Function, Marginal
from closedform.synthesis.transforms import Transforms

_NEGLIGIBLE, _UNFINISHED_SHARE = 1e-40, 1e-13
# A tail whose outermost panel holds more than this share of its integral does not converge.
_DIVERGENCE_SHARE = 1e-6
_BLOCK_CELLS = 2**22


@dataclass(frozen=True)
class Tail:
    """The nodes on one side of the median, outermost first: tail probabilities and weights."""

    levels: Array
    widths: Array


class Quadrature:
    """A rule for integrals over x, with panels between the marginal's quantiles.

    Only CDFs are evaluated, so it serves every kind of marginal and transform. Over a discrete
    marginal it is an exact sum.
    """

    def __init__(self, marginal: Marginal, transforms: Transforms) -> None:
        self._transforms = transforms
        self._median = float(marginal.ppf(0.5))
        # Far in a tail, SciPy's quantiles may be infinite or missing; those panels are dropped.
        with scipy_silenced():
            mean = marginal.mean()
            if marginal.discrete:
                self._lower, self._upper = self._steps(marginal)
            else:
                self._lower = self._panels(marginal.ppf, marginal.cdf, side=-1)
                self._upper = self._panels(marginal.isf, marginal.sf, side=1)
            if np.isfinite(mean):
                self._complete(mean, np.isinf(marginal.support))
        # Whether each tail may be too heavy for a mean.
        self._heavy = np.isinf(marginal.support) & ~np.isfinite(mean)

    @property
    def levels(self) -> Array:
        """The marginal's CDF at every node."""
        return np.concatenate([self._lower.levels, 1 - self._upper.levels])

    def means(self, rows: Array) -> Array:
        below, above = (
            _unless_divergent(terms.sum(axis=1), terms[:, : len(NODES)].sum(axis=1), heavy)
            for terms, heavy in zip(self._terms(rows), self._heavy, strict=True)
        )
        with np.errstate(invalid="ignore"):
            return self._median + above - below

    def distances(self, rows: Array) -> Array:
        """The integral of |F_i − F_k| for every pair of rows."""
        distance, distances = scipy.spatial.distance, np.zeros((len(rows), len(rows)))
        for terms, heavy in zip(self._terms(rows), self._heavy, strict=True):
            gaps = distance.squareform(distance.pdist(terms, "cityblock"))
            outermost = distance.squareform(distance.pdist(terms[:, : len(NODES)], "cityblock"))
            distances += _unless_divergent(gaps, outermost, heavy)
        return distances

    def _terms(self, rows: Array) -> tuple[Array, Array]:
        return (
            self._transforms.cdf(rows, self._lower.levels) * self._lower.widths,
            self._transforms.sf(rows, self._upper.levels) * self._upper.widths,
        )

    def _panels(self, quantile: Function, probability: Function, side: int) -> Tail:
        edges = np.append(quantiles(quantile, half_grid(self._transforms)), self._median)
        edges = np.unique(edges[np.isfinite(edges) & (side * (edges - self._median) >= 0)])
        if len(edges) < 2:
            return Tail(np.empty(0), np.empty(0))
        spread = abs(quantile(0.25) - self._median)

        def sizes(x: Array, levels: Array) -> tuple[Array, Array]:
            level = levels.max(axis=1)
            return level, level * np.abs(x - self._median).min(axis=1).clip(spread)

        edges, levels = split_rough_panels(edges, probability, sizes)
        widths = gauss_nodes(edges)[1].ravel()[::-side]
        levels = np.nan_to_num(levels.ravel()[::-side]).clip(0, 1)
        return Tail(levels[levels > 0], widths[levels > 0])

    def _steps(self, marginal: Marginal) -> tuple[Tail, Tail]:
        """The stretches between a discrete marginal's values, on which its CDF is flat."""
        cells = discrete_cells(marginal)
        x, below, above = cells.x.ravel(), cells.below[1:-1], cells.above[1:-1]
        left = (x[1:] <= self._median) & (below > _NEGLIGIBLE)
        right = (x[1:] > self._median) & (above > _NEGLIGIBLE)
        widths = np.diff(x)
        return Tail(below[left], widths[left]), Tail(above[right][::-1], widths[right][::-1])

    def _complete(self, mean: float, endless: Array) -> None:
        """Give the outermost node of each heavy tail the part of the mean that lies beyond it."""
        tails = {-1: self._lower, 1: self._upper}
        heavy = []
        for (side, tail), goes_on in zip(tails.items(), endless, strict=True):
            terms = tail.levels * tail.widths
            if goes_on and terms[: len(NODES)].sum() > _UNFINISHED_SHARE * terms.sum():
                heavy.append(side)
                rest = series_remainder(terms)
                tail.widths[0] += rest / tail.levels[0] if np.isfinite(rest) else 0
        if heavy:
            # Some of SciPy's far tails are noise, so the total is made to match its mean.
            reached = self._median + sum(side * t.levels @ t.widths for side, t in tails.items())
            side = heavy[-1]
            tails[side].widths[0] += side * (mean - reached) / tails[side].levels[0]


def _unless_divergent(total: Array, outermost: Array, heavy: bool) -> Array:
    return np.where(heavy & (outermost > _DIVERGENCE_SHARE * total), np.inf, total)


class Mixtures:
    """The grids and sums that all groups share, each computed when it is first needed."""

    def __init__(self, marginal: Marginal, transforms: Transforms, matrix: Array) -> None:
        self.marginal, self.transforms, self.matrix = marginal, transforms, matrix
        self._block = -1, np.empty(0)

    @cached_property
    def quadrature(self) -> Quadrature:
        return Quadrature(self.marginal, self.transforms)

    @cached_property
    def means(self) -> Array:
        return self.quadrature.means(self.matrix)

    @cached_property
    def cells(self) -> Discretization:
        if self.marginal.discrete:
            return discrete_cells(self.marginal)
        return continuous_cells(self.marginal, self.transforms)

    def masses(self, i: int) -> Array:
        """The probability that group i gives to each node of ``cells``."""
        size = max(1, _BLOCK_CELLS // self.cells.x.size)
        first, masses = self._block
        if first != i - i % size:
            first = i - i % size
            masses = node_masses(self.cells, self.transforms, self.matrix[first : first + size])
            self._block = first, masses
        return np.asarray(masses[i - first])


def node_masses(cells: Discretization, transforms: Transforms, rows: Array) -> Array:
    """For each row, the probability of each node. Each cell's total is exact."""
    middle = np.searchsorted(cells.below, 0.5, side="right")
    z, w = cells.below[:middle], cells.above[middle - 1 :][::-1]
    lower, upper = np.diff(transforms.cdf(rows, z)), np.diff(transforms.sf(rows, w))
    if cells.x.shape[1] > 1:
        lower = _spread(lower, transforms.pdf, rows, z)
        upper = _spread(upper, transforms.upper_pdf, rows, w)
    return np.concatenate([lower, upper[:, ::-1]], axis=1).clip(0)


def _spread(
    masses: Array, density: Callable[[Array, Array], Array], rows: Array, edges: Array
) -> Array:
    """Share each cell's probability among its nodes, by Gauss's weights and the density."""
    levels, weights = gauss_nodes(edges)
    shares = density(rows, levels.ravel()).reshape(len(rows), *levels.shape).clip(0)
    shares = np.where(shares.any(axis=2, keepdims=True), shares, 1) * weights / weights[:, :1]
    with np.errstate(under="ignore"):
        shares = shares / shares.sum(axis=2, keepdims=True) * masses[..., None]
    return np.asarray(shares.reshape(len(rows), -1))


@np.errstate(all="ignore")
def total(terms: Array, cut: tuple[bool, bool]) -> float:
    """The sum of a term per node, with what the tails add beyond the last cells."""
    rest = [
        series_remainder(terms[::step])
        for step, goes_on in zip((1, -1), cut, strict=True)
        if goes_on
    ]
    return float(terms.sum() + sum(rest))
