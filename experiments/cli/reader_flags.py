"""The flags that say how to read a user's table. Each is a field of ``ReadOptions``."""

from typing import Annotated

from typer.models import OptionInfo

from experiments.cli.flags import flag


def reader_flag(name: str, text: str, metavar: str | None = None) -> OptionInfo:
    return flag(name, text, "Reading the file", metavar=metavar, show_default=False)


Header = Annotated[
    bool | None,
    reader_flag("--header/--no-header", "Whether the first row holds headings, if in doubt."),
]
PColumn = Annotated[
    str | None, reader_flag("--p-column", "The column of p: a heading or a position.", "COLUMN")
]
QColumn = Annotated[str | None, reader_flag("--q-column", "The column of q.", "COLUMN")]
LabelColumn = Annotated[
    str | None, reader_flag("--label-column", "The column that labels the weights.", "COLUMN")
]
Sheet = Annotated[
    str | None, reader_flag("--sheet", "A workbook's sheet: a name or a position.", "SHEET")
]
Decimal = Annotated[
    str | None, reader_flag("--decimal", "The decimal mark: a point or a comma.", ".|,")
]
SkipMissing = Annotated[
    bool, reader_flag("--skip-missing", "Leave out the rows whose number is empty or NA.")
]
