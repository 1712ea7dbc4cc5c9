"""What a study is."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import product
from types import ModuleType
from typing import TYPE_CHECKING, TypeVar

import models
from experiments.errors import InputError, Note, ignore
from experiments.instances import Given, Instance, generate
from experiments.jobs import Job, Setup, setups
from models.catalog import AnySolver, Layer, Solver, route
from models.errors import check_choice
from models.user_files.script import Script

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["Plan", "Rows", "Sample", "default_layers", "in_turn"]

T = TypeVar("T")
PROFILES = ("smoke", "quick", "full")


@dataclass(frozen=True)
class GridOverride:
    """What the flags of ``run`` put in the place of a profile's values. Each field is a flag."""

    family: Sequence[str] | None = None
    sizes: Sequence[int] | None = None
    instances: int | None = None
    solver: Sequence[AnySolver] | None = None
    layer: Sequence[str] | None = None
    input: Sequence[Given] | None = None


@dataclass(frozen=True)
class Sample:
    """The instances of one family at one size. Iterate over it to get them."""

    family: str
    n: int
    seed: int
    count: int
    given: tuple[Given, ...] = ()
    """The instances, if they came from ``--input``. Otherwise they are drawn when needed."""

    def __iter__(self) -> Iterator[Instance]:
        return iter(self.given or generate(self.family, self.n, self.seed, self.count))


@dataclass(frozen=True)
class Plan:
    """What a study's ``jobs`` function may ask about the run.

    A method that takes a ``default`` returns it unless the user gave the flag of that name.
    """

    profile: str
    seed: int
    note: Note = ignore
    grid: GridOverride = GridOverride()
    asked: set[str] = field(default_factory=set, compare=False)
    """The flags that the study has asked about. The user is told that any other is ignored."""
    missing: dict[str, str] = field(default_factory=dict, compare=False)
    """What the study left out because it is not installed, with the command that installs it."""

    def pick(self, smoke: T, quick: T, full: T) -> T:
        """The argument that is named like the run's profile."""
        return (smoke, quick, full)[PROFILES.index(self.profile)]

    def families(self, default: Iterable[str]) -> list[str]:
        """The families of ``--family``."""
        self.asked.add("family")
        return list(self.grid.family or default)

    def sizes(self, default: Iterable[int]) -> list[int]:
        """The values of n of ``--sizes``."""
        self.asked.add("sizes")
        return list(self.grid.sizes or default)

    def instances(self, default: int) -> int:
        """How many instances ``--instances`` asks for, for each family and size."""
        self.asked.add("instances")
        return self.grid.instances or default

    def solvers(self, default: Iterable[AnySolver]) -> list[AnySolver]:
        """The solvers of ``--solver``: names, solver files or executables."""
        self.asked.add("solver")
        return list(self.grid.solver or default)

    def layers(self, default: Iterable[str]) -> list[str]:
        """The modelling layers of ``--layer``."""
        self.asked.add("layer")
        return list(self.grid.layer or default)

    def samples(self, families: Iterable[str], sizes: Iterable[int], count: int) -> list[Sample]:
        """The instances to run, grouped by family and size.

        Parameters
        ----------
        families, sizes, count
            The defaults for ``--family``, ``--sizes`` and ``--instances``.

        Returns
        -------
        list of Sample
            One for each family and size. With ``--input``, they hold that file's instances instead.
        """
        self.asked.add("input")
        if not self.grid.input:
            cells = product(self.families(families), self.sizes(sizes))
            return [Sample(family, n, self.seed, self.instances(count)) for family, n in cells]
        groups: dict[tuple[str, int], list[Given]] = {}
        for instance in self.grid.input:
            groups.setdefault((instance.family, instance.n), []).append(instance)
        return [Sample(*key, self.seed, len(group), tuple(group)) for key, group in groups.items()]

    def setups(
        self,
        formulations: Sequence[tuple[str, str]],
        layers: Iterable[str],
        solvers: Iterable[AnySolver],
    ) -> list[Setup]:
        """Every combination of a formulation, a layer and a solver that can run here.

        Parameters
        ----------
        formulations
            Pairs of a problem and one of its formulations, such as ``("primal", "paper")``.
        layers, solvers
            Taken as they are. Pass ``plan.layers(...)`` or ``plan.solvers(...)`` to obey the flags.

        Returns
        -------
        list of Setup
            In the order of the formulations. The user is told what is not installed, and which
            combinations do not exist if a flag asked for them.

        Raises
        ------
        models.ModelError
            If a name is unknown.
        """
        found = []
        note = self.note if self.grid.solver or self.grid.layer else ignore
        for layer, solver in product(layers, solvers):
            try:
                found += setups(formulations, [layer], [solver], note=note)
            except models.NotInstalledError:
                if len(self.installed([layer, str(solver)])) == 2:
                    needs = route(layer, solver).needs or models.LAYERS[layer].needs
                    self.missing[f"{solver} for {layer}"] = needs.install
        return sorted(found, key=lambda way: formulations.index((way.problem, way.formulation)))

    def installed(self, names: Iterable[str]) -> list[str]:
        """Those of the named layers or solvers that can run here. The user is told of the rest."""
        entries: dict[str, Layer | Solver] = {**models.LAYERS, **models.SOLVERS}
        found = []
        for name in names:
            check_choice("layer or solver", name, entries)
            if (entry := entries[name]).installed:
                found.append(name)
            else:
                self.missing[getattr(entry, "engine", name)] = entry.needs.install
        return found

    def has_pot(self) -> bool:
        """Whether POT, the optimal transport library, is installed. If not, the user is told."""
        if find_spec("ot") is None:
            self.missing["POT"] = "pip install pot"
        return "POT" not in self.missing


