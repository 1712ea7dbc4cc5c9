"""A sheet of text cells, and making one from a CSV, xlsx or JSON file."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, zip_longest
from pathlib import Path
from typing import TypeAlias
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from experiments.errors import InputError
from experiments.files.reader import delimited, json_records, xlsx
from experiments.files.reader.cell_buffer import CellBuffer
from experiments.files.reader.numbers import Cells
from experiments.files.reader.options import ReadOptions
from experiments.files.reader.source import STDIN, read_bytes

Rows: TypeAlias = NDArray[np.intp]
"""Indices of a sheet's rows, in ascending order."""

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
    buffer: CellBuffer
    remark: str = ""
    """What had to be assumed or chosen to get these cells."""
    decimal: str | None = None
    transposed: bool = False

    @property
    def is_text(self) -> bool:
        return len(self.kind) == 1

    @property
    def height(self) -> int:
        return len(self.buffer.starts) - 1

    def row(self, index: int | np.intp) -> list[str]:
        places = np.arange(self.buffer.starts[index], self.buffer.starts[index + 1])
        return list(map(bytes.decode, self.buffer.cells(places)))

    def widths(self, rows: Rows) -> NDArray[np.integer]:
        return self.buffer.starts[rows + 1] - self.buffer.starts[rows]

    def encoded(self, k: int, rows: Rows) -> Iterator[list[bytes]]:
        """The cells of a column, a block at a time."""
        for block in _blocks(rows):
            yield self.buffer.cells(self.buffer.starts[block] + k, k < self.widths(block))

    def column(self, k: int, rows: Rows) -> Cells:
        cells = map(bytes.decode, chain.from_iterable(self.encoded(k, rows)))
        return np.fromiter(cells, np.dtypes.StringDType(), len(rows))

    @cached_property
    def filled(self) -> Rows:
        """The rows that are not empty."""
        buffer = self.buffer
        return np.flatnonzero(np.diff(buffer.edges[buffer.starts]) > np.diff(buffer.starts))

    @cached_property
    def has_percentages(self) -> bool:
        return b"%" in self.buffer.text or "％".encode() in self.buffer.text

    def search(self, pattern: re.Pattern[str], rows: range) -> Iterator[tuple[int, str]]:
        """The row and text of each cell that matches in lower case and starts with no digit."""
        buffer = self.buffer
        first, end = buffer.starts[[rows.start, min(rows.stop, self.height)]]
        initials = buffer.initials(slice(first, end))
        for block in _blocks(first + np.flatnonzero((initials > ord("9")) | (initials < ord("0")))):
            cells = buffer.cells(block)
            folded = b"\0".join(cells).decode().casefold().split("\0")
            hits = list(compress(range(len(cells)), map(pattern.match, folded)))
            # With places of another type, NumPy would convert all the starts for each search.
            after = buffer.starts.searchsorted(block[hits].astype(buffer.starts.dtype), "right")
            yield from zip((after - 1).tolist(), (cells[k].decode() for k in hits), strict=True)

    def transpose(self) -> "Sheet":
        columns = zip_longest(*map(self.row, range(self.height)), fillvalue="")
        return replace(self, buffer=CellBuffer.of(columns), transposed=True)

    @property
    def unit(self) -> str:
        """What the user calls a row."""
        return "entry" if self.kind == "json" else "column" if self.transposed else "row"

    def number(self, row: int | np.intp) -> int:
        """The number by which the user knows a row."""
        return int(row) + (self.kind != "json")

    def where(self, row: int | np.intp, column: int | None = None) -> str:
        """The place of a row or a cell, as the user sees it."""
        across = f"row {column + 1}, " if self.transposed and column is not None else ""
        return f"{self.name}, {across}{self.unit} {self.number(row)}"


def _blocks(places: Rows) -> Iterator[Rows]:
    return (places[k : k + _BLOCK] for k in range(0, len(places), _BLOCK))


def read_sheet(path: Path, names: Collection[str], options: ReadOptions) -> Sheet:
    """Read CSV, TSV, xlsx or JSON. ``names`` are the headings that the caller hopes to find."""

    def is_header(cell: str) -> bool:
        return heading(cell) in names

    name = "standard input" if path == STDIN else str(path)
    data, mark = read_bytes(path, name), options.decimal or "."
    if data.startswith(b"PK\x03\x04"):
        sheets = xlsx.workbook_sheets(data, name, mark)
        title = _choose_sheet(sheets, name, names, options)
        kind, buffer = "xlsx", CellBuffer.of(sheets.get(title, []))
        remark = f"sheet {title!r}" if len(sheets) > 1 else ""
    elif options.sheet is not None:
        raise InputError(f"{name} is not an xlsx workbook, so leave out {options.sheet_flag}")
    else:
        data, remark = delimited.as_utf8(data, name)
        if json_records.is_json(data):
            rows = json_records.json_rows(data, name, is_header, mark)
            kind, buffer = "json", CellBuffer.of(rows)
        else:
            buffer, kind = delimited.split(data, name, is_header, options.decimal)
    sheet = Sheet(name, kind, buffer, remark, options.decimal)
    if not len(sheet.filled):
        raise InputError(f"{name} is empty ({remark})" if remark else f"{name} is empty")
    return sheet


def _choose_sheet(
    sheets: dict[str, list[list[str]]], name: str, names: Collection[str], options: ReadOptions
) -> str:
    """The sheet that the user named, or the only one with the wanted headings or with data."""
    if options.sheet is None:
        titles = [title for title, rows in sheets.items() if any(map(any, rows))]
        headed = [t for t in titles if any(heading(cell) in names for cell in chain(*sheets[t]))]
        titles = headed or titles
        if len(titles) <= 1:
            return "".join(titles)
        cause = "has data on several sheets"
    else:
        titles, wanted = list(sheets), heading(str(options.sheet))
        known = {str(k): t for k, t in enumerate(titles, 1)} | {heading(t): t for t in titles}
        if wanted in known:
            return str(options.sheet) if options.sheet in sheets else known[wanted]
        cause = f"has no sheet {options.sheet!r}"
    choices = ", ".join(map(repr, titles))
    raise InputError(f"{name} {cause}; pass {options.sheet_flag} with one of {choices}")
