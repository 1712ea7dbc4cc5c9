"""The dual problem (D) and the optimality conditions."""

from dataclasses import astuple, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from closedform.arithmetic import Array, Number, constant, read_only, scalar
from closedform.labels import Labels, axis_labels, labels_of, pairing
from closedform.limits import check_dense
from closedform.matrix import StructuredMatrix
from closedform.missing import missing_as_nan
from closedform.weights import Weights, check_weights


@dataclass(frozen=True, eq=False)
class DualSolution:
    """One optimum of (D). There are always others, so compare duals by their objective."""

    alpha: Array
    beta: Array
    objective: Number
    _q: Array = field(repr=False)

    @np.errstate(over="ignore", under="ignore")
    def gamma(self) -> Array:
        """The dense slack matrix Γ = qαᵀ + β1ᵀ − I, for n up to 20,000."""
        q = self._q
        check_dense(len(q))
        gamma = np.repeat(self.beta[:, None], len(q), axis=1)
        for j in np.flatnonzero(self.alpha):
            gamma[:, j] += q / q[j]  # Unlike q * alpha[j], this is exactly 1 on the diagonal.
        gamma[np.diag_indices(len(q))] -= 1
        return gamma


@dataclass(frozen=True)
class KKTResiduals:
    """By how much a primal-dual pair breaks each optimality condition; all 0 at an optimum.

    Stationarity has no entry, because it defines Γ.
    """

    row_sum: Number
    """The largest entry of |U1 − 1|."""
    barycenter: Number
    """The largest entry of |Uᵀq − p|."""
    nonnegativity: Number
    """How far the least entry of U is below 0."""
    dual_feasibility: Number
    """How far the least entry of Γ is below 0."""
    complementary_slackness: Number
    """|Σ u_ij γ_ij|."""

    @property
    def largest(self) -> Number:
        return scalar(np.max(astuple(self)))


@np.errstate(over="ignore", under="ignore")
def dual(p: Weights, q: Weights, *, normalize: bool = False) -> DualSolution:
    """Solve (D): minimise pᵀα + 1ᵀβ subject to qαᵀ + β1ᵀ ≥ I, in O(n).

    Where p < q, α = 1/q and β = 0. Elsewhere α = 0 and β = 1.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    DualSolution
        α, β and the objective.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.

    Examples
    --------
    >>> solution = dual([0.5, 0.5], [0.2, 0.8])
    >>> solution.alpha, solution.beta, solution.objective
    (array([0.  , 1.25]), array([1., 0.]), 1.625)
    """
    p, q = check_weights(p, q, normalize=normalize)
    zero, one = constant(0, p), constant(1, p)
    short = p < q
    alpha = np.full(len(p), zero)
    alpha[short] = 1 / q[short]
    beta = np.where(short, zero, one)
    objective = scalar((p[short] / q[short]).sum() + beta.sum())
    return DualSolution(read_only(alpha), read_only(beta), objective, q.copy())


@np.errstate(all="ignore")
def kkt_residuals(
    p: Weights,
    q: Weights,
    u: StructuredMatrix | ArrayLike,
    alpha: ArrayLike,
    beta: ArrayLike,
    *,
    normalize: bool = False,
) -> KKTResiduals:
    """Measure how far candidates for (P) and (D) are from being optimal.

    Γ is never formed, so a :class:`StructuredMatrix` is checked in O(n). Labels on ``u``,
    ``alpha`` and ``beta`` are paired as those of ``q`` are; a missing entry counts as NaN.

    Parameters
    ----------
    p, q
        Probability vectors of one length. ``Fraction`` weights give exact results.
    u
        The candidate for (P), of shape (n, n).
    alpha, beta
        The candidate for (D), each of length n.
    normalize
        Divide each vector by its sum, whatever that is.

    Returns
    -------
    KKTResiduals
        The largest violation of each optimality condition.

    Raises
    ------
    WeightsError
        If p or q is not a probability vector, or their lengths differ.
    ValueError
        If a candidate has the wrong shape.

    Examples
    --------
    >>> p, q = [0.5, 0.5], [0.25, 0.75]
    >>> kkt_residuals(p, q, [[1, 0], [0, 1]], alpha=[0, 0], beta=[1, 1]).barycenter
    0.25
    """
    columns, rows = axis_labels(labels_of(p, beside=q), labels_of(q, beside=p))
    p, q = check_weights(p, q, normalize=normalize)
    n = len(p)
    if not isinstance(u, StructuredMatrix):
        u = _aligned(u, "u", rows, columns)
    alpha, beta = _aligned(alpha, "alpha", columns), _aligned(beta, "beta", rows)
    for name, value, shape in (("u", u, (n, n)), ("alpha", alpha, (n,)), ("beta", beta, (n,))):
        if value.shape != shape:
            raise ValueError(f"{name} has shape {value.shape}, but n = {n} needs {shape}")

    row_sums, barycenter = u @ np.full(n, constant(1, p)), q @ u
    # As q >= 0, row i of Γ is least on the diagonal or in the column of the least alpha.
    least_gamma = np.minimum(q * alpha - 1, q * alpha.min()) + beta
    slackness = barycenter @ alpha + beta @ row_sums - u.diagonal().sum()
    return KKTResiduals(
        row_sum=scalar(np.abs(row_sums - 1).max()),
        barycenter=scalar(np.abs(barycenter - p).max()),
        nonnegativity=_shortfall(u.min()),
        dual_feasibility=_shortfall(least_gamma.min()),
        complementary_slackness=scalar(abs(slackness)),
    )


def _aligned(values: ArrayLike, name: str, *axes: Labels) -> Array:
    array = missing_as_nan(values)
    for axis, wanted in enumerate(axes[: array.ndim]):
        order = pairing(wanted, "the weights", labels_of(values, axis), name)
        array = array[:, order] if axis else array[order]
    return array


def _shortfall(least: Number) -> Number:
    return scalar(least - least if least >= 0 else -least)
