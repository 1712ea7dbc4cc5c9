"""The problems, layers and solvers that exist, and which of them are installed."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Literal, TypeAlias, cast

from models import solvers
from models.engine import MORE_LAYERS, NUMPY, PEERS, Engine, Requirement, Route
from models.errors import ModelError, NotInstalledError, ScriptError, UnsupportedError, check_choice
from models.executables import builds
from models.executables.builds import Executable
from models.formulations import FORMULATIONS, PROBLEMS
from models.options import Options, OptionValue
from models.stopwatch import engine_at_work
from models.user_files.script import Script
from models.user_files.solver import bundled_engine, engine_in

AnySolver: TypeAlias = str | os.PathLike[str] | Script | Executable
"""A key of ``SOLVERS``, a solver file or an executable, or the path of either."""


def _discover_engines() -> dict[str, Engine]:
    names = [found.name for found in iter_modules(solvers.__path__) if found.name[0] != "_"]
    engines = [bundled_engine(import_module(f"models.solvers.{name}")) for name in names]
    return {engine.name: engine for engine in sorted(engines, key=lambda engine: engine.rank)}


ENGINES: Mapping[str, Engine] = _discover_engines()


@dataclass(frozen=True)
class Layer:
    """A modelling layer."""

    name: str
    description: str
    package: str
    """The package that holds its models and its ``adapter``."""
    needs: Requirement
    alias_of: str | None = None
    """The layer that this is another name for. No study runs both."""
    title: str = field(kw_only=True)
    """What a table calls it."""
    stock: bool = False
    """Whether the library's own ``solve`` does the work, with none of our tuning."""

    @property
    def adapter(self) -> str:
        """The module whose ``Run`` solves a model and reads it back."""
        return f"{self.package}.{'stock' if self.stock else 'adapter'}"

    @property
    def engines(self) -> tuple[str, ...]:
        return tuple(name for name, engine in ENGINES.items() if self.name in engine.layers)

    @property
    def installed(self) -> bool:
        return self.needs.installed


@dataclass(frozen=True)
class Solver:
    """An engine with its defaults, or with some options fixed."""

    description: str
    engine: str
    needs: Requirement
    options: Options = field(default_factory=dict)
    title: str = field(kw_only=True)
    """What a table calls it, such as HiGHS or HiGHS-tuned."""

    @property
    def licensed(self) -> bool:
        return ENGINES[self.engine].licensed

    @property
    def best_setting(self) -> str:
        """The solver that is its engine's best known setting, or else the engine's defaults."""
        return ENGINES[self.engine].best_setting or self.engine

    @property
    def installed(self) -> bool:
        """Whether any layer can run it here. A route may need something other than ``needs``."""
        return any(installed(layer, self.engine) for layer in LAYERS)


_PYOMO = Requirement("pyomo", "pip install pyomo")
_PULP = Requirement("pulp", "pip install pulp")
_HIGHSPY = Requirement("highspy", "pip install highspy")
_LINOPY = Requirement("linopy", f"pip install linopy, or {PEERS}")
_CVXPY = Requirement("cvxpy", f"pip install cvxpy, or {MORE_LAYERS}")
_POI = Requirement("pyoptinterface", f"pip install pyoptinterface highsbox, or {MORE_LAYERS}")
_SCIPY = Requirement("scipy", "pip install scipy")
_LAYERS = (
    Layer(
        "pyomo",
        "Pyomo, through our own tuned route to each solver",
        "models.pyomo",
        _PYOMO,
        title="Pyomo",
    ),
    Layer(
        "pulp",
        "PuLP 3 or 4, through our own tuned route to each solver",
        "models.pulp",
        _PULP,
        title="PuLP",
    ),
    Layer(
        "highspy",
        "sparse matrices passed straight to HiGHS",
        "models.matrix",
        _HIGHSPY,
        "matrix",
        title="highspy",
    ),
    Layer(
        "linopy",
        "linopy by its default route, an LP file",
        "models.linopy",
        _LINOPY,
        title="linopy",
    ),
    Layer(
        "linopy-direct",
        "linopy by its faster route, in memory",
        "models.linopy",
        _LINOPY,
        title="linopy-direct",
    ),
    Layer("cvxpy", "CVXPY", "models.cvxpy", _CVXPY, title="CVXPY"),
    Layer(
        "pyoptinterface",
        "PyOptInterface, with its own build of HiGHS",
        "models.pyoptinterface",
        _POI,
        title="PyOptInterface",
    ),
    Layer(
        "matrix",
        "one sparse matrix, passed straight to any solver",
        "models.matrix",
        _SCIPY,
        title="matrix",
    ),
    Layer(
        "pyomo-direct",
        "Pyomo's model compiled to one matrix, which is not its default route",
        "models.pyomo_direct",
        _PYOMO,
        title="Pyomo-direct",
    ),
    Layer(
        "pyomo-stock",
        "Pyomo, through its own SolverFactory(NAME).solve",
        "models.pyomo",
        _PYOMO,
        title="Pyomo-stock",
        stock=True,
    ),
    Layer(
        "pulp-stock",
        "PuLP 3 or 4, through its own LpProblem.solve",
        "models.pulp",
        _PULP,
        title="PuLP-stock",
        stock=True,
    ),
)
LAYERS: Mapping[str, Layer] = {layer.name: layer for layer in _LAYERS}

