"""A sheet of text cells, held in one string of bytes so that a million rows take little memory."""

import io
import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, zip_longest
from typing import Literal, TypeAlias
from unicodedata import normalize

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from experiments.errors import InputError
from experiments.files.reader import NO_OPTIONS, ReadOptions
from experiments.files.reader.numbers import CURRENCIES, Stored, Texts

Places: TypeAlias = NDArray[np.integer]
"""Places of rows or of cells, from 0 and in ascending order."""

_PERCENT_UNIT = re.compile(r"\s*[(\[]?(in )?%[)\]]?$")
_TEXT_FORMULA = re.compile(rb'(?<![^\0])=" *([^"\0]*?) *"(?=\0)')  # ="420" stands for 420.
_CELLS_AT_ONCE, _BYTES_AT_ONCE, _MANY_CELLS, _SHORT_CELL = 2**15, 2**20, 100, 100
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b")


def heading(cell: str) -> str:
    """A header cell in the form in which names are compared."""
    words = " ".join(normalize("NFKC", cell).translate(_INVISIBLE).split())
    return _PERCENT_UNIT.sub("", words.casefold()).lstrip("# ").rstrip(":")


def is_percent_heading(cell: str) -> bool:
    return _PERCENT_UNIT.search(cell) is not None


@dataclass(frozen=True)
class CellBuffer:
    text: bytes
    """The cells in UTF-8, without stray spaces, each followed by one byte."""
    edges: Places
    """Where each cell begins, and where the text ends."""
    starts: Places
    """The first cell of each row, and the number of cells. An empty row has one cell."""

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]]) -> "CellBuffer":
        joined, widths = io.BytesIO(), array("q", [0])
        for row in rows:
            joined.write("\0".join(map(str.strip, row)).encode() + b"\0")
            widths.append(len(row) or 1)
        text = joined.getvalue()
        text = _TEXT_FORMULA.sub(rb"\1", text) if b'="' in text else text
        return cls(text, _after(np.frombuffer(text, np.uint8), 0), np.cumsum(widths))

    @classmethod
    def of_plain(cls, text: bytes, delimiter: str) -> "CellBuffer | None":
        """The rows that a CSV reader gives, but faster. None if there are quotes or padding."""
        if b'"' in text or (not text.isascii() and re.search(r"[^\S\0-\x7f]", text.decode())):
            return None
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text if text.endswith(b"\n") else text + b"\n"
        codes = np.frombuffer(text, np.uint8)
        edges = _after(codes, ord("\n"), ord(delimiter))
        is_filled = np.diff(edges) > 1
        is_padded = is_filled & ((codes[edges[:-1]] <= 32) | (codes[edges[1:] - 2] <= 32))
        if is_padded.any() or (delimiter == " " and not is_filled.all()):
            return None
        return cls(text, edges, _after(codes[edges[1:] - 1], ord("\n")))

    def initials(self, places: Places | slice) -> NDArray[np.uint8]:
        """The first byte of these cells. That of an empty cell is the one that follows it."""
        return np.frombuffer(self.text, np.uint8)[self.edges[places]]

    def cells(self, places: Places, present: NDArray[np.bool_] | bool = True) -> list[bytes]:
        """The cells at these places, or empty ones where ``present`` is false."""
        places, text = np.where(present, places, 0), self.text
        begins = self.edges[places]
        lengths = np.where(present, self.edges[places + 1] - 1 - begins, 0)
        width = int(lengths.max(initial=1))
        if len(places) < _MANY_CELLS or width > _SHORT_CELL or begins.max() + width > len(text):
            return [text[a : a + n] for a, n in zip(begins.tolist(), lengths.tolist(), strict=True)]
        # Three times as fast: NumPy drops the trailing zeros of fixed-width strings.
        codes = sliding_window_view(np.frombuffer(text, np.uint8), width)[begins]
        codes *= np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]
        return codes.view(f"S{width}").ravel().tolist()


def _after(codes: NDArray[np.uint8], *marks: int) -> Places:
    """0 and the place after each mark. Blocks and 32 bits keep the memory small."""
    kind = np.int32 if len(codes) < 2**30 else np.int64
    places = [np.zeros(1, kind)]
    for start in range(0, len(codes), _BYTES_AT_ONCE):
        is_mark = np.any([codes[start : start + _BYTES_AT_ONCE] == mark for mark in marks], axis=0)
        places.append((np.flatnonzero(is_mark) + start + 1).astype(kind))
    return np.concat(places)


