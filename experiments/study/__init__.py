"""What a study is: a question, the jobs that answer it, and a table made from their rows."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import ModuleType
from typing import TYPE_CHECKING, Any

from experiments.errors import InputError
from experiments.jobs import Job
from experiments.study.meanings import TABLES
from experiments.study.paper import EXAMPLES, Example
from experiments.study.plan import PROFILES as PROFILES
from experiments.study.plan import GridOverride as GridOverride
from experiments.study.plan import (
    Plan,
    default_layers,
    default_solvers,
    in_turn,
    is_variant,
)
from experiments.study.plan import missing_note as missing_note
from experiments.study.rows import Rows
from experiments.study.sample import Block, Sample
from models.answer import Array
from models.user_files.script import Script

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from experiments.study.shown import Choice

__all__ = [
    "EXAMPLES",
    "Array",
    "Block",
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
class Study:
    """The parts of a study's file. ``docs/extending.md`` shows how to write one."""

    name: str
    question: str
    definitions: list[str]
    jobs: Callable[[Plan], Iterable[Job]]
    table: Callable[[Rows], pd.DataFrame]
    findings: Callable[[pd.DataFrame, Rows], Iterable[str]] = lambda table, rows: ()
    figures: Mapping[str, Callable[[pd.DataFrame, Rows], Figure]] = field(default_factory=dict)
    """By file name. A function's docstring is the figure's caption."""
    timed: bool = False
    """Whether its jobs run one at a time by default."""
    time_limit: float = 60
    script: Script | None = None
    """The file of a user's study."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The few columns that answer the question, each with a readable heading and its unit."""
    shown: Mapping[str, Choice] = field(default_factory=dict)
    """By column, which of its values the main table shows unless the command names some."""
    main_rows: Callable[[pd.DataFrame, Rows], pd.DataFrame] = lambda table, rows: table
    """Sums up or rearranges the rows that are shown."""
    table_caption: Callable[[pd.DataFrame, Rows], str] | None = None
    """Says what the main table shows, and under which conditions."""
    meanings: Mapping[str, str] = field(default_factory=dict)
    """A sentence for each column of its tables."""
    more_tables: Mapping[str, Callable[[Rows], pd.DataFrame]] = field(default_factory=dict)
    """By the ending of the file's name: ``solves`` is written as ``STUDY-solves.csv``."""
    reported: Collection[str] | None = None
    """The columns that its ``REPORT`` knows, if it has one. Any other joins the main table."""
    instances: int | None = None
    """The count that ``--instances`` gives to this study by name."""

    @classmethod
    def from_module(cls, name: str, module: ModuleType, script: Script | None = None) -> Study:
        """What the file lacks is taken from the module that it names as ``REPORT``."""
        question, *definitions = paragraphs(module)
        report = getattr(module, "REPORT", None)
        own, reported = vars(module), vars(report) if isinstance(report, ModuleType) else {}
        parts, homes = reported | own, (own["__name__"], reported.get("__name__"))
        figures = {
            function.replace("figure", name, 1).replace("_", "-") + ".png": draw
            for function, draw in parts.items()
            if function.partition("_")[0] == "figure" and inspect.isfunction(draw)
            if draw.__module__ in homes  # Not pyplot's figure.
        }
        known = {**TABLES, **reported.get("MEANINGS", {})}
        return cls(
            name=name,
            question=question,
            definitions=definitions,
            jobs=module.jobs,
            table=module.table,
            figures=figures,
            timed=parts.get("TIMED", cls.timed),
            time_limit=parts.get("TIME_LIMIT", cls.time_limit),
            script=script,
            headings={**reported.get("HEADINGS", {}), **own.get("HEADINGS", {})},
            shown=parts.get("SHOWN", {}),
            meanings={**known, **own.get("MEANINGS", {})},
            more_tables=parts.get("MORE_TABLES", {}),
            reported=known if reported else None,
            **{
                part: _taking_rows(parts[part])
                for part in ("findings", "main_rows", "table_caption")
                if parts.get(part) is not None
            },
        )

    @property
    def table_file(self) -> str:
        return f"{self.name}.csv"

    @property
    def input_file(self) -> str:
        """A copy of the weights that no seed can regenerate."""
        return f"{self.name}-input.csv"


def _taking_rows(function: Callable[..., Any]) -> Any:
    """A function of a table and its rows, from one that may take the table alone."""
    if callable(function) and "rows" in list(inspect.signature(function).parameters)[1:2]:
        return function
    return lambda table, rows: function(table)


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