SOLVERS: Mapping[str, Solver] = {
    name: Solver(
        description,
        engine.name,
        engine.needs,
        options,
        title=name.replace(engine.name, engine.title or engine.name, 1),
    )
    for engine in ENGINES.values()
    for name, (description, options) in {
        engine.name: (engine.description, {}),
        **engine.settings,
    }.items()
}


def canonical_name(kind: Literal["problem", "formulation", "layer", "solver"], name: str) -> str:
    """The built-in name that a user means, in whatever case. Anything else comes back unchanged."""
    known = {"problem": PROBLEMS, "formulation": FORMULATIONS, "layer": LAYERS, "solver": SOLVERS}
    spellings = {entry.lower(): entry for entry in known[kind]}
    if kind == "problem":
        spellings["permuted"] = "perm"
    return spellings.get(name.lower(), name) if isinstance(name, str) else name


def as_solver(solver: AnySolver) -> str | Script | Executable:
    """A key of ``SOLVERS``, a solver file that has been read but not run, or an executable."""
    if isinstance(solver, str) and not (solver.endswith(".py") or {"/", os.sep, "="} & set(solver)):
        if (solver := canonical_name("solver", solver)) not in SOLVERS:
            raise ModelError(
                f"unknown solver {solver!r}; choose from {', '.join(SOLVERS)}, "
                "or give the path of a solver file or an executable"
            )
        return solver
    if isinstance(solver, str | os.PathLike):
        solver = Executable.read(solver) if builds.names_executable(solver) else Script.read(solver)
    if not isinstance(solver, Script | Executable):
        raise ModelError(f"solver must be a name or the path of a solver file, not {solver!r}")
    if solver.name in SOLVERS:
        cure = "rename the file" if isinstance(solver, Script) else "choose another before the ="
        raise ScriptError(f"{solver.name} is the name of a built-in solver; {cure}")
    return solver


def engine_of(solver: AnySolver) -> Engine:
    """The engine behind a solver. For a solver file, this runs it."""
    solver = as_solver(solver)
    if isinstance(solver, Executable):
        return builds.engine_of(solver, ENGINES[solver.engine])
    return engine_in(solver) if isinstance(solver, Script) else ENGINES[SOLVERS[solver].engine]


def route(layer: str, solver: AnySolver) -> Route:
    """How ``layer`` reaches ``solver``, whether or not they are installed."""
    check_choice("layer", layer, LAYERS)
    engine = engine_of(solver)
    if layer not in engine.layers:
        name = solver if solver in SOLVERS else engine.name
        able = " or ".join(other for other in LAYERS if other in engine.layers)
        raise UnsupportedError(f"layer {layer} cannot call {name}; use {able}")
    return engine.route(layer)


def installed_route(layer: str, solver: AnySolver) -> Route:
    """The route, if ``layer`` and ``solver`` are installed and work together. Else it raises."""
    found = route(layer, solver)
    label = solver.name if isinstance(solver, Script | Executable) else solver
    for name, needs in ((layer, LAYERS[layer].needs), (label, found.needs)):
        if not needs.installed:
            where = f" for {layer}" if name in SOLVERS and SOLVERS[str(name)].installed else ""
            raise NotInstalledError(f"{name} is not installed{where}; run {needs.install}")
    return found


def checked_options(layer: str, solver: AnySolver, options: Mapping[str, object] | None) -> Options:
    """The solver's own settings and the caller's options, or ``ModelError`` if one is not valid."""
    solver, engine = as_solver(solver), engine_of(solver)
    given = cast(Options, options or {})  # A solver file takes its options as they come.
    if engine.check_option is not None:
        # Going through text treats a value from Python like one from the command line.
        given = {key: _checked_option(engine, key, str(value)) for key, value in given.items()}
    fixed = SOLVERS[solver].options if isinstance(solver, str) else {}
    for key, value in fixed.items():
        if given.get(key, value) != value:
            raise ModelError(f"{solver} means {key}={value}; use {engine.name} to choose another")
    merged, found = {**fixed, **given}, route(layer, solver)
    for key in merged.keys() & found.refused.keys():
        raise ModelError(f"option {key} has no effect through {layer}: {found.refused[key]}")
    engine.check_options(merged)
    return merged


