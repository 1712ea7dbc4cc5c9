"""From a text file's bytes to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from experiments.errors import InputError, Note
from experiments.files.numbers import looks_numeric

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 200


def decode(data: bytes, name: str, note: Note) -> str:
    encoding = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    # Digits and separators in UTF-16 are half zero bytes. A stray one is only damage.
    if encoding is None and 10 * (start := data[:4096]).count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is damaged or not a text file: {error}") from None
        # The code pages agree on digits and separators, so only labels can come out wrong.
        note(f"{name} is read as Windows-1252; if labels look wrong, save it as UTF-8")
        text = data.decode("cp1252", errors="replace")
    if (place := text.find("\0")) >= 0:
        row = text.count("\n", 0, place) + 1
        raise InputError(f"{name} is damaged or not a text file: row {row} holds a NUL byte")
    return text.lstrip("\ufeff").rstrip("\x1a")


def split(text: str, name: str, is_header: Callable[[str], bool]) -> tuple[list[list[str]], str]:
    """The rows of a delimited file, and its delimiter."""
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        sample = _sample(text)
        delimiter = max(_DELIMITERS, key=lambda candidate: _score(sample, candidate, is_header))
    rows: list[list[str]] = []
    try:
        rows.extend(_rows(text, delimiter))
    except csv.Error as error:
        raise InputError(f"{name}, row {len(rows) + 1}: a quote is not closed ({error})") from None
    return rows, delimiter


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    source = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    for row in csv.reader(source, delimiter=delimiter, skipinitialspace=True):
        yield [cell.strip() for cell in row]


def _sample(text: str) -> str:
    # Cut long lines short, as a file with p and q in rows may have a million cells in each.
    lines = filter(str.strip, io.StringIO(text, newline=None))
    return "\n".join(line[:5000] for line in islice(lines, _SAMPLE_ROWS))


def _score(sample: str, delimiter: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
    """How many headings, then how many rows of numbers, a delimiter brings to light."""
    try:
        rows = list(_rows(sample, delimiter))
    except csv.Error:
        return 0, 0
    numeric = [sum(map(looks_numeric, row)) for row in rows]
    splits_data = any(count and len(row) > 1 for row, count in zip(rows, numeric, strict=True))
    if delimiter == " " and not splits_data:
        # A title that mentions p and q must not make the space a delimiter.
        rows = [row for row in rows if len(row) == 1]
    headings = {cell.lower() for row in rows for cell in row if is_header(cell)}
    return min(len(headings), 2), sum(min(count, 2) for count in numeric)
