"""Reading the sheets of an xlsx workbook as rows of text cells."""

import io
import re
import warnings
import zipfile
from decimal import Decimal
from typing import Any

from experiments.errors import InputError
from experiments.files.reader.numbers import FORMULA, TOTAL_FORMULA, Stored

_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_AGGREGATE = r"=(SUM|AVERAGE|SUBTOTAL)\((\d+, ?)?(\$?{0}\$?\d+:\$?{0}\$?\d+|\w*\[[^@#[]*\])\)"
"""A formula that sums up cells of the column {0}, or a whole column of an Excel table."""
_ADDITION = r"=\+?\$?{0}\$?\d+( *\+ *\$?{0}\$?\d+)+|=SUM\({0}\d+(, ?{0}\d+)+\)"


def workbook_sheets(
    data: bytes, name: str
) -> tuple[dict[str, list[list[str]]], dict[str, set[int]]]:
    """Each sheet's rows, and which are hidden, by its title."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets, hidden = {}, {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some writers record a wrong size, which cuts rows off.
                sheets[sheet.title] = [list(map(_text, row)) for row in sheet.iter_rows()]
            if _holds(archive, "worksheets/", rb"<(\w+:)?f[ >]"):
                is_stale = _holds(archive, "workbook", rb'fullCalcOnLoad="(1|true)"')
                for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True).worksheets:
                    _mark_formulas(sheets[sheet.title], sheet, book[sheet.title], is_stale)
            if _holds(archive, "worksheets/", rb'<(\w+:)?row [^>]*hidden="(1|true)"'):
                for sheet in openpyxl.load_workbook(io.BytesIO(data)).worksheets:
                    shapes = sheet.row_dimensions.items()
                    hidden[sheet.title] = {number - 1 for number, row in shapes if row.hidden}
            return sheets, hidden
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise.
        raise InputError(f"{name} is not a readable xlsx file: {error}") from None


def _holds(archive: zipfile.ZipFile, part: str, pattern: bytes) -> bool:
    return any(re.search(pattern, archive.read(m)) for m in archive.namelist() if part in m)


def _mark_formulas(rows: list[list[str]], formulas: Any, values: Any, is_stale: bool) -> None:
    """Put a placeholder in ``rows`` for each formula that its writer did not calculate.

    openpyxl stores no value. XlsxWriter stores 0 and asks for a recalculation (``is_stale``).
    """
    formulas.reset_dimensions()
    found = [
        (cell, stored.value)
        for both in zip(formulas.iter_rows(), values.iter_rows(), strict=True)
        for cell, stored in zip(*both, strict=True)
        if cell.data_type == "f" and stored.data_type == "n"
    ]
    zeros_are_false = is_stale and not any(value for _, value in found)
    for cell, value in found:
        is_aggregate, is_addition = (
            re.fullmatch(pattern.format(cell.column_letter), str(cell.value), re.IGNORECASE)
            for pattern in (_AGGREGATE, _ADDITION)
        )
        if value is None or (value == 0 and (zeros_are_false or is_aggregate)):
            mark = TOTAL_FORMULA if is_aggregate or is_addition else FORMULA
            rows[cell.row - 1][cell.column - 1] = mark


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if cell.data_type != "n":
        return str(cell.value).strip().removesuffix(" 00:00:00")
    # A percentage keeps its % sign, so that a heading such as "p (%)" does not divide it again.
    is_percent = "%" in _LITERAL.sub("", cell.number_format)
    return Stored(f"{Decimal(str(cell.value)) * 100:g}%" if is_percent else cell.value)