@cache
def _checked_option(engine: Engine, key: str, text: str) -> OptionValue:
    assert engine.check_option is not None
    try:
        with engine_at_work():  # A check may solve.
            return engine.check_option(key, text)
    except (KeyError, ValueError, OverflowError) as error:
        raise ModelError(
            f"option {key}={text} is not valid for {engine.name}: {error.args[0]}"
        ) from None


@dataclass(frozen=True)
class Abilities:
    """What a solver can take and give with certain options."""

    integers: bool
    general_integers: bool
    duals: bool


def abilities(
    solver: AnySolver, options: Mapping[str, object] | None = None, layer: str = "matrix"
) -> Abilities:
    """What a solver can take and give with these options. To find out, it may be started.

    Raises ``ModelError`` if the route or an option is not valid.
    """
    engine, found = engine_of(solver), installed_route(layer, solver)
    in_force = checked_options(layer, solver, options)
    integers = engine.integers and not engine.lp_only(in_force)
    duals = engine.duals(in_force) if callable(engine.duals) else engine.duals
    return Abilities(integers, integers and engine.general_integers, duals and found.duals)


def installed(layer: str, solver: AnySolver) -> bool:
    """Whether this route exists and can run here."""
    try:
        return route(layer, solver).needs.installed and LAYERS[layer].installed
    except UnsupportedError:
        return False


def preload(layer: str, solver: AnySolver) -> tuple[str, ...]:
    """The modules that a worker should import before it times this route."""
    found = route(layer, solver)
    own = () if found.needs.is_executable else (found.needs.name,)
    return (LAYERS[layer].adapter, *own, *found.modules)


def rounding(layer: str, solver: AnySolver) -> str:
    """What a route is known to round or drop, through no fault of the engine.

    Parameters
    ----------
    layer, solver
        Keys of ``LAYERS`` and ``SOLVERS``.

    Returns
    -------
    str
        A sentence, or ``""`` if nothing is known or there is no such route.
    """
    if solver not in SOLVERS or layer not in LAYERS or layer not in engine_of(solver).layers:
        return ""
    return route(layer, solver).rounding


def is_exact(solver: AnySolver, options: Mapping[str, object] | None = None) -> bool:
    """Whether the solver works in rationals, with no tolerance.

    That does not make it exact on the given data: GLPK first replaces each number that is not an
    integer by a nearby fraction, with an error of about 1e-10.
    """
    if not (solver in SOLVERS or isinstance(solver, Executable)):
        return False
    fixed = SOLVERS[solver].options if isinstance(solver, str) else {}
    return engine_of(solver).exact({**fixed, **(options or {})})


def is_rightly_infeasible(
    solver: AnySolver, options: Mapping[str, object], p: Iterable[float], q: Iterable[float]
) -> bool:
    """Whether the solver has no tolerance and p and q, as it reads them, have different sums.

    (P) as printed is then infeasible in exact arithmetic, and (D) unbounded.
    """
    if not is_exact(solver, options):
        return False
    as_read = str if engine_of(solver).reads_decimals else float
    return sum(Fraction(as_read(w)) for w in p) != sum(Fraction(as_read(w)) for w in q)


def engine_name(solver: AnySolver) -> str:
    """The name of a solver's engine. For an executable, it is the engine that was built."""
    return solver.engine if isinstance(solver, Executable) else engine_of(solver).name


def engine_version(layer: str, solver: AnySolver) -> str:
    """The version of the build that this route runs."""
    found = installed_route(layer, solver)
    version = found.version() if callable(found.version) else found.version
    if not version and found.needs != NUMPY:
        version = found.needs.package_version()
    return str(version or "unknown")


def versions(used: Iterable[AnySolver] = ()) -> dict[str, str]:
    """The versions of the installed packages, and of the engines behind the solvers ``used``.

    No other engine is imported, since two engines' libraries may clash. An engine that cannot be
    imported is left out; its solves report the error.
    """
    asked = {SOLVERS[name].engine for name in used if isinstance(name, str) and name in SOLVERS}
    needed, engines = [layer.needs for layer in LAYERS.values()], {}
    for name, engine in ENGINES.items():
        if not (layers := [layer for layer in LAYERS if installed(layer, name)]):
            continue
        needed += [engine.route(layer).needs for layer in layers]
        first = engine.route(layers[0])
        if name in asked or first.needs.is_executable or not callable(first.version):
            with suppress(Exception):
                engines[name] = engine_version(layers[0], name)
    packages = {needs.package or needs.name: needs.package_version() for needs in set(needed)}
    return {name: found for name, found in sorted(packages.items()) if found} | engines
