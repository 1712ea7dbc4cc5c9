"""A column of observations from a user's file."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import Note
from experiments.files.reader import NO_OPTIONS, ReadOptions, total_rows
from experiments.files.reader.columns import choose_column, label_column
from experiments.files.reader.header import read_table
from experiments.files.reader.table import Table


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
    path: Path, column: str | None, note: Note, options: ReadOptions = NO_OPTIONS
) -> Samples:
    """Read the named column, or the only column of numbers."""
    table = read_table(path, [] if column is None else [[column]], options)
    chosen = choose_column(table, column, "--column")
    review = total_rows.Review(table, [chosen], are_weights=False)
    (values,) = review.table.numbers([chosen], signed=True, by_hand=True)
    label = label_column(review.table, [chosen])
    (kept,) = review.data([values], [np.arange(len(values))], label, note)
    note(review.table.account({"samples": chosen, "labels": label}))
    return Samples(table.title(chosen), values[kept], review.table)
