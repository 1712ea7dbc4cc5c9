"""The flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, TypedDict

import typer
from typer.core import TyperCommand, TyperGroup
from typer.models import OptionInfo

DEFAULT_OUT = Path("results/local")
_INSTANCES, MODELS, _READING, _RUNNING = "Instances", "Models", "Reading the file", "Running"
_LAST_PANELS = {MODELS: 1, _READING: 2, _RUNNING: 3}


class Command(TyperCommand):
    """A command whose help has its panels in the usual order, and no type beside a switch."""

    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return sorted(
            parameters, key=lambda one: _LAST_PANELS.get(getattr(one, "rich_help_panel", ""), 0)
        )


class Group(TyperGroup, Command):
    """The same for the switches of ``barysimplex`` itself."""


def flag(name: str, text: str, panel: str | None = None, **settings: Any) -> OptionInfo:
    """A flag with its help text, and the panel of ``--help`` that shows it."""
    return typer.Option(name, help=text, rich_help_panel=panel, **settings)


Normalize = Annotated[bool, flag("--normalize", "Divide the weights by their sum, as for counts.")]
Seed = Annotated[int, flag("--seed", "The seed of everything random.", metavar="N")]
Strict = Annotated[bool, flag("--strict", "Exit with status 1 unless every answer is correct.")]
Overwrite = Annotated[
    bool, flag("--overwrite", "Delete our earlier files in --out and start afresh.")
]


def reader_flag(name: str, text: str, metavar: str | None = None) -> OptionInfo:
    return flag(name, text, _READING, metavar=metavar, show_default=False)


Sheet = Annotated[
    str | None, reader_flag("--sheet", "A workbook's sheet: a name or a position.", "SHEET")
]
DataRows = Annotated[
    str | None, reader_flag("--rows", "The rows that are data, such as 3-6,8.", "ROWS")
]
Decimal = Annotated[
    str | None, reader_flag("--decimal", "The decimal mark: a point or a comma.", ".|,")
]


class TableFlags(TypedDict):
    """The flags that say how to read a user's table, for a command's ``**shared``."""

    label_column: Annotated[
        str | None, reader_flag("--label-column", "The column that labels the weights.", "COLUMN")
    ]
    header: Annotated[
        bool | None,
        reader_flag("--header/--no-header", "Whether the first row holds headings, if in doubt."),
    ]
    sheet: Sheet
    rows: DataRows
    decimal: Decimal
    skip_missing: Annotated[
        bool, reader_flag("--skip-missing", "Leave out the rows whose number is empty or NA.")
    ]


class _PairFlags(TypedDict):
    p_column: Annotated[
        str | None, reader_flag("--p-column", "The column of p: a heading or a position.", "COLUMN")
    ]
    q_column: Annotated[str | None, reader_flag("--q-column", "The column of q.", "COLUMN")]


class ReadFlags(_PairFlags, TableFlags):
    """The same for a table of p and q."""


class SourceFlags(ReadFlags):
    """The flags that choose instances: those of a file, or random ones."""

    input: Annotated[Path | None, flag("--input", "A file of weights p and q.", _INSTANCES)]
    family: Annotated[
        str | None,
        flag("--family", "Random families, or ./FILE.py.", _INSTANCES, show_default="dirichlet"),
    ]
    sizes: Annotated[
        str | None, flag("--sizes", "Their sizes n.", _INSTANCES, show_default="10,50")
    ]
    instances: Annotated[
        int | None,
        flag("--instances", "How many of each.", _INSTANCES, show_default="20", metavar="N"),
    ]
    instance: Annotated[
        str | None,
        flag("--instance", "Only this one: its index, or its name in the file.", _INSTANCES),
    ]


Problem = Annotated[
    str | None, flag("--problem", "primal, dual, perm.", MODELS, show_default="all")
]
Formulation = Annotated[
    str | None,
    flag(
        "--formulation",
        "paper, scaled, columns; assignment, binary, joint; or ./FILE.py.",
        MODELS,
        show_default="all but columns and joint",
    ),
]

Layer = Annotated[
    str | None, flag("--layer", "Modelling layers.", MODELS, show_default="pyomo,pulp, or matrix")
]
SOLVER_HELP = "Solvers: a name, ./FILE.py, or an executable as PATH or NAME=PATH."
Solver = Annotated[str, flag("--solver", SOLVER_HELP, MODELS)]
Option = Annotated[
    list[str] | None, flag("--option", "A solver option; repeatable.", MODELS, metavar="KEY=VALUE")
]

Out = Annotated[
    Path, flag("--out", "The result folder. An unfinished run in it is resumed.", _RUNNING)
]


class FigureFormat(StrEnum):
    pdf = "pdf"
    svg = "svg"


Figures = Annotated[
    FigureFormat | None,
    flag("--figures", "Also write the figures in this vector format.", case_sensitive=False),
]
Latex = Annotated[bool, flag("--latex", "Also write each main table as STUDY.tex.")]
Jobs = Annotated[
    int | None,
    flag(
        "--jobs",
        "Solves at once.",
        _RUNNING,
        metavar="N",
        show_default="all cores; 1 in timing studies",
    ),
]
TimeLimit = Annotated[
    str | None,
    flag(
        "--time-limit",
        "Per solve, building included.",
        _RUNNING,
        metavar="SECONDS",
        show_default="60, or the study's own",
    ),
]
MemoryLimit = Annotated[
    str | None, flag("--memory-limit", "Per worker: 500MB, 2GB.", _RUNNING, metavar="SIZE")
]
Scheduler = Annotated[
    str | None,
    flag(
        "--scheduler", "Run on the Dask cluster with this scheduler.", _RUNNING, metavar="ADDRESS"
    ),
]
