"""Splitting a distribution into groups that mix back to it."""

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array, Indices, read_only
from closedform.labels import Labels, labels_of, pairing
from closedform.limits import check_dense
from closedform.synthesis.conditional import ContinuousConditional, DiscreteConditional
from closedform.synthesis.discretization import half_grid
from closedform.synthesis.marginals import UNIFORM, Marginal, as_marginal
from closedform.synthesis.mixing import mixing_matrix
from closedform.synthesis.moments import Mixtures, Quadrature
from closedform.synthesis.numbers import SynthesisError, finite_values, floats
from closedform.synthesis.pickling import keep_normal_parameters
from closedform.synthesis.seeds import Seed, generator
from closedform.synthesis.transforms import FAMILIES, CustomTransforms, Transforms
from closedform.weights import Weights, check_float_weights

ORDER_TOLERANCE = 1e-12


class Groups:
    """One distribution per group, whose mixture by ``weights`` is the marginal.

    Made by :func:`synthesize`.

    Attributes
    ----------
    weights
        The groups' sizes q.
    matrix
        U, with a row per group and a column per base transform.
    conditionals
        The groups' distributions. They have ``pmf`` if the marginal is discrete, else ``pdf``.
    """

    def __init__(
        self, marginal: Marginal, transforms: Transforms, weights: Array, matrix: Array
    ) -> None:
        keep_normal_parameters()
        self._marginal, self._transforms = marginal, transforms
        self.weights, self.matrix = read_only(weights.copy()), read_only(matrix)
        kind = DiscreteConditional if marginal.discrete else ContinuousConditional
        self._mixtures = Mixtures(marginal, transforms, self.matrix)
        self.conditionals: Sequence[Any] = tuple(
            kind(self._mixtures, i) for i in range(len(matrix))
        )

    def transform(self, z: ArrayLike) -> Array:
        """T(z) = U S(z), with a row per group. Group i has the CDF T_i(F(x))."""
        z = floats(z)
        values = self._transforms.cdf(self.matrix, z.ravel().clip(0, 1)).clip(0, 1)
        values[:, z.ravel() >= 1] = 1
        return values.reshape(len(self.matrix), *z.shape)

    @property
    def is_ordered(self) -> bool:
        """Whether the groups are stochastically ordered as listed: F_1 ≥ F_2 ≥ … everywhere."""
        return not self.out_of_order

    @property
    def out_of_order(self) -> list[int]:
        """Each i at which the CDF of group i + 1 is somewhere above that of group i."""
        return np.flatnonzero(self._neighbour_gaps[1] > ORDER_TOLERANCE).tolist()

    @property
    def coinciding(self) -> list[int]:
        """Each i at which groups i and i + 1 have the same distribution."""
        return np.flatnonzero(np.abs(self._neighbour_gaps).max(axis=0) <= ORDER_TOLERANCE).tolist()

    def wasserstein(self, *, conditionals: bool = False) -> Array:
        """The matrix of W₁ distances between the transforms, or between the ``conditionals``."""
        if conditionals:
            return self._mixtures.quadrature.distances(self.matrix)
        return Quadrature(UNIFORM, self._transforms).distances(self.matrix)

    def assign(self, x: ArrayLike, random_state: Seed = None) -> Indices:
        """Draw a group for each observation, independently, from P(Y = i | X = x).

        If ``x`` follows the marginal, the groups follow ``conditionals`` and their expected sizes
        are ``weights``. Tied values are spread over the whole step that the CDF takes at them.
        """
        rng = generator(random_state)
        values = finite_values(x, "x")
        z = self._marginal.cdf(values.ravel())
        if self._marginal.discrete:
            z = z - rng.random(len(z)) * self._marginal.density(values.ravel())
        components = self._transforms.source(np.clip(z, 0, 1), rng)

        groups = np.empty(len(z), dtype=np.intp)
        order = np.argsort(components, kind="stable")
        used, starts = np.unique(components[order], return_index=True)
        for j, members in zip(used, np.split(order, starts)[1:], strict=True):
            shares = self.weights * self.matrix[:, j]
            groups[members] = rng.choice(len(shares), size=len(members), p=shares / shares.sum())
        return groups.reshape(values.shape)

    @cached_property
    def _neighbour_gaps(self) -> Array:
        """The least and the greatest F_(i+1) − F_i, for each i."""
        if self._marginal.discrete:
            z = self._mixtures.quadrature.levels
        else:
            half = half_grid(self._transforms)
            half = half[half > ORDER_TOLERANCE**2]
            z = np.concatenate([half, 1 - half])
        gaps = np.diff(self.transform(z), axis=0)
        return np.array([gaps.min(axis=1, initial=0), gaps.max(axis=1, initial=0)])


