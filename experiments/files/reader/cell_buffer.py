"""Rows of cells as places in one run of bytes, so that a million rows cost little."""

import io
import re
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Places: TypeAlias = NDArray[np.intp]
_MANY, _SHORT = 100, 100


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
        return cls(text, _after(np.frombuffer(text, np.uint8) == 0), np.cumsum(widths))

    @classmethod
    def of_plain(cls, text: bytes, delimiter: str) -> "CellBuffer | None":
        """The rows that a CSV reader gives, but faster. None if there are quotes or padding."""
        if b'"' in text or (not text.isascii() and re.search(r"[^\S\0-\x7f]", text.decode())):
            return None
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text += b"\n" * (not text.endswith(b"\n"))
        codes = np.frombuffer(text, np.uint8)
        is_end = codes == ord("\n")
        is_end |= codes == ord(delimiter)
        edges = _after(is_end)
        del is_end
        grid = cls(text, edges, _after(codes[edges[1:] - 1] == ord("\n")))
        is_filled = np.diff(edges) > 1
        is_padded = is_filled & ((grid.initials() <= 32) | (codes[edges[1:] - 2] <= 32))
        return None if is_padded.any() or (delimiter == " " and not is_filled.all()) else grid

    def initials(self) -> NDArray[np.uint8]:
        """Each cell's first byte. That of an empty cell is the one that follows it."""
        return np.frombuffer(self.text, np.uint8)[self.edges[:-1]]

    def cells(self, places: Places, present: Any = True) -> list[bytes]:
        """Empty where ``present`` is false."""
        places, text = places * present, self.text
        begins = self.edges[places]
        lengths = (self.edges[places + 1] - 1 - begins) * present
        width = int(lengths.max(initial=1))
        if len(places) < _MANY or width > _SHORT or begins.max() + width > len(text):
            return [text[a : a + n] for a, n in zip(begins.tolist(), lengths.tolist(), strict=True)]
        # Three times as fast: NumPy cuts strings of one width short at their zeros.
        codes = sliding_window_view(np.frombuffer(text, np.uint8), width)[begins]
        codes *= np.arange(width, dtype=np.uint8) < lengths.astype(np.uint8)[:, None]
        return codes.view(f"S{width}").ravel().tolist()


def _after(marks: NDArray[np.bool_]) -> Places:
    return np.append(0, np.flatnonzero(marks) + 1)
