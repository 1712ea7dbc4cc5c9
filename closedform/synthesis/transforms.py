"""Base transforms: CDFs S_1..S_m on [0, 1] whose p-mixture is the uniform law."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy  # It loads each of its subpackages on first use.

from closedform.arithmetic import Array, Indices
from closedform.synthesis.numbers import SynthesisError

COHERENCE_TOLERANCE = 1e-9
_CHUNK_CELLS = 2**22
_SMALL = 1e-290


class Transforms(ABC):
    """A family of base transforms, and their mixtures.

    ``rows`` is a matrix with one mixture a row. Results have a row per mixture and a column per
    point. The upper tail is addressed by w = 1 − z, which keeps its digits where z would round
    to 1.
    """

    def __init__(self, weights: Array) -> None:
        self.weights = weights
        self.size = len(weights)
        self.kinks: Array = np.empty(0)

    @abstractmethod
    def cdf(self, rows: Array, z: Array) -> Array:
        """T(z)."""

    @abstractmethod
    def pdf(self, rows: Array, z: Array) -> Array:
        """T′(z)."""

    @abstractmethod
    def draw(self, components: Indices, rng: np.random.Generator) -> Array:
        """One z from each of the given components."""

    @abstractmethod
    def source(self, z: Array, rng: np.random.Generator) -> Indices:
        """For each z, a component drawn from those that could have produced it."""

    def sf(self, rows: Array, w: Array) -> Array:
        """1 − T(1 − w). By default the family is its own mirror image."""
        return self.cdf(rows[:, ::-1], w)

    def upper_pdf(self, rows: Array, w: Array) -> Array:
        """T′(1 − w)."""
        return self.pdf(rows[:, ::-1], w)

    @np.errstate(all="ignore")
    def log_tail(self, row: Array, logs: Array, side: int) -> Array:
        """The logarithm of ``cdf`` (side −1) or ``sf`` (side 1), from that of its argument."""
        levels = np.exp(logs).clip(_SMALL)
        tail = (self.sf if side > 0 else self.cdf)(row[None], levels)[0]
        # By default a transform is linear where its argument underflows.
        return np.asarray(np.log(tail / levels) + logs)

    @np.errstate(all="ignore")
    def log_slope(self, row: Array, logs: Array, side: int) -> Array:
        """The logarithm of ``pdf`` (side −1) or ``upper_pdf`` (side 1), from that of the level."""
        return np.log((self.upper_pdf if side > 0 else self.pdf)(row[None], np.exp(logs))[0])

    def support(self, row: Array) -> tuple[float, float]:
        """The ends, in z, of one mixture's support."""
        return 0.0, 1.0


class UniformTransforms(Transforms):
    """S_j is the CDF of the uniform law on the j-th of m equal pieces of [0, 1]."""

    def __init__(self, size: int) -> None:
        super().__init__(np.full(size, 1 / size))
        self.kinks = np.arange(size + 1) / size

    def cdf(self, rows: Array, z: Array) -> Array:
        return np.array([np.interp(z, self.kinks, np.append(0, row.cumsum())) for row in rows])

    def pdf(self, rows: Array, z: Array) -> Array:
        return np.where(np.isnan(z), np.nan, self.size * rows[:, self._piece(z)])

    def draw(self, components: Indices, rng: np.random.Generator) -> Array:
        return (components + rng.random(components.shape)) / self.size

    def source(self, z: Array, rng: np.random.Generator) -> Indices:
        return self._piece(z)

    def support(self, row: Array) -> tuple[float, float]:
        used = np.flatnonzero(row)
        return self.kinks[used[0]], self.kinks[used[-1] + 1]

    def _piece(self, z: Array) -> Indices:
        return np.searchsorted(self.kinks[1:-1], z, side="right")


