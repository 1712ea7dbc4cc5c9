"""Append-only files with one line per finished job, which a crash at any moment cannot corrupt."""

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from time import monotonic

from experiments.compat.rows import upgraded
from experiments.errors import InputError
from experiments.files.writing import from_text_cell, replacing, to_cell
from experiments.jobs import Row

_FORMAT_1: dict[str, type] = {
    **dict.fromkeys(["study", "instance", "family"], str),
    **dict.fromkeys(["n", "seed"], int),
    **dict.fromkeys(["problem", "formulation", "layer", "solver", "options"], str),
    **dict.fromkeys(["status", "verdict"], str),
    **dict.fromkeys(["objective", "optimum", "abs_gap", "rel_gap", "residual"], float),
    **dict.fromkeys(["build_s", "handover_s", "solve_s", "readback_s", "total_s"], float),
    "iterations": int,
    "peak_mb": float,
    "message": str,
    **dict.fromkeys(["added_mb", "distance", "face_width", "log_det_gap"], float),
    **dict.fromkeys(["unique", "job"], int),
    "worker": str,
}
_FORMAT_2 = _FORMAT_1 | {"cause": str, "dual_gap": float, "dual_residual": float, "rounds": int}
_FORMAT_3 = _FORMAT_2 | {"engine_s": float, "warning": str}
COLUMNS = _FORMAT_3 | {"diagnosis": str, "model_at_fault": int, "follow_up": str}
"""The columns of ``runs.csv`` and their types. ``study/meanings.py`` says what they mean."""
_HEADERS = [list(columns) for columns in (_FORMAT_1, _FORMAT_2, _FORMAT_3, COLUMNS)]
"""The header of each format, oldest first. A new format only adds columns at the end."""
_SYNC_INTERVAL_S = 1.0
_CONTROL = re.compile(r"[\x00-\x1f]")


class Journal:
    """A file of rows in JSON. A last line without its end was cut by a crash, and is ignored."""

    header = b""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.resaved = False
        """Whether reading found that another program has written the file."""
        self._file: io.FileIO | None = None
        self._synced = monotonic()

    def _encode(self, row: Row) -> bytes:
        return json.dumps(row).encode() + b"\n"

    def _decode(self, number: int, line: bytes) -> Row | None:
        """The row on a line, or None if the line holds none."""
        row: Row = json.loads(line)
        return row | {"study": str(row["study"]), "job": int(row["job"])}

    def __iter__(self) -> Iterator[Row]:
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n") and not self.resaved:
                    return
                try:
                    if (row := self._decode(number, line)) is not None:
                        yield row
                except (ValueError, KeyError, TypeError, csv.Error) as error:
                    raise InputError(self._damage(number, error)) from None

    def create(self) -> io.FileIO:
        """Open the file for appending, in the current format and without an unfinished line."""
        if self._file is None:
            self.path.touch()
            with self.path.open("rb") as whole:
                is_current = whole.read(len(self.header)) == self.header
            if not is_current:
                self._rewrite(map(self._encode, self))
            with self.path.open("rb") as whole:
                size = sum(len(line) for line in whole if line.endswith(b"\n"))
            self._file = io.FileIO(self.path, "a")
            self._file.truncate(size)
        return self._file

    def append(self, row: Row) -> None:
        """Write a row. It is safe from a crash at once, and from a power cut soon after."""
        file, line = self.create(), self._encode(row)
        size = file.seek(0, os.SEEK_END)
        try:
            while line:
                line = line[os.write(file.fileno(), line) :]
        except OSError as error:
            file.truncate(size)
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        if monotonic() - self._synced > _SYNC_INTERVAL_S:
            os.fsync(file.fileno())
            self._synced = monotonic()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def sort(self) -> None:
        """Put the rows in the order of the jobs, whatever order they finished in."""
        self.close()
        if self.path.exists():
            lines = sorted((row["study"], row["job"], self._encode(row)) for row in self)
            self._rewrite(line for _, _, line in lines)

    def _rewrite(self, lines: Iterable[bytes]) -> None:
        with replacing(self.path) as scratch, scratch.open("wb") as file:
            file.write(self.header)
            file.writelines(lines)

    def _damage(self, number: int, error: Exception) -> str:
        if self.resaved:
            return (
                f"{self.path} has been saved again by a spreadsheet or an editor, and line "
                f"{number} can no longer be read ({error}); restore the original file"
            )
        return (
            f"{self.path}, line {number} is damaged ({error}); restore the file, "
            "or delete that line to have its job done again"
        )


class SolveJournal(Journal):
    """``runs.csv``, in any format, as we wrote it or as a spreadsheet has saved it again."""

    header = ",".join(COLUMNS).encode() + b"\n"

    def _encode(self, row: Row) -> bytes:
        line = io.StringIO()
        cells = (_CONTROL.sub(" ", to_cell(row.get(column))) for column in COLUMNS)
        csv.writer(line, lineterminator="\n").writerow(cells)
        return line.getvalue().encode(errors="replace")

    def _decode(self, number: int, line: bytes) -> Row | None:
        if number == 1:
            self._read_header(line)
            return None
        cells = self._split(line)
        if not any(cells):
            return None
        found = dict(zip(self._columns, cells, strict=True))
        row: Row = {name: self._value(found.get(name, ""), kind) for name, kind in COLUMNS.items()}
        row["job"] = int(row["job"])
        return row if len(found) == len(COLUMNS) else upgraded(row)

    def _read_header(self, line: bytes) -> None:
        self.resaved = all(line != ",".join(names).encode() + b"\n" for names in _HEADERS)
        self._delimiter = max(",;\t", key=lambda mark: line.count(mark.encode()))
        self._columns = self._split(line)
        if self._columns not in _HEADERS:
            raise ValueError("the header has changed")

    def _split(self, line: bytes) -> list[str]:
        text = line.decode().removeprefix("\ufeff")
        return next(csv.reader([text], delimiter=self._delimiter), [])

    def _value(self, cell: str, kind: type) -> object:
        if kind is str:
            return from_text_cell(cell)
        # In a number of ours, a comma can only be a spreadsheet's decimal mark.
        return kind(cell.replace(",", ".")) if cell else None
