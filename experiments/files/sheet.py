"""The one reader: any file that a user gives becomes a sheet of text cells."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from experiments.errors import InputError, Note
from experiments.files import structured, text
from experiments.files.numbers import NumberFormat

_PERCENT_UNIT = re.compile(r"\s*[(\[]?(in )?%[)\]]?$")
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")


def heading(cell: str) -> str:
    """A header cell in the form in which names are compared."""
    words = " ".join(cell.translate(_INVISIBLE).split())
    return _PERCENT_UNIT.sub("", words.casefold()).lstrip("# ").rstrip(":")


def is_percent_heading(cell: str) -> bool:
    return _PERCENT_UNIT.search(cell) is not None


@dataclass(frozen=True)
class Sheet:
    """Cells without stray spaces. Rows keep their place in the file, empty ones too."""

    name: str
    rows: list[list[str]]
    kind: str
    """The delimiter of a text file, or ``xlsx`` or ``json``."""
    transposed: bool = False

    def where(self, row: int, column: int | None = None) -> str:
        """The place of a row or a cell, as the user sees it."""
        if self.kind == "json":
            return f"{self.name}, entry {row}"
        if not self.transposed:
            return f"{self.name}, row {row + 1}"
        across = "" if column is None else f"row {column + 1}, "
        return f"{self.name}, {across}column {row + 1}"

    def transpose(self) -> "Sheet":
        rows = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        return replace(self, rows=rows, transposed=not self.transposed)

    def find_header(self, names: Collection[str]) -> int | None:
        """The first row that has all of these headings."""
        initials = {name[:1] for name in names}
        for index, row in enumerate(self.rows):
            # Most rows hold only numbers, and are passed over without the cost of heading().
            found = {heading(c) for c in row if c[:1] in initials or not c[:1].isdigit()}
            if found.issuperset(names):
                return index
        return None

    def number_format(self, cells: Iterable[str], exact: bool = False) -> NumberFormat:
        if self.kind in ("xlsx", "json"):
            return NumberFormat(exact=exact)
        return NumberFormat.infer(cells, continental=self.kind == ";", exact=exact)


def read_sheet(path: Path, names: Collection[str], note: Note) -> Sheet:
    """Read CSV, TSV, xlsx or JSON. ``names`` are the headings that the caller hopes to find."""
    name = str(path)
    data = _read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or encrypted Excel file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        sheet = _pick_sheet(structured.workbook_sheets(data, name), name, names)
    else:
        content = text.decode(data, name, note)
        if re.match(r'\s*(\{|\[\s*[-\d"{\[\]])', content):
            sheet = Sheet(name, structured.json_rows(content, name), "json")
        else:
            sheet = Sheet(name, *text.split(content, name, lambda cell: heading(cell) in names))
    if not any(map(any, sheet.rows)):
        raise InputError(f"{name} is empty")
    return sheet


def _read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size <= structured.MAX_BYTES:
            with path.open("rb") as file:
                data = file.read(structured.MAX_BYTES + 1)  # A pipe has no size to ask for.
            if len(data) <= structured.MAX_BYTES:
                return data
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    raise InputError(f"{path} is larger than the limit of 1 GB for a file")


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
    return Sheet(name, next(iter(chosen.values()), []), "xlsx")
