"""A study's instances of one family at one size, and the blocks in which jobs take them."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from experiments.errors import InputError
from experiments.families import parse_family
from experiments.instances import FamilyFile, Generated, Given, Instance, generate
from experiments.jobs import Row
from models.answer import Array

SEEDED_SINGLY = 10_000
"""A sample starts with so many instances that have a generator each, as those of ``generate`` do.
Seeding one costs a hundred times as much as drawing an instance, so the rest share generators."""
MOST_IN_BLOCKS = 10**9
_MOST_ONE_AT_A_TIME = 10**6
_WEIGHTS_PER_GENERATOR = 50_000
_GENERATORS_PER_BLOCK = 60


@dataclass(frozen=True)
class Block:
    """Some consecutive instances of a sample: about a second's work for the closed form."""

    family: str
    n: int
    seed: int
    indices: range
    """The places of its instances in the sample."""
    sample_size: int
    given: tuple[Given, ...] = ()

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def keys(self) -> Row:
        """The cells ``family``, ``n`` and ``instances``, which ``merge_blocks`` needs in a row."""
        return {"family": self.family, "n": self.n, "instances": len(self)}

    def weights(self) -> tuple[Array, Array]:
        """p and q as stacks for ``closedform``, with a row for each instance."""
        p, q = np.empty((len(self), self.n)), np.empty((len(self), self.n))
        if self._shares_generators:
            for start in range(0, len(self), step := _per_generator(self.n)):
                drawn = _draw_together(self.family, self.n, self.seed, self.indices[start])
                p[start : start + step], q[start : start + step] = drawn[:, : len(self) - start]
        else:
            for k in range(len(self)):
                p[k], q[k] = self.instance(k).weights()
        return as_stacks(p, q)

    def instance(self, k: int) -> Instance:
        """The k-th instance of the block."""
        if not self._shares_generators:
            single = partial(Generated, self.family, self.n, self.seed)
            return self.given[k] if self.given else single(self.indices[k])
        weights = block_weights(self.family, self.n, self.seed, self.indices[k])
        return Given(self.family, f"{self.family}/{self.n}/b{self.indices[k]}", *weights)

    def distribution(self, values: Array) -> Row:
        """A cell that sums up a value for each instance, for ``merge_blocks`` to put together."""
        from experiments.study.distribution import summarise  # It loads pandas.

        least = self.instance(int(np.argmin(values)))
        cell = summarise(np.ravel(values), self.sample_size, least.name)
        # Only the user's file could draw them again, and reading a folder runs no code.
        return cell | (
            {"least_weights": least.weights()} if isinstance(self.family, FamilyFile) else {}
        )

    def exact_mean(self, quantity: str) -> float:
        """The family's mean of ``unique``, ``trace`` or ``log_abs_det``. NaN if it is unknown."""
        if self.given or isinstance(self.family, FamilyFile):
            return math.nan
        return parse_family(self.family).exact_mean(quantity, self.n)

    @property
    def _shares_generators(self) -> bool:
        is_built_in = not (self.given or isinstance(self.family, FamilyFile))
        return is_built_in and self.indices.start >= SEEDED_SINGLY


def as_stacks(p: Array, q: Array) -> tuple[Array, Array]:
    """Arrays with a row for each instance, in a shape that ``closedform`` takes."""
    # It refuses the shape (k, 1), which could be one vector written as a column.
    return (p[..., None], q[..., None]) if p.shape[-1] == 1 else (p, q)


def block_weights(family: str, n: int, seed: int, index: int) -> tuple[Array, Array]:
    """The p and q of the instance ``FAMILY/N/bINDEX``, which shares its generator with others."""
    place = (index - SEEDED_SINGLY) % _per_generator(n)
    p, q = _draw_together(family, n, seed, index - place)[:, place].copy()
    return p, q


def _per_generator(n: int) -> int:
    return max(_WEIGHTS_PER_GENERATOR // n, 1)


def _draw_together(family: str, n: int, seed: int, first: int) -> Array:
    """All the instances of the generator that starts at this index, however many are needed."""
    sampler = parse_family(family)
    rng = np.random.default_rng([zlib.crc32(f"{sampler.name}/b".encode()), n, first, seed])
    return sampler.draw_stack(rng, n, _per_generator(n))


@dataclass(frozen=True)
class Sample:
    """The instances of one family at one size. Iterate over it to get those of ``generate``."""

    family: str
    n: int
    seed: int
    count: int
    given: tuple[Given, ...] = ()
    """The instances, if they came from ``--input``. Otherwise they are drawn when needed."""

    @property
    def arguments(self) -> tuple[object, ...]:
        """The family, n, seed, count and any given instances, to pass to a ``Measure`` job."""
        return self.family, self.n, self.seed, one_at_a_time(self.count), *self.given

    def __iter__(self) -> Iterator[Instance]:
        return self.first(one_at_a_time(self.count))

    def first(self, count: int) -> Iterator[Instance]:
        """So many of its instances, or all if it has fewer."""
        count = min(count, self.count)
        return iter(self.given[:count] or generate(self.family, self.n, self.seed, count))

    def blocks(self) -> Iterator[Block]:
        """The whole sample in blocks, for ``Measure`` jobs. Its first 10,000 are ``first``'s."""
        size = _per_generator(self.n) * _GENERATORS_PER_BLOCK
        is_single = self.given or isinstance(self.family, FamilyFile)
        singly = self.count if is_single else min(self.count, SEEDED_SINGLY)
        for part, step in (
            (range(singly), min(size, SEEDED_SINGLY)),
            (range(singly, self.count), size),
        ):
            for start in part[::step]:
                stop = min(start + step, part.stop)
                given = self.given[start:stop]
                yield Block(self.family, self.n, self.seed, range(start, stop), self.count, given)


def one_at_a_time(count: int) -> int:
    """The count, unless it is too large for a study that does not work in blocks."""
    if count > _MOST_ONE_AT_A_TIME:
        raise InputError(
            f"--instances {count:,} is over {_MOST_ONE_AT_A_TIME:,}, which only a study that "
            "works in blocks can take; give that study its own count, as in uniqueness=100000000"
        )
    return count
