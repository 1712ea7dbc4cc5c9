"""Problem instances: random ones by family, and ones that a user gives."""

import hashlib
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

import closedform as cf
from experiments.errors import InputError
from models.answer import Array
from models.weights import checked

__all__ = ["FAMILIES", "Generated", "Given", "Instance", "generate"]

Generator: TypeAlias = np.random.Generator


def _dirichlet(rng: Generator, n: int, concentration: float = 1.0) -> Array:
    return rng.dirichlet(np.full(n, concentration), 2)


def _loguniform(rng: Generator, n: int, decades: float) -> Array:
    return 10 ** rng.uniform(-decades, 0, (2, n))


def _uniform_p(rng: Generator, n: int) -> Array:
    return np.array([np.ones(n), rng.dirichlet(np.ones(n))])


def _near_equal(rng: Generator, n: int) -> Array:
    q = rng.dirichlet(np.ones(n))
    return np.array([q * rng.uniform(1 - 1e-6, 1 + 1e-6, n), q])


def _ties(rng: Generator, n: int) -> Array:
    return 1 + rng.multinomial(2 * n, np.full(n, 1 / n), 2).astype(float)


@dataclass(frozen=True)
class Family:
    description: str
    draw: Callable[..., Array]
    """Takes a generator, n and any parameter. Returns p and q, which need not sum to 1."""
    largest_parameter: float = 0


FAMILIES = {
    "dirichlet": Family("p and q uniform on the simplex", _dirichlet),
    "dirichlet:A": Family("concentration A; a small one gives tiny weights", _dirichlet, 1e12),
    "loguniform:DECADES": Family("weights spread evenly over so many decades", _loguniform, 300),
    "uniform-p": Family("p = 1/n, and q uniform on the simplex", _uniform_p),
    "near-equal": Family("p within one part in a million of q", _near_equal),
    "ties": Family("small counts over one total, so many weights are equal", _ties),
}


def parse_family(name: str) -> tuple[str, Callable[[Generator, int], Array]]:
    """The canonical spelling of a family, such as ``dirichlet:0.1``, and its sampler."""
    stem, colon, text = name.partition(":")
    family = next(
        (f for key, f in FAMILIES.items() if key.partition(":")[:2] == (stem, colon)), None
    )
    if family is None:
        raise InputError(f"unknown family {name!r}; choose from {', '.join(FAMILIES)}")
    if not colon:
        return name, family.draw
    try:
        parameter = float(text)
    except ValueError:
        parameter = np.nan
    if not 0 < parameter <= family.largest_parameter:
        raise InputError(
            f"family {name!r} needs a number above 0 and at most {family.largest_parameter:g}"
        )
    spelling = repr(parameter).removesuffix(".0")
    return f"{stem}:{spelling}", lambda rng, n: family.draw(rng, n, parameter)


@dataclass(frozen=True)
class Generated:
    """A random instance. Its weights depend on these four fields and on nothing else."""

    family: str
    n: int
    seed: int
    index: int

    @property
    def name(self) -> str:
        return f"{self.family}/{self.n}/{self.index}"

    def weights(self) -> tuple[Array, Array]:
        family, draw = parse_family(self.family)
        rng = np.random.default_rng([zlib.crc32(family.encode()), self.n, self.index, self.seed])
        return cf.check_weights(*draw(rng, self.n), normalize=True)


@dataclass(frozen=True, eq=False, repr=False)
class Given:
    """An instance that carries its own weights, each vector summing to 1."""

    family: str
    """Where it came from: a file's name, without its folder."""
    name: str
    p: Array
    q: Array
    seed: None = field(default=None, init=False)

    def __post_init__(self) -> None:
        for name, vector in zip("pq", checked(self.p, self.q), strict=True):
            object.__setattr__(self, name, vector)

    @property
    def n(self) -> int:
        return len(self.p)

    def weights(self) -> tuple[Array, Array]:
        return self.p, self.q

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(self.p.tobytes() + self.q.tobytes()).hexdigest()

    def __repr__(self) -> str:
        return f"Given({self.family!r}, {self.name!r}, {self._digest})"


Instance: TypeAlias = Generated | Given


@dataclass(frozen=True)
class Draws(Sequence[Generated]):
    """Every combination of family, size and index, without holding them all."""

    families: Sequence[str]
    sizes: Sequence[int]
    seed: int
    indices: Sequence[int]

    def __len__(self) -> int:
        return len(self.families) * len(self.sizes) * len(self.indices)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[k] for k in range(len(self))[place]]
        cell, index = divmod(range(len(self))[place], len(self.indices))
        family, size = divmod(cell, len(self.sizes))
        return Generated(self.families[family], self.sizes[size], self.seed, self.indices[index])


def generate(family: str, n: int, seed: int, count: int) -> Iterator[Generated]:
    """The first ``count`` instances of a family at one size."""
    return (Generated(family, n, seed, index) for index in range(count))
