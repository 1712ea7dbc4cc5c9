"""A column of observations from a user's file."""

from dataclasses import dataclass, replace
from pathlib import Path

from experiments.errors import InputError, Note
from experiments.files.sheet import Sheet, heading, read_sheet
from experiments.files.table import Table


@dataclass(frozen=True)
class Samples:
    name: str
    values: list[float]
    header: list[str]
    rows: list[list[str]]
    """The file's own rows, one per value."""


def read_samples(path: Path, column: str | None, note: Note) -> Samples:
    """The named column, or the only column of numbers."""
    names = [heading(column)] if column else []
    sheet = _rejoined(read_sheet(path, names, note))
    header_row = sheet.find_header(names) if column else None
    table = (
        Table.detect(sheet, note) if header_row is None else Table.below(sheet, header_row, note)
    )
    header = [cell or f"column {k + 1}" for k, cell in enumerate(table.header)]
    table = replace(table, header=header)

    numeric = table.numeric_columns()
    chosen = table.column(*names) if column else numeric[0] if len(numeric) == 1 else None
    if chosen is None:
        cause = f"has no column {column!r}" if column else "has several columns of numbers"
        choices = ", ".join(repr(header[k]) for k in numeric[:20])
        raise InputError(f"{sheet.name} {cause}; pass --column with one of {choices}")

    table = table.without_total(note)
    (values,) = table.numbers([chosen], signed=True)
    rows = [sheet.rows[index] for index in table.indices]
    width = max(len(header), *map(len, rows))
    padded = [row + [""] * (width - len(row)) for row in (header, *rows)]
    return Samples(header[chosen], list(map(float, values)), padded[0], padded[1:])


def _rejoined(sheet: Sheet) -> Sheet:
    """Undo the split of a lone column of decimal commas, which its one-word header gives away."""
    rows = [row for row in sheet.rows if any(row)]
    halves = all(len(row) <= 2 and "".join(row).lstrip("+-").isdigit() for row in rows[1:])
    if sheet.kind == "," and len(rows[0]) == 1 and halves and not rows[0][0].isdigit():
        return replace(sheet, rows=[[",".join(row)] for row in sheet.rows], kind=";")
    return sheet
