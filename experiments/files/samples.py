"""A column of observations from a user's file."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import Note
from experiments.files.reader.header import read_column_table
from experiments.files.reader.table import Table
from experiments.files.reader.total_rows import closing_totals, named_summaries, not_data


@dataclass(frozen=True)
class Samples:
    name: str
    values: Array
    table: Table

    @property
    def header(self) -> list[str]:
        """A heading for each cell of the longest row."""
        given, widths = self.table.header, self.table.sheet.widths(self.table.rows)
        named = [cell or f"column {k + 1}" for k, cell in enumerate(given)]
        return named + [""] * (widths.max() - len(given))

    def rows(self) -> Iterator[list[str]]:
        """The file's own rows, one per value."""
        width = len(self.header)
        for row in map(self.table.sheet.row, self.table.rows):
            yield row + [""] * (width - len(row))


def read_samples(
    path: Path, column: str | None, note: Note, *, header: bool | None = None
) -> Samples:
    """The named column, or the only column of numbers."""
    table = read_column_table(path, column, (), header)
    chosen = table.choose(column, "--column")
    named = named_summaries(table)
    table = table.without(closing_totals(table, named))
    (values,) = table.numbers([chosen], signed=True)
    label = table.label_column({chosen})
    labels = None if label is None else table.cells(label)
    kept = table.without(not_data(table, [values], named, labels, shares=False))
    note(kept.account({"samples": chosen}))
    return Samples(table.title(chosen), values[np.isin(table.rows, kept.rows)], kept)
