"""Writing files so that a crash cannot leave half of one, and text so that it stays text."""

import csv
import errno
import math
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from experiments.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with what is being written, how many are done, and how many there will be."""

_T = TypeVar("_T")
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SIGNED_NUMBER = re.compile(r"[-+][.,]?\d[\d.,]*([eE][-+]?\d+)? ?%?", re.ASCII)
PARTIAL_SUFFIX = ".barysimplex-partial"


def to_text_cell(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def to_cell(value: object) -> str:
    """A CSV cell: floats with every digit, and nothing for a missing value."""
    if isinstance(value, str):
        return str(value) if _SIGNED_NUMBER.fullmatch(value) else to_text_cell(str(value))
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    return "" if value is None else str(value)


def tracked(items: Iterable[_T], total: int, what: str, progress: Progress | None) -> Iterator[_T]:
    """The items, each reported as done when the next is asked for."""
    for done, item in enumerate(items):
        if progress:
            progress(what, done, total)
        yield item
    if progress:
        progress(what, total, total)


def check_outputs(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    """Refuse to write over a file that is being read."""
    for output in filter(None, outputs):
        if output.exists() and any(
            path.exists() and path.samefile(output) for path in filter(None, inputs)
        ):
            raise InputError(f"{output} is an input and would be overwritten; write elsewhere")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of ``path`` once it is written in full."""
    if path.exists() and not path.is_file():  # A device or a pipe; a folder fails on opening.
        yield path
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        _replace(scratch, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        scratch.unlink(missing_ok=True)


def _replace(scratch: Path, path: Path) -> None:
    """Windows replaces no file that is open, be it in a virus scanner for a moment or in Excel."""
    if sys.platform != "win32":
        scratch.replace(path)
        return
    for _ in range(20):
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(0.1)
    raise PermissionError(errno.EACCES, "it is read-only or open in another program; close it")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(to_cell, header))
        writer.writerows(map(to_cell, row) for row in rows)


def write_frame(path: Path, frame: "pd.DataFrame") -> None:
    cells = frame.astype(object).where(frame.notna(), None)
    write_csv(path, list(frame.columns), cells.itertuples(index=False))
