"""The built-in families: ways to draw random weights, and what is known exactly about each."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from closedform import laws
from experiments.errors import InputError
from models.answer import Array, Shape

Generator: TypeAlias = np.random.Generator
NUMPY_IS_DIRICHLET_FROM = 0.1
"""Under this concentration NumPy's sampler rounds the later weights to 0 far too often."""


def _numpy_dirichlet(rng: Generator, n: int, concentration: float = 1, stack: Shape = ()) -> Array:
    return rng.dirichlet(np.full(n, float(concentration)), (2, *stack))


@np.errstate(all="ignore")
def _dirichlet(rng: Generator, n: int, concentration: float = 1, stack: Shape = ()) -> Array:
    if concentration >= NUMPY_IS_DIRICHLET_FROM:
        return _numpy_dirichlet(rng, n, concentration, stack)
    # Gamma(A) is Gamma(A + 1) times Uniform^(1 / A), which underflows unless it stays a logarithm.
    shape = (2, *stack, n)
    logs = concentration * np.log(rng.gamma(concentration + 1, size=shape))
    logs -= rng.standard_exponential(shape)
    return _shares(np.exp((logs - logs.max(axis=-1, keepdims=True)) / concentration))


def _loguniform(rng: Generator, n: int, decades: float, stack: Shape = ()) -> Array:
    return 10 ** rng.uniform(-decades, 0, (2, *stack, n))


def _uniform_p(rng: Generator, n: int, stack: Shape = ()) -> Array:
    return np.array([np.ones((*stack, n)), rng.dirichlet(np.ones(n), stack or None)])


def _near_equal(rng: Generator, n: int, stack: Shape = ()) -> Array:
    q = rng.dirichlet(np.ones(n), stack or None)
    return np.array([q * rng.uniform(1 - 1e-6, 1 + 1e-6, q.shape), q])


def _ties(rng: Generator, n: int, stack: Shape = ()) -> Array:
    return 1 + rng.multinomial(2 * n, np.full(n, 1 / n), (2, *stack)).astype(float)


def _shares(weights: Array) -> Array:
    return weights / weights.sum(axis=-1, keepdims=True)


@dataclass(frozen=True)
class Family:
    """A built-in way to draw random weights."""

    description: str
    draw: Callable[..., Array]
    """Takes a generator, n and any parameter, and as ``stack`` the shape of a stack of instances.
    Returns p and q."""
    largest_parameter: float = 0
    sums_to_1: bool = False
    """Whether what it draws needs no rescaling."""
    exact_means: Mapping[str, Callable[..., float]] = field(default_factory=dict)
    """By quantity, a function of n and any parameter that gives its mean, or NaN."""


def _if_flat(law: Callable[[int], float], n: int, concentration: float = 1) -> float:
    return law(n) if concentration == 1 else math.nan


def _unique_for_uniform_p(n: int) -> float:
    return laws.uniqueness_probability_given(np.full(n, 1 / n))


_DIRICHLET: dict[str, Any] = {
    "sums_to_1": True,
    "exact_means": {
        "unique": partial(_if_flat, laws.uniqueness_probability),
        "trace": partial(_if_flat, laws.mean_trace),
        "log_abs_det": laws.mean_log_det,
    },
}
FAMILIES = {
    "dirichlet": Family("p and q uniform on the simplex", _dirichlet, **_DIRICHLET),
    "dirichlet:A": Family(
        "concentration A; a small one gives tiny weights", _dirichlet, 1e12, **_DIRICHLET
    ),
    "loguniform:DECADES": Family("weights over so many orders of magnitude", _loguniform, 300),
    "uniform-p": Family(
        "p = 1/n, and q uniform on the simplex",
        _uniform_p,
        exact_means={
            "unique": _unique_for_uniform_p,
            "log_abs_det": laws.mean_log_det_uniform_p,
        },
    ),
    "near-equal": Family("p within one part in a million of q", _near_equal),
    "ties": Family("small counts over one total, so many weights are equal", _ties),
    "dirichlet-numpy:A": Family(
        "NumPy's own sampler, which makes false zeros when A is under 0.1",
        _numpy_dirichlet,
        1e12,
        sums_to_1=True,
    ),
}


@dataclass(frozen=True)
class Sampler:
    """A built-in family with its parameter, if it takes one."""

    name: str
    """Its canonical spelling, such as ``dirichlet:0.1``."""
    family: Family
    parameters: tuple[float, ...] = ()

    @property
    def seed_name(self) -> str:
        """The name from which its seeds are made. Both Dirichlet samplers use the same ones."""
        return self.name.replace("dirichlet-numpy:", "dirichlet:")

    def draw(self, rng: Generator, n: int) -> Array:
        """One p and one q, which need not sum to 1."""
        return self.family.draw(rng, n, *self.parameters)

    def draw_stack(self, rng: Generator, n: int, count: int) -> Array:
        """p and q of shape (count, n), with rows that sum to 1."""
        weights = self.family.draw(rng, n, *self.parameters, stack=(count,))
        return weights if self.family.sums_to_1 else _shares(weights)

    def exact_mean(self, quantity: str, n: int) -> float:
        """The mean of ``unique``, ``trace`` or ``log_abs_det`` for (P). NaN if it is not known."""
        law = self.family.exact_means.get(quantity)
        return law(n, *self.parameters) if law else math.nan


class Alias(str):
    """The name of a family in rows that were drawn from another, which it ``means``."""

    means: str


def parse_family(name: str) -> Sampler:
    """The built-in family of this name. Raises ``InputError`` if there is none."""
    name = name.means if isinstance(name, Alias) else name
    stem, colon, text = name.partition(":")
    family = next(
        (f for key, f in FAMILIES.items() if key.partition(":")[:2] == (stem, colon)), None
    )
    if family is None:
        raise InputError(
            f"unknown family {name!r}; choose from {', '.join(FAMILIES)}, or give ./FILE.py"
        )
    if not colon:
        return Sampler(name, family)
    try:
        parameter = float(text)
    except ValueError:
        parameter = np.nan
    if not 0 < parameter <= family.largest_parameter:
        raise InputError(
            f"family {name!r} needs a number above 0 and at most {family.largest_parameter:g}"
        )
    return Sampler(f"{stem}:{repr(parameter).removesuffix('.0')}", family, (parameter,))
