"""Splitting CSV and other delimited text into cells, after finding its encoding and delimiter."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from experiments.errors import InputError
from experiments.files.reader.numbers import counts_rows, looks_numeric
from experiments.files.reader.sheet import CellBuffer

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_ROWS = 200


def as_utf8(data: bytes, name: str) -> tuple[bytes, str]:
    """The text in UTF-8, and a remark if its encoding had to be assumed."""
    encoding = next((v for k, v in _BYTE_ORDER_MARKS.items() if data.startswith(k)), None)
    # Digits and separators in UTF-16 are half zero bytes. A single zero byte is damage.
    if encoding is None and 10 * (start := data[:4096]).count(0) > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    remark = ""
    try:
        if encoding or not data.isascii():
            data = data.decode(encoding or "utf-8").lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name} is damaged or not a text file: {error}") from None
        # The code pages agree on digits and separators, so only labels can come out wrong.
        remark = "taken for Windows-1252, so save it as UTF-8 if labels look wrong"
        data = data.decode("cp1252", errors="replace").encode()
    if (place := data.find(0)) >= 0:
        row = data.count(b"\n", 0, place) + 1
        raise InputError(f"{name} is damaged or not a text file: row {row} holds a NUL byte")
    return data.rstrip(b"\x1a"), remark


def split(
    data: bytes, name: str, is_header: Callable[[str], bool], decimal: str | None
) -> tuple[CellBuffer, str]:
    """The rows of a delimited file, and its delimiter."""
    if b'="' in data:  # The csv module would not see the quotes of ="1,300".
        data = re.sub(rb'(?<![^\s;|,])=(?="[^"\n]*"(?![^\s;|,]))', b"", data)
    if declared := re.match(rb'"?sep=([\t -~])"?(?=[\r\n])', data):
        delimiter, data = declared[1].decode(), data[declared.end() :]
        return CellBuffer.of(_rows(_lines(data), delimiter, name)), delimiter
    # Cut long lines short, as a file with p and q in rows may have a million cells in each.
    sample = [line[:5000] for line in islice(filter(str.strip, _lines(data)), _SAMPLE_ROWS)]
    plain = [line for line in sample if not line.lstrip().startswith("#")]
    evidence = plain if any(re.search(r"\d", line) for line in plain) else sample
    if _is_one_column(sample, decimal):
        delimiter = ";"  # So that it is read like any other file with decimal commas.
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _score(evidence, candidate, is_header))
    rows = _rows(_lines(data), delimiter, name)
    if _has_quoted_row_names(sample, delimiter):
        rows = chain([["", *next(filter(any, rows))]], rows)
    return CellBuffer.of_plain(data, delimiter) or CellBuffer.of(rows), delimiter


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")


def _rows(lines: Iterable[str], delimiter: str, name: str) -> Iterator[list[str]]:
    source = (line.strip() + "\n" for line in lines) if delimiter == " " else lines
    count = 0
    try:
        for row in csv.reader(source, delimiter=delimiter, skipinitialspace=True):
            count += 1
            yield row
    except csv.Error as error:
        raise InputError(f"{name}, row {count + 1}: a quote is not closed ({error})") from None


def _sampled(sample: list[str], delimiter: str) -> list[list[str]]:
    try:
        return [[cell.strip() for cell in row] for row in _rows(sample, delimiter, "the sample")]
    except InputError:
        return []


def _score(sample: list[str], delimiter: str, is_header: Callable[[str], bool]) -> list[int]:
    """How many wanted headings and numbers a delimiter yields, and whether it splits every row."""
    rows = _sampled(sample, delimiter)
    numeric = [sum(map(looks_numeric, row)) for row in rows]
    splits_data = sum(count and len(row) > 1 for row, count in zip(rows, numeric, strict=True))
    if delimiter == " " and 2 * splits_data <= sum(map(bool, numeric)):
        # A title that mentions p and q, or a year, must not make the space a delimiter.
        return []
    headings = {cell.lower() for row in rows for cell in row if is_header(cell)}
    splits_all = min(map(len, rows), default=0) > 1
    return [min(len(headings), 2), sum(min(count, 2) for count in numeric), splits_all]


def _is_one_column(sample: list[str], decimal: str | None) -> bool:
    """Whether the commas are inside numbers, as ``decimal`` or a header of one cell shows."""
    if decimal == "," and not re.search(r'[;|\t"]|\d +\d|\D,|,\D|,\d+,', "".join(sample)):
        return True
    if len(sample) < 2 or re.search(r"[,;\t]|^\s*[\d#]", sample[0]):
        return False
    cells = [re.fullmatch(r"\s*([-+−]?\d+)(,\d+)?\s*", line) for line in sample[1:]]
    wholes = [cell[1] for cell in cells if cell and cell[2]]
    may_be_row_names = len(wholes) == len(cells) and counts_rows(wholes)
    return all(cells) and bool(wholes) and not may_be_row_names


def _has_quoted_row_names(sample: list[str], delimiter: str) -> bool:
    """R's write.table starts every line with a quote, and gives the row names no heading."""
    if len(sample) < 2 or not all(line.startswith('"') for line in sample):
        return False
    header, *rows = _sampled(sample, delimiter) or [[]]
    return {len(row) for row in rows} == {len(header) + 1} and any(row[-1] for row in rows)
