"""From an xlsx or JSON file to rows of cells."""

import io
import json
import warnings
import zipfile
from itertools import zip_longest
from typing import Any

from experiments.errors import InputError

MAX_BYTES = 2**30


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
    return [list(map(_text, row)) for row in sheet.iter_rows(values_only=True)]


def json_rows(text: str, name: str) -> list[list[str]]:
    """A header and rows, from an object of lists, a list of objects or a bare list."""
    try:
        # Numbers stay text, so that exact mode sees the digits that were written.
        value = json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique
        )
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}") from None
    if isinstance(value, dict):
        columns = {key: cells for key, cells in value.items() if isinstance(cells, list)}
        rows = [list(columns), *zip_longest(*columns.values())]
    elif all(isinstance(record, dict) for record in value):
        keys = list(dict.fromkeys(key for record in value for key in record))
        rows = [keys, *([record.get(key) for key in keys] for record in value)]
    else:
        rows = [[], *(row if isinstance(row, list) else [row] for row in value)]
    # A row of nulls must not pass for an empty row, which would be skipped.
    return [list(map(_text, row)) if any(row) else ["null"] * len(row) for row in rows]


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key!r} appears twice")
        found[key] = value
    return found


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()