class BetaTransforms(Transforms):
    """S_j is the CDF of the j-th smallest of m uniform draws, Beta(j, m − j + 1)."""

    def __init__(self, size: int) -> None:
        super().__init__(np.full(size, 1 / size))

    def cdf(self, rows: Array, z: Array) -> Array:
        betainc = scipy.special.betainc
        return _mix(rows, z, lambda j, z: betainc(j[:, None] + 1, self.size - j[:, None], z))

    def pdf(self, rows: Array, z: Array) -> Array:
        beta = scipy.stats.beta
        return _mix(rows, z, lambda j, z: beta.pdf(z, j[:, None] + 1, self.size - j[:, None]))

    def log_tail(self, row: Array, logs: Array, side: int) -> Array:
        # The j-th smallest is below z when at least j of the m draws are.
        return _log_bernstein(np.append(0, row[::-side].cumsum()), logs)

    def log_slope(self, row: Array, logs: Array, side: int) -> Array:
        return _log_bernstein(self.size * row[::-side], logs)

    def draw(self, components: Indices, rng: np.random.Generator) -> Array:
        return np.asarray(rng.beta(components + 1, self.size - components))

    def source(self, z: Array, rng: np.random.Generator) -> Indices:
        # The rank of z among m uniform draws is the number of the other m − 1 below it.
        return rng.binomial(self.size - 1, z)


class CustomTransforms(Transforms):
    """The user's own transforms: SciPy distributions on [0, 1], or vectorised functions.

    A bare function has no density or inverse of its own, so those are found numerically.
    """

    _STEP = 1e-6

    def __init__(self, members: Sequence[Any], weights: Array | None) -> None:
        if not members:
            raise SynthesisError("family is empty; it needs at least one base transform")
        super().__init__(np.full(len(members), 1 / len(members)) if weights is None else weights)
        self._members = members
        self._cdfs = [getattr(member, "cdf", member) for member in members]
        self._check_coherence()

    def cdf(self, rows: Array, z: Array) -> Array:
        return _mix(rows, z, lambda used, z: np.array([self._cdfs[j](z) for j in used]))

    def sf(self, rows: Array, w: Array) -> Array:
        return _mix(rows, w, lambda used, w: np.array([self._sf(j, w) for j in used]))

    def pdf(self, rows: Array, z: Array) -> Array:
        return _mix(rows, z, lambda used, z: np.array([self._pdf(j, z) for j in used]))

    def upper_pdf(self, rows: Array, w: Array) -> Array:
        return self.pdf(rows, 1 - w)

    def draw(self, components: Indices, rng: np.random.Generator) -> Array:
        z = rng.random(components.shape)
        for j in np.unique(components):
            chosen = components == j
            quantile = self._method(j, "ppf", "icdf")
            z[chosen] = quantile(z[chosen]) if quantile else crossing(self._cdfs[j], z[chosen])
        return z

    def source(self, z: Array, rng: np.random.Generator) -> Indices:
        shares = self.pdf(np.diag(self.weights), z).cumsum(axis=0)
        return np.asarray((shares[:-1] <= rng.random(len(z)) * shares[-1]).sum(axis=0))

    def _method(self, j: int, *names: str) -> Any:
        member = self._members[j]
        return next((getattr(member, name) for name in names if hasattr(member, name)), None)

    def _sf(self, j: int, w: Array) -> Array:
        survival, density = self._method(j, "sf", "ccdf"), self._method(j, "pdf")
        values = survival(1 - w) if survival else 1 - self._cdfs[j](1 - w)
        # 1 − w keeps few digits of a tiny w, and the midpoint rule keeps them all.
        return np.where(w < 1e-8, w * density(1 - w / 2), values) if density else values

    def _pdf(self, j: int, z: Array) -> Array:
        if density := self._method(j, "pdf"):
            return density(z)
        low, high = np.maximum(z - self._STEP, 0), np.minimum(z + self._STEP, 1)
        return (self._cdfs[j](high) - self._cdfs[j](low)) / (high - low)

    def _check_coherence(self) -> None:
        # The irrational offsets keep a staircase from agreeing with z on the whole grid.
        z = np.unique([np.linspace(0, 1, 1001), np.arange(1001) * np.sqrt(2) % 1])
        mixture = np.zeros_like(z)
        for j, cdf in enumerate(self._cdfs):
            try:
                values = np.asarray(cdf(z), dtype=float).reshape(z.shape)
            except (TypeError, ValueError) as error:
                raise SynthesisError(
                    f"base transform {j} must map an array of z to an array of that shape: {error}"
                ) from error
            if not np.abs(values[[0, -1]] - [0, 1]).max() <= COHERENCE_TOLERANCE:
                raise SynthesisError(
                    f"base transform {j} runs from {values[0]:g} to {values[-1]:g}, not from 0 to 1"
                )
            if (falls := ~(np.diff(values) >= -COHERENCE_TOLERANCE)).any():
                raise SynthesisError(
                    f"base transform {j} decreases or is undefined after z = {z[falls.argmax()]:g}"
                )
            mixture += self.weights[j] * values
        worst = np.abs(mixture - z).argmax()
        if abs(mixture[worst] - z[worst]) > COHERENCE_TOLERANCE:
            raise SynthesisError(
                f"the base transforms are not coherent: their weighted sum at z = {z[worst]:g} "
                f"is {mixture[worst]:.10g}, not z"
            )


