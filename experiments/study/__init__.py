"""What a study is: a question, the jobs that answer it, and a table made from their rows."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import TYPE_CHECKING

from experiments.errors import InputError
from experiments.jobs import Job
from experiments.study.meanings import TABLES
from experiments.study.paper import EXAMPLES, Example
from experiments.study.plan import PROFILES as PROFILES
from experiments.study.plan import GridOverride as GridOverride
from experiments.study.plan import (
    Plan,
    Sample,
    default_layers,
    default_solvers,
    in_turn,
    is_variant,
)
from experiments.study.plan import missing_note as missing_note
from models.user_files.script import Script

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

__all__ = [
    "EXAMPLES",
    "Example",
    "Plan",
    "Rows",
    "Sample",
    "default_layers",
    "default_solvers",
    "in_turn",
    "is_variant",
]


@dataclass(frozen=True)
class Rows:
    """The rows that a study's jobs have given so far, which its ``table`` function receives."""

    solves: pd.DataFrame
    """The study's rows of ``runs.csv``, one for each ``Solve`` job."""
    measurements: pd.DataFrame
    """The rows that its ``Measure`` jobs returned."""
    added_mb: list[float]
    """For each of those rows, how far its job raised the peak memory. NaN unless it ran fresh."""
    time_limit: float
    """The seconds that each solve was allowed."""


@dataclass(frozen=True)
class Study:
    """The parts of a study's file. ``docs/extending.md`` shows how to write one."""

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
    table_caption: Callable[[pd.DataFrame], str] | None = None
    """Says what the main rows of this table show, and under which conditions."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """A sentence for each column of the table."""
    instances: int | None = None
    """The count that ``--instances`` gives to this study by name."""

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
            table_caption=getattr(module, "table_caption", None),
            meanings={**TABLES, **getattr(module, "MEANINGS", {})},
        )

    def with_instances(self, count: int) -> Study:
        """The study as it runs with ``--instances count``, whatever the other studies get."""

        def jobs(plan: Plan) -> Iterator[Job]:
            yield from self.jobs(replace(plan, grid=replace(plan.grid, instances=count)))
            if "instances" not in plan.asked:
                plan.note(f"--instances means nothing to {self.name}, which runs without it")

        return replace(self, jobs=jobs, instances=count)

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
    """The paragraphs of a docstring, each on one line."""
    return [" ".join(part.split()) for part in (inspect.getdoc(documented) or "").split("\n\n")]
