"""What a study is."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

import models
from experiments.errors import InputError, Note, ignore
from experiments.jobs import Job
from models.errors import check_choice
from models.user_files.script import Script

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = ["Plan", "Rows"]

T = TypeVar("T")
PROFILES = ("smoke", "quick", "full")


@dataclass(frozen=True)
class GridOverride:
    """What ``--family``, ``--sizes`` and ``--instances`` put in the place of a profile's values."""

    family: Sequence[str] | None = None
    sizes: Sequence[int] | None = None
    instances: int | None = None


@dataclass(frozen=True)
class Plan:
    """What a study may ask while it lists its jobs."""

    profile: str
    seed: int
    note: Note = ignore
    grid: GridOverride = GridOverride()
    asked: set[str] = field(default_factory=set, compare=False)
    """The parts of the grid that the study has asked for."""

    def pick(self, smoke: T, quick: T, full: T) -> T:
        return (smoke, quick, full)[PROFILES.index(self.profile)]

    def families(self, default: Iterable[str]) -> list[str]:
        self.asked.add("family")
        return list(self.grid.family or default)

    def sizes(self, default: Iterable[int]) -> list[int]:
        self.asked.add("sizes")
        return list(self.grid.sizes or default)

    def instances(self, default: int) -> int:
        """How many instances to draw for each family and size."""
        self.asked.add("instances")
        return self.grid.instances or default

    def installed(self, names: Iterable[str]) -> list[str]:
        """Those of the layers or solvers that can run here, with a note on each of the others."""
        entries: dict[str, Any] = {**models.LAYERS, **models.SOLVERS}
        found = []
        for name in names:
            check_choice("layer or solver", name, entries)
            if entries[name].installed:
                found.append(name)
            else:
                self.note(f"skipping {name}, which is not installed: {entries[name].needs.install}")
        return found

    def has_pot(self) -> bool:
        if not (found := find_spec("ot") is not None):
            self.note("skipping POT, which is not installed: pip install pot")
        return found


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
        )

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
