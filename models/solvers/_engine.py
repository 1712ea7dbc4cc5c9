"""What an engine's file may say, and what is assumed where it says nothing."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from types import ModuleType
from typing import Any, TypeAlias

from models.solvers._options import Options, OptionValue

Version: TypeAlias = str | Callable[[], str]

PEERS = 'pip install ".[peers]" in the barysimplex folder'
MORE_LAYERS = 'pip install ".[layers]" in the barysimplex folder'


@dataclass(frozen=True)
class Requirement:
    """A Python module or a program on the PATH, and how to get it."""

    name: str
    install: str
    is_executable: bool = False
    package: str = ""
    """The name that pip knows, if it is not the module's."""

    @property
    def installed(self) -> bool:
        try:
            return bool(shutil.which(self.name) if self.is_executable else find_spec(self.name))
        except ModuleNotFoundError:
            return False

    def package_version(self) -> str | None:
        try:
            return None if self.is_executable else version(self.package or self.name)
        except PackageNotFoundError:
            return None


NUMPY = Requirement("numpy", "pip install numpy")
"""What an engine needs if it names nothing."""


@dataclass(frozen=True)
class Route:
    """How one layer reaches an engine."""

    via: Any = None
    """What the layer's adapter calls; each adapter says what it expects."""
    needs: Requirement | None = None
    """The engine's ``NEEDS`` unless given."""
    version: Version | None = None
    """The build that this route runs: the engine's ``VERSION`` unless given."""
    modules: tuple[str, ...] = ()
    """What else is worth importing before a solve is timed."""
    duals: bool = True
    """False if the engine's duals do not come through."""
    rounds: str = ""
    """What is rounded or dropped on the way, through no fault of the engine."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """The options that would not be in force, each with the reason."""
    persistent: Any = None
    """For ``columns``, if the engine can keep the model: a generator of the model and the options.
    Each step solves the model as it then stands, and yields what ``via`` would return."""
    file: str = ""
    """``lp`` or ``mps``, if the layer writes a file and ``via`` is a ``programs.FileSolver``."""

    @property
    def installed(self) -> bool:
        return self.needs is None or self.needs.installed

    @property
    def starts_executable(self) -> bool:
        return self.needs is not None and self.needs.is_executable


@dataclass(frozen=True, eq=False)
class Engine:
    """An engine's file, read. A field comes from its name in capitals, a check from its own."""

    name: str
    description: str
    """The first line of the docstring."""
    solve: Any
    """``solve(program, options, time_limit) -> Result``: the route of the layer ``matrix``."""
    version: Version | None = None
    """That of the package unless given."""
    integers: bool = False
    duals: bool | Callable[[Options], bool] = False
    """Whether an LP's duals can be relied on to be there."""
    needs: Requirement = NUMPY
    licensed: bool = False
    """If so, it runs only when named."""
    rank: int = 100
    """Its place in lists."""
    settings: Mapping[str, tuple[str, Options]] = field(default_factory=dict)
    """Further solver names, each with a description and options."""
    cures: Mapping[str, Options] = field(default_factory=dict)
    """What to try when an answer is wrong."""
    exact: Callable[[Mapping[str, Any]], bool] | None = None
    """Whether it works in rationals with these options."""
    plain: bool = False
    """Whether ``solve`` takes ``array.array`` for the vectors and the parts of the matrix."""
    routes: Mapping[str, Route | tuple[Route, ...]] = field(default_factory=dict)
    """By layer. Of several, the first that is installed is used."""
    check_option: Callable[[str, str], OptionValue] | None = None
    """Converts a value or raises ``ValueError``. Without it, options are passed as they come."""
    check_request: Callable[[Any], None] | None = None
    """Raises ``ModelError`` for a ``Request`` whose parts do not go together."""
    general_integers: bool = False
    lp_only: Callable[[Options], str] | None = None
    best_setting: str = ""
    ignores_below: float = 0.0

    @classmethod
    def of(cls, name: str, module: ModuleType) -> "Engine":
        found = {}
        for key in (entry.name for entry in fields(cls)[2:]):
            spelt = key if key == "solve" or key.startswith("check_") else key.upper()
            if hasattr(module, spelt):
                found[key] = getattr(module, spelt)
        return cls(name, summary(module) or name, **found)

    @property
    def layers(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.routes, "matrix"]))

    def route(self, layer: str) -> Route:
        """The route from one of ``layers``, with the engine's defaults filled in."""
        given = self.routes.get(layer, Route(self.solve))
        routes = [
            replace(route, needs=route.needs or self.needs, version=route.version or self.version)
            for route in (given if isinstance(given, tuple) else (given,))
        ]
        return next((route for route in routes if route.installed), routes[0])


def first(persistent: Callable[[Any, Options], Iterator[Any]]) -> Callable[..., Any]:
    """The ``via`` that takes one step of a route's ``persistent``."""
    return lambda model, options, _: next(persistent(model, options))


def summary(module: ModuleType) -> str:
    return str(module.__doc__ or "").strip().partition("\n")[0].removesuffix(".")
