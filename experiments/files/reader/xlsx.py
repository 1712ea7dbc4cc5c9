"""From an xlsx file to rows of cells."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from experiments.errors import InputError
from experiments.files.reader.source import MAX_BYTES

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')


def workbook_sheets(data: bytes, name: str) -> dict[str, list[list[str]]]:
    """The rows of each sheet, by its title."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked <= MAX_BYTES:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                return {sheet.title: _sheet_rows(sheet) for sheet in book.worksheets}
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError(f"{name} is not a readable xlsx file: {error}") from None
    raise InputError(f"{name} unpacks to more than the limit of 1 GB for a file")


def _sheet_rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    return [list(map(_text, row)) for row in sheet.iter_rows()]


def _text(cell: Any) -> str:
    """A percentage keeps its sign, so that a heading such as p (%) does not divide it again."""
    if cell.value is None:
        return ""
    if cell.data_type == "n" and "%" in _LITERAL.sub("", cell.number_format):
        return f"{Decimal(str(cell.value)) * 100:g}%"
    return str(cell.value).strip()
