"""What a solver can do, and how each modelling layer calls it."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib.metadata import PackageNotFoundError, version
from importlib.util import find_spec
from typing import Any, Literal, TypeAlias

from models.answer import Outcome, Result
from models.options import Options, OptionValue

Version: TypeAlias = str | Callable[[], str]

PEERS = 'pip install ".[peers]" in the barysimplex folder'
MORE_LAYERS = 'pip install ".[layers]" in the barysimplex folder'
MATRIX_LAYERS = ("matrix", "pyomo-direct")
"""The layers that hand over a ``Program``, and so reach every engine by its route ``matrix``."""


SolveOnce: TypeAlias = Callable[[Any, Options, float | None], Result]
"""Solves a model with options and a time limit. For a ``Program``, it is as in a solver file.

For a layer's own model, or the file that the layer wrote of it, it returns an ``Outcome``.
"""
SolveIncrementally: TypeAlias = Callable[[Any, Options, float | None], Iterator[Outcome]]
"""Keeps a model in the engine. Each step hands over what has changed, and solves again."""


def solve_once(steps: SolveIncrementally) -> SolveOnce:
    """Adapt an incremental solver to a single solve."""
    return lambda model, options, time_limit: next(steps(model, options, time_limit))


@dataclass(frozen=True)
class Requirement:
    """A Python module or an executable on the PATH, and how to install it."""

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
        """The installed package's version, found without importing it."""
        try:
            return None if self.is_executable else version(self.package or self.name)
        except PackageNotFoundError:
            return None


NUMPY = Requirement("numpy", "pip install numpy")
"""The requirement of an engine that names none. It is always met."""


@dataclass(frozen=True)
class Route:
    """How one layer calls one engine."""

    via: SolveOnce
    """What the layer's adapter calls."""
    needs: Requirement = NUMPY
    """What must be installed, if that is not the engine's ``needs``."""
    version: Version | None = None
    """The build that this route runs, if that is not the engine's ``version``."""
    modules: tuple[str, ...] = ()
    """Further modules to import before a solve is timed."""
    duals: bool = True
    """False if the engine's duals do not come through."""
    rounding: str = ""
    """What is rounded or dropped on the way, through no fault of the engine."""
    refused: Mapping[str, str] = field(default_factory=dict)
    """The options that would not be in force on this route, each with the reason."""
    persistent: SolveIncrementally | None = None
    """What ``columns`` uses in place of ``via``, if the engine can keep the model."""
    file: Literal["", "lp", "mps"] = ""
    """If given, the layer writes such a file. ``via`` gets its path, and reads values by name."""

    @classmethod
    def incremental(cls, steps: SolveIncrementally, modules: tuple[str, ...] = ()) -> "Route":
        """The route whose single solve is the first step of an incremental one."""
        return cls(solve_once(steps), modules=modules, persistent=steps)

    def keeping(self, model: object, options: Options) -> "Route":
        """This route for many solves of one changing model, which the engine keeps if it can."""
        if self.persistent is None:
            return self
        steps = self.persistent(model, options, None)
        return replace(self, via=lambda *_: next(steps))


@dataclass(frozen=True, eq=False)
class Engine:
    """All that is known of one engine. Its file in ``solvers/`` assigns it to ``ENGINE``."""

    name: str
    description: str
    solve: SolveOnce
    """The route of the layer ``matrix``, unless ``routes`` has one."""
    version: Version | None = None
    """The version or a function that finds it. By default it is that of the package."""
    integers: bool = False
    """Whether it takes binary variables."""
    duals: bool | Callable[[Options], bool] = False
    """Whether it gives the duals of an LP, which may depend on the options."""
    needs: Requirement = NUMPY
    licensed: bool = False
    """If so, it runs only when it is named."""
    rank: int = 100
    """Its place in lists."""
    settings: Mapping[str, tuple[str, Options]] = field(default_factory=dict)
    """The names of further solvers, each with a description and its fixed options."""
    cures: Mapping[str, Options] = field(default_factory=dict)
    """The options that ``reduce`` tries on a wrong answer, by what they do.

    ``hunt`` groups a fault by the first that works, so put a narrow cure before a wide one.
    """
    exact: Callable[[Mapping[str, object]], bool] = lambda options: False
    """Whether these options make it work in rationals, with no tolerance."""
    general_integers: bool = False
    """Whether it also takes integers that are not binary."""
    routes: Mapping[str, Route | tuple[Route, ...]] = field(default_factory=dict)
    """The route from each layer. Of several, the first that is installed is used."""
    check_option: Callable[[str, str], OptionValue] | None = None
    """Converts an option's text or raises ``ValueError``. Without it, options pass unchecked."""
    check_request: Callable[[Any], None] = lambda request: None
    """Raises ``ModelError`` if the valid options of a ``Request`` do not suit its layer."""
    check_options: Callable[[Options], None] = lambda options: None
    """Raises ``ModelError`` if options that are valid alone do not go together."""
    lp_only: Callable[[Options], str] = lambda options: ""
    """Says why these options rule out integers, or returns ``""`` if they do not."""
    best_setting: str = ""
    """The key of ``settings`` that does best on these problems, if one beats the defaults."""
    ignores_below: float = 0.0
    """The size up to which it says that, by default, it takes a coefficient for 0."""
    is_solver_file: bool = False
    """Whether it is a plain solver file, which may or may not return duals."""
    reads_decimals: bool = False
    """Whether it takes a file's 0.1 for 1/10 when it is ``exact``, not for the nearest double."""
    threshold_option: str = ""
    """The option that replaces ``ignores_below``."""
    changes_meaning: Callable[[Options], str] = lambda options: ""
    """Says how these options allow answers that would be wrong without them, or returns ``""``."""
    fractional_bounds: bool = True
    """Whether an integer's bounds may be fractions. If not, its routes round them inward."""
    title: str = ""
    """How its makers spell its name, if that is not ``name``."""

    @property
    def layers(self) -> tuple[str, ...]:
        """The layers that can call it."""
        return tuple(dict.fromkeys([*self.routes, *MATRIX_LAYERS]))

    def route(self, layer: str) -> Route:
        """The route from one of ``layers``, with the engine's defaults filled in."""
        given = self.routes.get("matrix" if layer in MATRIX_LAYERS else layer, Route(self.solve))
        routes = [
            replace(
                route,
                needs=self.needs if route.needs is NUMPY else route.needs,
                version=route.version or self.version,
            )
            for route in (given if isinstance(given, tuple) else (given,))
        ]
        return next((route for route in routes if route.needs.installed), routes[0])
