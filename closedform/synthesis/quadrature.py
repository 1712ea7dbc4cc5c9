"""Integrals over x of the conditional CDFs, which give means and Wasserstein distances."""

import warnings
from dataclasses import dataclass

import numpy as np

from closedform.arithmetic import Array
from closedform.synthesis.marginals import Function, Marginal
from closedform.synthesis.transforms import Transforms

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_PANELS = 1024
_TAIL_HALVINGS = 400
_MAX_ATOMS = 20_000
_MAX_SPREADS = 64
# A tail whose outermost panel holds more than this share of its integral does not converge.
_DIVERGENCE_SHARE = 1e-6


@dataclass(frozen=True)
class Tail:
    """One side of the median: nodes from the outside in, as tail probabilities, and their dx."""

    levels: Array
    widths: Array


class Quadrature:
    """A rule for integrals over x, with panels between the marginal's quantiles.

    Only CDFs are evaluated, so it serves every kind of marginal and transform. Over a discrete
    marginal it is an exact sum.
    """

    def __init__(self, marginal: Marginal, transforms: Transforms) -> None:
        self._marginal, self._transforms = marginal, transforms
        self._median = float(marginal.ppf(0.5))
        levels = half_grid(transforms)
        # Far in a tail, SciPy's quantiles may be infinite or missing; those panels are dropped.
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self._lower = self._tail(marginal.ppf, marginal.cdf, levels, side=-1)
            self._upper = self._tail(marginal.isf, marginal.sf, levels, side=1)
            mean = marginal.mean()
        self._heavy = not np.isfinite(mean)
        if marginal.discrete and not self._heavy:
            self._complete_upper_tail(mean)

    @property
    def levels(self) -> Array:
        """The marginal's CDF at every node."""
        return np.concatenate([self._lower.levels, 1 - self._upper.levels])

    def means(self, rows: Array) -> Array:
        below, above = (self._integrals(terms) for terms in self._terms(rows))
        with np.errstate(invalid="ignore"):
            return self._median + above - below

    def distances(self, rows: Array) -> Array:
        """The integral of |F_i − F_k| for every pair of rows."""
        from scipy.spatial.distance import pdist, squareform  # Slow to load.

        distances = np.zeros((len(rows), len(rows)))
        for terms in self._terms(rows):
            gaps = squareform(pdist(terms, "cityblock"))
            outermost = squareform(pdist(terms[:, : len(_NODES)], "cityblock"))
            distances += self._unless_divergent(gaps, outermost)
        return distances

    def _terms(self, rows: Array) -> tuple[Array, Array]:
        return (
            self._transforms.cdf(rows, self._lower.levels) * self._lower.widths,
            self._transforms.sf(rows, self._upper.levels) * self._upper.widths,
        )

    def _integrals(self, terms: Array) -> Array:
        return self._unless_divergent(terms.sum(axis=1), terms[:, : len(_NODES)].sum(axis=1))

    def _unless_divergent(self, total: Array, outermost: Array) -> Array:
        return np.where(self._heavy & (outermost > _DIVERGENCE_SHARE * total), np.inf, total)

    def _tail(self, quantile: Function, probability: Function, levels: Array, side: int) -> Tail:
        if self._marginal.atoms is not None:
            atoms = self._marginal.atoms
            edges = atoms[side * (atoms - self._median) >= 0]
            nodes, widths = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        elif self._marginal.discrete:
            edges = self._lattice(probability, side)
            # A panel of several values is represented by its two middle ones.
            offsets = np.add.outer(np.diff(edges), [-1, 0]) // 2
            nodes, widths = (edges[:-1, None] + offsets).ravel(), np.diff(edges).repeat(2) / 2
        else:
            edges = np.append(_quantiles(quantile, levels), self._median)
            edges = np.unique(edges[np.isfinite(edges) & (side * (edges - self._median) >= 0)])
            nodes = (edges[:-1, None] + np.outer(np.diff(edges), (_NODES + 1) / 2)).ravel()
            widths = np.outer(np.diff(edges), _WEIGHTS / 2).ravel()
        inward = slice(None, None, -side)
        return Tail(np.nan_to_num(probability(nodes)).clip(0, 1)[inward], widths[inward])

    def _lattice(self, probability: Function, side: int) -> Array:
        """The values on one side of the median, thinned out once there are too many to sum."""
        # Quantiles far out in a heavy discrete tail can take for ever, so walk outwards instead.
        spread = 1 + self._marginal.ppf(0.99) - self._marginal.ppf(0.01)
        reach = 1
        while reach < _MAX_SPREADS * spread and probability(self._median + side * reach) > 1e-15:
            reach *= 2
        near = np.arange(min(reach, _MAX_ATOMS) + 1)
        far = np.geomspace(near[-1], reach, _MAX_ATOMS).round()
        return np.unique(self._median + side * np.append(near, far))

    def _complete_upper_tail(self, mean: float) -> None:
        """Give the outermost node whatever part of the mean lies beyond it."""
        lower, upper = self._lower, self._upper
        if self._marginal.atoms is None and upper.levels.size and upper.levels[0] > 1e-15:
            reached = self._median + upper.levels @ upper.widths - lower.levels @ lower.widths
            upper.widths[0] += max(mean - reached, 0) / upper.levels[0]


def half_grid(transforms: Transforms) -> Array:
    """Levels in (0, 1/2]: evenly spaced, ever finer towards 0, and at the transforms' kinks."""
    even = np.arange(1, _PANELS + 1) / (2 * _PANELS)
    levels = np.concatenate([even, even[0] / 2.0 ** np.arange(_TAIL_HALVINGS), transforms.kinks])
    return np.unique(levels[(levels > 0) & (levels <= 0.5)])


def _quantiles(quantile: Function, levels: Array) -> Array:
    try:
        return np.asarray(quantile(levels))
    except (ArithmeticError, RuntimeError, ValueError):
        # Distributions that invert their CDF numerically give up in the far tail.
        return np.asarray(quantile(levels[levels > 1e-10]))
