"""Storing cells as offsets into one string of bytes, so that a million rows take little memory."""

import io
import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Places: TypeAlias = NDArray[np.integer]
_MANY_CELLS, _SHORT_CELL, _BLOCK = 100, 100, 2**20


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
    for start in range(0, len(codes), _BLOCK):
        is_mark = np.any([codes[start : start + _BLOCK] == mark for mark in marks], axis=0)
        places.append((np.flatnonzero(is_mark) + start + 1).astype(kind))
    return np.concat(places)
