"""The one reader: any file that a user gives becomes a sheet of text cells."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any, TypeAlias
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from experiments.errors import InputError
from experiments.files import records, text, workbook
from experiments.files.numbers import Cells, NumberFormat

Rows: TypeAlias = NDArray[np.intp]
"""Places of rows in a sheet, in order."""

_PERCENT_UNIT = re.compile(r"\s*[(\[]?(in )?%[)\]]?$")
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
    cells: Cells
    """Row after row, and then an empty cell that stands for all those past a row's end."""
    starts: Rows
    remark: str = ""
    """What had to be assumed or chosen to get these cells."""
    transposed: bool = False

    @classmethod
    def of(cls, name: str, kind: str, rows: Iterable[Sequence[str]], remark: str = "") -> "Sheet":
        widths = array("q", [0])

        def cells() -> Iterator[str]:
            for row in rows:
                widths.append(len(row))
                yield from row
            yield ""

        found = np.fromiter(map(str.strip, cells()), np.dtypes.StringDType())
        return cls(name, kind, found, np.cumsum(widths), remark)

    @property
    def is_text(self) -> bool:
        return len(self.kind) == 1

    def row(self, index: Any) -> list[str]:
        return self.cells[self.starts[index] : self.starts[index + 1]].tolist()

    def widths(self, rows: Rows) -> NDArray[np.intp]:
        return self.starts[rows + 1] - self.starts[rows]

    def column(self, k: int, rows: Rows) -> Cells:
        return self.cells[np.where(k < self.widths(rows), self.starts[rows] + k, -1)]

    @cached_property
    def filled(self) -> Rows:
        """The rows that are not empty."""
        empty = np.searchsorted(np.flatnonzero(self.cells == ""), self.starts)
        return np.flatnonzero(np.diff(self.starts) > np.diff(empty))

    @cached_property
    def initials(self) -> NDArray[np.str_]:
        return self.cells.astype("U1")

    def search(self, pattern: re.Pattern[str]) -> Iterator[tuple[int, str]]:
        """The row and the text of each cell that starts with this pattern, and with no digit."""
        places = np.flatnonzero((self.initials > "9") | (self.initials < "0"))
        for block in np.array_split(places, len(places) // 10_000 + 1):
            for place, cell in zip(block.tolist(), self.cells[block].tolist(), strict=True):
                if pattern.match(cell):
                    yield int(self.starts.searchsorted(place, "right")) - 1, cell

    def transpose(self) -> "Sheet":
        columns = zip_longest(*map(self.row, range(len(self.starts) - 1)), fillvalue="")
        return replace(Sheet.of(self.name, self.kind, columns, self.remark), transposed=True)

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
            sheet = Sheet.of(name, "json", records.json_rows(data, name, is_header), remark)
        else:
            rows, delimiter = text.split(data, name, is_header)
            sheet = Sheet.of(name, delimiter, rows, remark)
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
    return Sheet.of(name, "xlsx", chosen.get(title, []), f"sheet {title!r}" * (len(filled) > 1))