def missing_note(names: Iterable[str]) -> str:
    """One line on all that a run leaves out because it is not installed."""
    return f"skipping what is not installed: {', '.join(names)} (see barysimplex list)"


def default_layers() -> list[str]:
    """Each modelling layer once, and ``matrix``, without variants such as ``linopy-direct``."""
    names = [name for name, layer in models.LAYERS.items() if not layer.alias_of]
    return [name for name in names if not is_variant(name)]


def is_variant(layer: str) -> bool:
    """Whether this is a second way to use a layer, as ``linopy-direct`` is for ``linopy``."""
    return "-" in layer


def in_turn(items: Sequence[T], turn: int) -> list[T]:
    """The items rotated by ``turn`` places, so that a drift in speed affects them all alike."""
    start = turn % max(len(items), 1)
    return [*items[start:], *items[:start]]


@dataclass(frozen=True)
class Rows:
    """What a study's jobs gave. In a partial run, some of it."""

    solves: pd.DataFrame
    """Its rows of ``runs.csv``."""
    measurements: pd.DataFrame
    """The rows that its ``Measure`` jobs returned."""
    added_mb: list[float]
    """For each of those rows, how far its job raised the peak memory; NaN unless fresh."""
    time_limit: float


@dataclass(frozen=True)
class Study:
    """A module's parts. ``docs/extending.md`` shows how to write one."""

    name: str
    question: str
    definitions: list[str]
    jobs: Callable[[Plan], Iterable[Job]]
    table: Callable[[Rows], pd.DataFrame]
    findings: Callable[[pd.DataFrame], Iterable[str]] = lambda table: ()
    figures: Mapping[str, Callable[[pd.DataFrame, Rows], Figure]] = field(default_factory=dict)
    """By file name. A function's docstring is the figure's caption."""
    timed: bool = False
    """Whether its jobs run one at a time by default."""
    time_limit: float = 60
    script: Script | None = None
    """The file of a user's study."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The few columns that answer the question, each with a readable heading and its unit."""
    main_rows: Callable[[pd.DataFrame], pd.DataFrame] = lambda table: table
    """Selects or sums up the rows of the table that are worth printing in a paper."""

    @classmethod
    def from_module(cls, name: str, module: ModuleType, script: Script | None = None) -> Study:
        question, *definitions = paragraphs(module)
        figures = {
            function.replace("figure", name, 1).replace("_", "-") + ".png": draw
            for function, draw in vars(module).items()
            if function.partition("_")[0] == "figure" and inspect.isfunction(draw)
            if script is None or draw.__module__ == module.__name__  # Not pyplot's figure.
        }
        return cls(
            name=name,
            question=question,
            definitions=definitions,
            jobs=module.jobs,
            table=module.table,
            findings=getattr(module, "findings", cls.findings),
            figures=figures,
            timed=getattr(module, "TIMED", cls.timed),
            time_limit=getattr(module, "TIME_LIMIT", cls.time_limit),
            script=script,
            headings=getattr(module, "HEADINGS", {}),
            main_rows=getattr(module, "main_rows", cls.main_rows),
        )

    def main_table(self, table: pd.DataFrame) -> pd.DataFrame:
        """The main rows under the readable headings, or the whole table if there are none."""
        if not self.headings:
            return table
        rows = self.main_rows(table).filter(items=list(self.headings))
        return rows.dropna(axis="columns", how="all").rename(columns=self.headings)

    @property
    def table_file(self) -> str:
        return f"{self.name}.csv"

    @property
    def input_file(self) -> str:
        """A copy of the weights that no seed can regenerate."""
        return f"{self.name}-input.csv"


@contextmanager
def explained(script: Script | None) -> Iterator[None]:
    """Turn an error in a user's study into one message with their line."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if script is None:
            raise
        raise InputError(script.explain(error)) from None


def paragraphs(documented: object) -> list[str]:
    return [" ".join(part.split()) for part in (inspect.getdoc(documented) or "").split("\n\n")]
