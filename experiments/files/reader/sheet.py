"""The one reader: any file that a user gives becomes a sheet of text cells."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, zip_longest
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from experiments.errors import InputError
from experiments.files.reader import delimited as text
from experiments.files.reader import json_records as records
from experiments.files.reader import xlsx as workbook
from experiments.files.reader.cell_buffer import CellBuffer
from experiments.files.reader.numbers import Cells, NumberFormat

Rows: TypeAlias = NDArray[np.intp]
"""Places of rows in a sheet, in order."""

_PERCENT_UNIT = re.compile(r"\s*[(\[]?(in )?%[)\]]?$")
_BLOCK = 2**15
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")


def heading(cell: str) -> str:
    """A header cell in the form in which names are compared."""
    words = " ".join(normalize("NFKC", cell).translate(_INVISIBLE).split())
    return _PERCENT_UNIT.sub("", words.casefold()).lstrip("# ").rstrip(":")


def is_percent_heading(cell: str) -> bool:
    return _PERCENT_UNIT.search(cell) is not None


@dataclass(frozen=True)
class Sheet:
    """Cells without stray spaces. Rows keep their place in the file, empty ones too."""

    name: str
    kind: str
    """The delimiter of a text file, or ``xlsx`` or ``json``."""
    grid: CellBuffer
    remark: str = ""
    """What had to be assumed or chosen to get these cells."""
    transposed: bool = False

    @property
    def is_text(self) -> bool:
        return len(self.kind) == 1

    @property
    def height(self) -> int:
        return len(self.grid.starts) - 1

    def row(self, index: Any) -> list[str]:
        places = np.arange(*self.grid.starts[index : index + 2])
        return list(map(bytes.decode, self.grid.cells(places)))

    def widths(self, rows: Rows) -> NDArray[np.intp]:
        return self.grid.starts[rows + 1] - self.grid.starts[rows]

    def encoded(self, k: int, rows: Rows) -> Iterator[list[bytes]]:
        """The cells of a column, a block at a time."""
        for block in _blocks(rows):
            yield self.grid.cells(self.grid.starts[block] + k, k < self.widths(block))

    def column(self, k: int, rows: Rows) -> Cells:
        cells = map(bytes.decode, chain.from_iterable(self.encoded(k, rows)))
        return np.fromiter(cells, np.dtypes.StringDType(), len(rows))

    @cached_property
    def filled(self) -> Rows:
        """The rows that are not empty."""
        grid = self.grid
        return np.flatnonzero(np.diff(grid.edges[grid.starts]) > np.diff(grid.starts))

    def starting_with(self, sign: str, rows: Rows) -> Rows:
        return rows[self.grid.initials()[self.grid.starts[rows]] == ord(sign)]

    def search(self, pattern: re.Pattern[str]) -> Iterator[tuple[int, str]]:
        """The row and text of each cell that starts, in lower case, with this and with no digit."""
        grid, initials = self.grid, self.grid.initials()
        for block in _blocks(np.flatnonzero((initials > ord("9")) | (initials < ord("0")))):
            cells = grid.cells(block)
            folded = b"\0".join(cells).decode().casefold().split("\0")
            for k in compress(range(len(cells)), map(pattern.match, folded)):
                yield int(grid.starts.searchsorted(block[k], "right")) - 1, cells[k].decode()

    def transpose(self) -> "Sheet":
        columns = zip_longest(*map(self.row, range(self.height)), fillvalue="")
        return replace(self, grid=CellBuffer.of(columns), transposed=True)

    @property
    def unit(self) -> str:
        """What the user calls a row."""
        return "entry" if self.kind == "json" else "column" if self.transposed else "row"

    def number(self, row: Any) -> int:
        """The number by which the user knows a row."""
        return int(row) + (self.kind != "json")

    def where(self, row: Any, column: int | None = None) -> str:
        """The place of a row or a cell, as the user sees it."""
        across = f"row {column + 1}, " if self.transposed and column is not None else ""
        return f"{self.name}, {across}{self.unit} {self.number(row)}"

    def number_format(self, cells: Iterable[str], exact: bool = False) -> NumberFormat:
        if not self.is_text:
            return NumberFormat(exact=exact)
        return NumberFormat.infer(cells, continental=self.kind == ";", exact=exact)


def _blocks(places: Rows) -> Iterator[Rows]:
    return (places[k : k + _BLOCK] for k in range(0, len(places), _BLOCK))


def parse_sheet(data: bytes, name: str, names: Collection[str]) -> Sheet:
    """Read CSV, TSV, xlsx or JSON. ``names`` are the headings that the caller hopes to find."""

    def is_header(cell: str) -> bool:
        return heading(cell) in names

    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        sheet = _pick_sheet(workbook.workbook_sheets(data, name), name, names)
    else:
        data, remark = text.as_utf8(data, name)
        if records.is_json(data):
            sheet = Sheet(
                name, "json", CellBuffer.of(records.json_rows(data, name, is_header)), remark
            )
        else:
            grid, delimiter = text.split(data, name, is_header)
            sheet = Sheet(name, delimiter, grid, remark)
    if not len(sheet.filled):
        raise InputError(f"{name} is empty")
    return sheet


def _pick_sheet(tabs: dict[str, list[list[str]]], name: str, names: Collection[str]) -> Sheet:
    filled = {title: rows for title, rows in tabs.items() if any(map(any, rows))}
    headed = {
        title: rows
        for title, rows in filled.items()
        if any(heading(cell) in names for row in rows for cell in row)
    }
    chosen = headed or filled
    if len(chosen) > 1:
        raise InputError(f"{name} has data on several sheets ({', '.join(chosen)}); keep one")
    title = next(iter(chosen), "")
    return Sheet(
        name, "xlsx", CellBuffer.of(chosen.get(title, [])), f"sheet {title!r}" * (len(filled) > 1)
    )
