"""Append-only files with one line per finished job, which a crash at any moment cannot corrupt."""

import csv
import io
import json
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path
from time import monotonic

from experiments.errors import InputError
from experiments.files.writing import from_text_cell, replacing, to_cell
from experiments.jobs import Row
from experiments.store.columns import COLUMNS

_SYNC_INTERVAL_S = 1.0
_CONTROL = re.compile(r"[\x00-\x1f]")


class Journal(ABC):
    """A last line without its line end was cut short by a crash, and does not count."""

    header = b""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file: io.FileIO | None = None
        self._synced = monotonic()

    @abstractmethod
    def _encode(self, row: Row) -> str: ...

    @abstractmethod
    def _decode(self, line: str) -> Row: ...

    def __iter__(self) -> Iterator[Row]:
        return (row for row, _ in self._entries())

    def create(self) -> io.FileIO:
        """Open the file for appending, with its header in place and any torn line gone."""
        if self._file is None:
            self.path.touch()
            with self.path.open("rb") as whole:
                size = sum(len(line) for line in whole if line.endswith(b"\n"))
            self._file = io.FileIO(self.path, "a")
            self._file.truncate(size)
            if not size:
                self._write(self._file, self.header)
        return self._file

    def append(self, row: Row) -> None:
        """Write a row. It survives the end of this process at once, and a power cut soon after."""
        file = self.create()
        self._write(file, self._encode(row).encode(errors="replace"))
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
            lines = sorted((row["study"], row["job"], line) for row, line in self._entries())
            with replacing(self.path) as scratch, scratch.open("wb") as file:
                file.write(self.header)
                file.writelines(line for _, _, line in lines)

    def _entries(self) -> Iterator[tuple[Row, bytes]]:
        if not self.path.exists():
            return
        with self.path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):
                    return
                try:
                    if number > 1 or not self.header:
                        yield self._decode(line.decode()), line
                    elif line.rstrip() != self.header.rstrip():
                        raise ValueError("the header has changed")
                except (ValueError, KeyError, TypeError, csv.Error) as error:
                    raise InputError(
                        f"{self.path}, line {number} is damaged ({error}); restore the file, "
                        "or delete that line to have its job done again"
                    ) from None

    def _write(self, file: io.FileIO, line: bytes) -> None:
        size = file.seek(0, os.SEEK_END)
        try:
            while line:
                line = line[os.write(file.fileno(), line) :]
        except OSError as error:
            file.truncate(size)
            raise OSError(error.errno, error.strerror, str(self.path)) from None


class SolveJournal(Journal):
    """``runs.csv``."""

    header = ",".join(COLUMNS).encode() + b"\n"

    def _encode(self, row: Row) -> str:
        line = io.StringIO()
        cells = (_CONTROL.sub(" ", to_cell(row.get(column))) for column in COLUMNS)
        csv.writer(line, lineterminator="\n").writerow(cells)
        return line.getvalue()

    def _decode(self, line: str) -> Row:
        cells = zip(COLUMNS.items(), next(csv.reader([line])), strict=True)
        row = {
            column: from_text_cell(cell) if kind is str else kind(cell) if cell else None
            for (column, kind), cell in cells
        }
        return row | {"job": int(row["job"])}  # type: ignore[arg-type]


class MeasurementJournal(Journal):
    """``measurements.jsonl``."""

    def _encode(self, row: Row) -> str:
        return json.dumps(row, allow_nan=False) + "\n"

    def _decode(self, line: str) -> Row:
        row = json.loads(line)
        return row | {"study": str(row["study"]), "job": int(row["job"])}