@dataclass(frozen=True)
class Sheet:
    """Cells without stray spaces. Rows keep their place in the file, empty ones too."""

    name: str
    format: Literal["text", "xlsx", "json"]
    buffer: CellBuffer
    options: ReadOptions = NO_OPTIONS
    delimiter: str = ""
    remark: str = ""
    """What had to be assumed or chosen to get these cells."""
    hidden: Collection[int] = ()
    """The rows that a workbook does not show."""
    transposed: bool = False
    typed: Sequence[Sequence[str]] = ()
    """The rows of a workbook or of JSON, in which a number is ``Stored`` and text is not."""

    @property
    def height(self) -> int:
        return len(self.buffer.starts) - 1

    def row(self, index: int | np.integer) -> list[str]:
        places = np.arange(*self.buffer.starts[index : index + 2])
        return list(map(bytes.decode, self.buffer.cells(places)))

    def cell(self, row: int | np.integer, column: int) -> str:
        return self.column(column, np.array([row]))[0]

    def widths(self, rows: Places) -> NDArray[np.integer]:
        return self.buffer.starts[rows + 1] - self.buffer.starts[rows]

    def encoded(self, k: int, rows: Places) -> Iterator[list[bytes]]:
        """The cells of a column, a block at a time."""
        for block in _blocks(rows):
            yield self.buffer.cells(self.buffer.starts[block] + k, k < self.widths(block))

    def column(self, k: int, rows: Places) -> Texts:
        cells = map(bytes.decode, chain.from_iterable(self.encoded(k, rows)))
        return np.fromiter(cells, np.dtypes.StringDType(), len(rows))

    def are_stored(self, k: int, rows: Places) -> NDArray[np.bool_]:
        """Which cells of a column are numbers of a workbook or of JSON, and not text."""
        marks = (k < len(self.typed[r]) and isinstance(self.typed[r][k], Stored) for r in rows)
        return np.fromiter(marks, bool) if self.typed else np.zeros(len(rows), bool)

    def without_digits(self, k: int, rows: Places) -> dict[int, str]:
        """The cells of a column that have no digit, by their rows."""
        present = k < self.widths(rows)
        initials = self.buffer.initials(self.buffer.starts[rows] + k * present)
        rows = rows[~present | (initials > ord("9")) | (initials < ord("0"))]
        cells = zip(rows.tolist(), self.column(k, rows).tolist(), strict=True)
        return {row: cell for row, cell in cells if not re.search(r"\d", cell)}

    @cached_property
    def filled(self) -> Places:
        """The rows that are not empty."""
        buffer = self.buffer
        return np.flatnonzero(np.diff(buffer.edges[buffer.starts]) > np.diff(buffer.starts))

    @cached_property
    def signs(self) -> list[str]:
        """The percent and currency signs that occur anywhere."""
        return [sign for sign in f"%％{CURRENCIES}" if sign.encode() in self.buffer.text]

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
        typed = list(zip_longest(*self.typed, fillvalue=""))
        return replace(self, buffer=CellBuffer.of(columns), hidden=(), transposed=True, typed=typed)

    @property
    def unit(self) -> str:
        """What the user calls a row."""
        return "entry" if self.format == "json" else "column" if self.transposed else "row"

    def number(self, row: int | np.integer) -> int:
        """The number by which the user knows a row."""
        return int(row) + (self.format != "json")

    @cached_property
    def named_rows(self) -> Places:
        """The rows that ``--rows`` names, but for the empty ones."""
        is_named, end = np.zeros(self.height, bool), self.number(self.height - 1)
        for part in str(self.options.rows).split(","):
            span = re.fullmatch(r" *([0-9]{1,12})(?: *[-–] *([0-9]{1,12}))? *", part)
            first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
            if not 1 <= first <= last <= end:
                raise InputError(
                    f"{self.options.rows_flag} takes numbers and rising ranges, as in 3-6,8, from "
                    f"{self.unit} 1 to {end} of {self.name}, and not {part!r}"
                )
            is_named[first - self.number(0) : last - self.number(0) + 1] = True
        if not len(found := self.filled[is_named[self.filled]]):
            raise InputError(
                f"{self.name} is empty in {self.options.rows_flag} {self.options.rows}"
            )
        return found

    def where(self, row: int | np.integer, column: int | None = None) -> str:
        """The place of a row or a cell, as the user sees it."""
        across = f"row {column + 1}, " if self.transposed and column is not None else ""
        return f"{self.name}, {across}{self.unit} {self.number(row)}"


def _blocks(places: Places) -> Iterator[Places]:
    return (places[k : k + _CELLS_AT_ONCE] for k in range(0, len(places), _CELLS_AT_ONCE))
