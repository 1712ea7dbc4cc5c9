"""What a study may ask while it lists its jobs: the profile, the flags and what is installed."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import product
from typing import TypeVar

import models
from experiments.errors import Note, ignore
from experiments.instances import Given, as_family
from experiments.jobs import Setup, setups
from experiments.study.sample import Sample, one_at_a_time
from models.catalog import AnySolver, Layer, Solver, installed, route
from models.errors import check_choice
from models.user_files.formulation import AnyFormulation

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
    solved: int | None = None
    formulation: Sequence[tuple[str, AnyFormulation]] | None = None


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
    counts: set[int] = field(default_factory=set, compare=False)
    """How many instances the samples that it has been given have."""

    def pick(self, smoke: T, quick: T, full: T) -> T:
        """The argument that is named like the run's profile."""
        return (smoke, quick, full)[PROFILES.index(self.profile)]

    def families(self, default: Iterable[str]) -> list[str]:
        """The families of ``--family``. A default may be the path of a family file too."""
        self.asked.add("family")
        return list(self.grid.family or map(as_family, default))

    def sizes(self, default: Iterable[int]) -> list[int]:
        """The values of n of ``--sizes``."""
        self.asked.add("sizes")
        return list(self.grid.sizes or default)

    def instances(self, default: int) -> int:
        """How many instances ``--instances`` asks for, for each family and size."""
        self.asked.add("instances")
        return one_at_a_time(self.grid.instances or default)

    def solved(self, default: int) -> int:
        """How many instances of each sample ``--solved`` asks to have solved too."""
        self.asked.add("solved")
        if self.grid.solved and (fewest := min(self.counts, default=math.inf)) < self.grid.solved:
            self.note(f"a sample of {fewest:,} is smaller than --solved; raise --instances")
        return default if self.grid.solved is None else self.grid.solved

    def formulations(
        self, default: Iterable[tuple[str, AnyFormulation]]
    ) -> list[tuple[str, AnyFormulation]]:
        """The formulations of ``--formulation``, each as a pair with its problem."""
        self.asked.add("formulation")
        return list(self.grid.formulation or default)

    def solvers(self, default: Iterable[AnySolver]) -> list[AnySolver]:
        """The solvers of ``--solver``: names, solver files or executables."""
        self.asked.add("solver")
        return list(self.grid.solver or default)

    def layers(self, default: Iterable[str]) -> list[str]:
        """The modelling layers of ``--layer``."""
        self.asked.add("layer")
        return list(self.grid.layer or default)

    def samples(
        self,
        families: Iterable[str],
        sizes: Iterable[int],
        count: int | Callable[[int], int],
        also: Mapping[str, Iterable[int]] | None = None,
    ) -> list[Sample]:
        """The instances to run, grouped by family and size.

        Parameters
        ----------
        families, sizes, count
            The defaults for ``--family``, ``--sizes`` and ``--instances``. The count may be a
            function of n.
        also
            Further families, each with its own sizes. They are left out if a flag chooses the
            families or the sizes.

        Returns
        -------
        list of Sample
            One for each family and size. With ``--input``, they hold that file's instances instead.
        """
        self.asked.add("input")
        if not self.grid.input:
            self.asked.add("instances")
            cells = list(product(self.families(families), self.sizes(sizes)))
            if also and not (self.grid.family or self.grid.sizes):
                cells += [(as_family(family), n) for family in also for n in also[family]]
            default = count if callable(count) else lambda n: count
            counts = {cell: self.grid.instances or default(cell[1]) for cell in cells}
            self.counts.update(counts.values())
            return [Sample(*cell, self.seed, counts[cell]) for cell in counts]
        groups: dict[tuple[str, int], list[Given]] = {}
        for instance in self.grid.input:
            groups.setdefault((instance.family, instance.n), []).append(instance)
        return [Sample(*key, self.seed, len(group), tuple(group)) for key, group in groups.items()]

    def setups(
        self,
        formulations: Iterable[tuple[str, AnyFormulation]],
        layers: Iterable[str],
        solvers: Iterable[AnySolver],
    ) -> list[Setup]:
        """Every combination of a formulation, a layer and a solver that can run here.

        Parameters
        ----------
        formulations
            Pairs of a problem and a formulation or its file, such as ``("primal", "paper")``.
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
        for formulation, layer, solver in product(formulations, layers, solvers):
            try:
                found += setups([formulation], [layer], [solver], note=note)
            except models.NotInstalledError:
                names = [layer, str(solver)] if solver in models.SOLVERS else [layer]
                if self.installed(names) == names:  # Only this route lacks something.
                    needs = route(layer, solver).needs or models.LAYERS[layer].needs
                    self.missing[f"{solver} for {layer}"] = needs.install
        return list(dict.fromkeys(found))  # A formulation file has one layer, whichever is asked.

    def routes(
        self,
        formulations: Sequence[tuple[str, AnyFormulation]],
        layers: Iterable[str],
        solvers: Iterable[AnySolver],
    ) -> list[Setup]:
        """As ``setups``, but the layers and solvers are defaults for ``--layer`` and ``--solver``.

        A solver that none of the default layers can call is given the layer ``matrix``.
        """
        layers, solvers = self.layers(layers), self.solvers(solvers)
        is_called = {s: self.grid.layer or any(installed(k, s) for k in layers) for s in solvers}
        found = self.setups(formulations, layers, filter(is_called.get, solvers))
        found += self.setups(formulations, ["matrix"], [s for s in solvers if not is_called[s]])
        return list(dict.fromkeys(found))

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


def default_solvers(with_best: bool = False) -> list[str]:
    """Each open-source engine with its defaults, and ``with_best``, its best known setting too."""
    engines = [s for name, s in models.SOLVERS.items() if name == s.engine and not s.licensed]
    pairs = [(s.engine, s.best_setting if with_best else s.engine) for s in engines]
    return list(dict.fromkeys(name for pair in pairs for name in pair))


def is_variant(layer: str) -> bool:
    """Whether this is a second way to use a layer, as ``linopy-direct`` is for ``linopy``."""
    return "-" in layer


def in_turn(items: Sequence[T], turn: int) -> list[T]:
    """The items rotated by ``turn`` places, so that a drift in speed affects them all alike."""
    start = turn % max(len(items), 1)
    return [*items[start:], *items[:start]]