FAMILIES: dict[str, Callable[[int], Transforms]] = {
    "uniform": UniformTransforms,
    "beta": BetaTransforms,
}


@np.errstate(all="ignore")
def _log_bernstein(coefficients: Array, logs: Array) -> Array:
    """log Σ coefficients[k] P(K = k) for a binomial K, from the logarithm of its probability."""
    special = scipy.special
    n, k = len(coefficients) - 1, np.flatnonzero(coefficients)[:, None]
    constants = np.log(coefficients[k] / (n + 1)) - special.betaln(k + 1, n - k + 1)

    def evaluate(chunk: Array) -> Array:
        terms = constants + np.where(k > 0, k * chunk, 0) + special.xlog1py(n - k, -np.exp(chunk))
        return np.asarray(special.logsumexp(terms, axis=0))

    chunks = np.array_split(logs, 1 + len(k) * len(logs) // _CHUNK_CELLS)
    return np.concatenate([evaluate(chunk) for chunk in chunks])


def _mix(rows: Array, z: Array, evaluate: Callable[[Indices, Array], Array]) -> Array:
    """``rows @ evaluate(components, z)``, over the components in use and in bounded memory."""
    used = np.flatnonzero(rows.any(axis=0))
    chunks = np.array_split(z, 1 + len(used) * len(z) // _CHUNK_CELLS)
    return np.concatenate([rows[:, used] @ evaluate(used, chunk) for chunk in chunks], axis=1)


def crossing(function: Callable[[Array], Array], levels: Array, *, last: bool = False) -> Array:
    """The first z at which ``function`` reaches each level, or the ``last`` before it passes it.

    The two differ where the function is flat. Levels lie strictly between 0 and 1.
    """
    # Imported here because scipy.optimize is slow to load and brings a solver with it.
    from scipy.optimize.elementwise import find_root

    def excess(z: Array, level: Array) -> Array:
        difference = function(z.ravel()).reshape(z.shape) - level
        # An exact hit would end the search anywhere on a flat stretch.
        nudge = np.maximum(level * np.finfo(float).eps ** 2, np.finfo(float).smallest_subnormal)
        return np.where(difference == 0, -nudge if last else nudge, difference)

    with np.errstate(all="ignore"):
        found = find_root(excess, (0.0, 1.0), args=(levels,), tolerances={"fatol": 0})
    # Rounding can leave function(1) just short of a level, and then nothing is bracketed.
    return np.where(found.status == -1, 1.0, found.x)