def synthesize(
    marginal: Any,
    weights: Weights,
    family: str | Sequence[Any] = "beta",
    method: str | ArrayLike = "trace",
    *,
    components: int | None = None,
    base_weights: Weights | None = None,
    normalize: bool = False,
) -> Groups:
    """Split a distribution into one per group, so that their mixture is the original.

    Parameters
    ----------
    marginal
        A SciPy distribution, frozen or new-style, continuous or discrete, or an array of samples.
    weights
        The groups' relative sizes q.
    family
        ``"beta"`` (smooth, overlapping groups), ``"uniform"`` (sharp ones), or a sequence of base
        transforms: SciPy distributions on [0, 1] or vectorised CDFs.
    method
        ``"trace"``, ``"permuted"``, ``"volume"``, ``"monotone"`` or any feasible matrix. Only
        ``"monotone"`` always keeps the groups in stochastic order. With the built-in families the
        first three tie in trace and |det|, and differ only in which group takes which transform.
    components
        How many transforms of a built-in family ``"monotone"`` mixes; by default one per group.
        More separate the groups more sharply.
    base_weights
        The weights p of the user's own transforms; equal by default.
    normalize
        Divide ``weights`` by their sum, whatever that is.

    Returns
    -------
    Groups
        The mixing matrix, and a distribution for each group.

    Raises
    ------
    WeightsError
        If ``weights`` or ``base_weights`` is not a probability vector.
    SynthesisError
        If the marginal, the family or the method is not valid, or they do not go together.

    Examples
    --------
    >>> from scipy import stats
    >>> groups = synthesize(stats.norm(), [0.5, 0.5], family="uniform")
    >>> [round(group.mean(), 4) for group in groups.conditionals]
    [-0.7979, 0.7979]
    """
    q = check_float_weights(weights, "weights", normalize=normalize)
    if components is not None and not (isinstance(components, Integral) and components >= 1):
        raise SynthesisError(f"components is {components!r}; it must be a positive integer")
    groups, columns = labels_of(weights), None
    if isinstance(family, str):
        if family not in FAMILIES:
            raise SynthesisError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
        if base_weights is not None:
            raise SynthesisError(f"family {family!r} has equal weights; leave out base_weights")
        size = components or (np.shape(method)[1] if np.ndim(method) == 2 else len(q))
        check_dense(size)
        transforms = FAMILIES[family](size)
    else:
        by_group = groups if isinstance(method, str) and method == "trace" else None
        members, base_weights, columns = _own_family(family, base_weights, by_group)
        transforms = CustomTransforms(members, base_weights)
        if components not in (None, transforms.size):
            raise SynthesisError(f"components is {components}, but family has {transforms.size}")
    if not isinstance(method, str) and np.ndim(method) == 2:
        rows = pairing(groups, "weights", labels_of(method), "the matrix's rows")
        order = pairing(
            columns, "the base transforms", labels_of(method, 1), "the matrix's columns"
        )
        method = finite_values(method, "matrix")[rows][:, order]
    matrix = mixing_matrix(method, transforms.weights, q)
    return Groups(as_marginal(marginal), transforms, q, matrix)


def _own_family(family: Any, weights: Weights, groups: Labels) -> tuple[list[Any], Weights, Labels]:
    """The user's transforms, their weights and their labels, in the order of ``groups`` if any.

    Only the method "trace" pairs the i-th group with the i-th transform.
    """
    members, labels, name = list(family), labels_of(family), "family"
    if weights is not None:
        order = pairing(labels, name, labels_of(weights), "base_weights")
        if labels is None:
            labels, name = labels_of(weights), "base_weights"
        weights = check_float_weights(weights, "base_weights")[order]
        if len(weights) != len(members):
            raise SynthesisError(
                f"there are {len(members)} base transforms but {len(weights)} base_weights"
            )
    order = pairing(groups, "weights", labels, name)
    members = [members[j] for j in np.arange(len(members))[order]]
    return members, None if weights is None else weights[order], labels
