"""Expectations in each group, as sums over the marginal's cells."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from closedform.arithmetic import Array
from closedform.synthesis.discretization import (
    Discretization,
    continuous_cells,
    discrete_cells,
    gauss_nodes,
    series_remainder,
)
from closedform.synthesis.marginals import Marginal
from closedform.synthesis.quadrature import Quadrature
from closedform.synthesis.transforms import Transforms

_BLOCK_CELLS = 2**22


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
