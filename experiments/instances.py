"""Problem instances: random ones by family, and ones that a user gives."""

import hashlib
import os
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import InitVar, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Self, TypeAlias, overload

import numpy as np

import closedform as cf
from experiments.families import FAMILIES, parse_family
from models.answer import Array
from models.errors import ScriptError
from models.user_files.script import Script
from models.weights import checked

__all__ = ["FAMILIES", "Generated", "Given", "Instance", "as_family", "generate"]


class FamilyFile(str):
    """The name of a user's family, which carries the file that defines it.

    It is a ``str`` so that a study can treat it as it treats the name of a built-in family.
    """

    script: Script
    _is_repeatable = False

    def __new__(cls, script: Script) -> Self:
        family = super().__new__(cls, script.name)
        family.script = script
        return family

    def __getnewargs__(self) -> tuple[Script]:  # type: ignore[override]
        return (self.script,)

    def weights(self, entropy: Sequence[int], n: int) -> tuple[Array, Array]:
        """The normalised p and q that the file draws from a generator with this seed."""
        weights = self._draw(entropy, n)
        # Each worker draws for itself, and all must get the weights that the folder records.
        if not (self._is_repeatable or np.array_equal(weights, self._draw(entropy, n))):
            raise ScriptError(
                f"{self}.py: draw gives different weights for the same seed; "
                "take every random number from its argument rng"
            )
        self._is_repeatable = True
        return weights

    def _draw(self, entropy: Sequence[int], n: int) -> tuple[Array, Array]:
        draw = self.script.load().draw
        with self.script.explaining():
            drawn = draw(np.random.default_rng(entropy), n)
        place = f"{self}.py"
        if code := getattr(draw, "__code__", None):
            place = f"{Path(code.co_filename).name}, line {code.co_firstlineno}"
        try:
            p, q = drawn
        except (TypeError, ValueError):
            raise ScriptError(f"{place}: draw must return p and q, not {drawn!r:.60}") from None
        try:
            p, q = cf.check_weights(p, q, normalize=True)
        except cf.WeightsError as error:
            raise ScriptError(f"{place}: in what draw returned for n = {n}, {error}") from None
        if len(p) != n:
            raise ScriptError(f"{place}: draw returned {len(p)} weights for n = {n}")
        return p.astype(float), q.astype(float)


def _is_path(family: str | os.PathLike[str]) -> bool:
    return isinstance(family, os.PathLike) or family.endswith(".py")


def as_family(family: str | os.PathLike[str]) -> str:
    """Check the name of a family, or load a family file.

    Parameters
    ----------
    family
        A name such as ``"dirichlet:0.1"``, or the path of a file that defines ``draw(rng, n)``.

    Returns
    -------
    str
        The name that rows give the family. For a file, this value also carries the file's code,
        so pass it on as it is, to ``generate`` or among the arguments of a ``Measure``.

    Raises
    ------
    ValueError
        If the name is unknown, or the file cannot be run or has no ``draw``.
    """
    if isinstance(family, FamilyFile):
        return family
    if not _is_path(family):
        return parse_family(str(family)).name
    script = Script.read(family)
    if script.name.partition(":")[0] in {name.partition(":")[0] for name in FAMILIES}:
        raise ScriptError(f"{script.name} is the name of a built-in family; rename the file")
    if not callable(getattr(script.load(), "draw", None)):
        raise ScriptError(f"{script.file_name} has no function draw(rng, n)")
    return FamilyFile(script)


@dataclass(frozen=True)
class Generated:
    """A random instance. Its weights depend on these four fields and on nothing else.

    Parameters
    ----------
    family
        The name of a family. The path of a family file is replaced as by ``as_family``.
    n
        The number of weights in p, and in q.
    seed, index
        The seed of the run, and which of its instances of this family and size this is.
    """

    family: str
    n: int
    seed: int
    index: int

    def __post_init__(self) -> None:
        if _is_path(self.family):
            object.__setattr__(self, "family", as_family(self.family))

    @property
    def name(self) -> str:
        return f"{self.family}/{self.n}/{self.index}"

    def weights(self) -> tuple[Array, Array]:
        """Draw p and q, each summing to 1."""
        if isinstance(self.family, FamilyFile):
            return self.family.weights(self._entropy(self.family), self.n)
        sampler = parse_family(self.family)
        rng = np.random.default_rng(self._entropy(sampler.seed_name))
        return cf.check_weights(*sampler.draw(rng, self.n), normalize=True)

    def _entropy(self, family: str) -> list[int]:
        return [zlib.crc32(family.encode(errors="replace")), self.n, self.index, self.seed]


@dataclass(frozen=True, eq=False, repr=False)
class Given:
    """An instance that carries its own weights.

    Parameters
    ----------
    family
        Where it came from, such as the name of a file without its folder.
    name
        Its name in the ``instance`` column.
    p, q
        The weights, each summing to 1.
    normalize
        Divide each vector by its sum, as counts need.

    Raises
    ------
    ValueError
        If p and q are not valid weights of one length.
    """

    family: str
    name: str
    p: Array
    q: Array
    normalize: InitVar[bool] = False
    seed: None = field(default=None, init=False)

    def __post_init__(self, normalize: bool) -> None:
        for name, vector in zip("pq", checked(self.p, self.q, normalize=normalize), strict=True):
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

    @overload
    def __getitem__(self, place: int) -> Generated: ...
    @overload
    def __getitem__(self, place: slice) -> list[Generated]: ...
    def __getitem__(self, place: int | slice) -> Generated | list[Generated]:
        if isinstance(place, slice):
            return [self[k] for k in range(len(self))[place]]
        cell, index = divmod(range(len(self))[place], len(self.indices))
        family, size = divmod(cell, len(self.sizes))
        return Generated(self.families[family], self.sizes[size], self.seed, self.indices[index])


def generate(family: str | os.PathLike[str], n: int, seed: int, count: int) -> Iterator[Generated]:
    """The first instances of a family at one size.

    Parameters
    ----------
    family
        The name of a family, or the path of a family file.
    n, seed
        As for ``Generated``.
    count
        How many instances to yield. Their indices start at 0.
    """
    name = family if isinstance(family, str) and not _is_path(family) else as_family(family)
    return (Generated(name, n, seed, index) for index in range(count))
