"""Collecting the rows under a header, leaving out comments, empty rows and a footnote."""

from dataclasses import replace

import numpy as np

from experiments.errors import InputError
from experiments.files.reader.numbers import (
    FORMULA,
    counts_rows,
    is_missing,
    looks_numeric,
    stands_for_number,
)
from experiments.files.reader.sheet import Rows, Sheet, heading
from experiments.files.reader.table import COMMENT, LABELS, Table


def is_comment(sheet: Sheet, row: int) -> bool:
    first = sheet.row(row)[0]
    return first.startswith("#") and not is_missing(first) and (first != "#" or sheet.kind == " ")


def table_from(sheet: Sheet, start: int, header: list[str], header_row: int = 0) -> Table:
    """The table whose data starts at a row, less the comments and the footnote."""
    rows = sheet.filled[sheet.filled >= start]
    if not len(rows):
        raise InputError(f"{sheet.name} has no rows below its header")
    above = sheet.filled[sheet.filled < start].tolist()
    left_out = {row: COMMENT if is_comment(sheet, row) else "above the table" for row in above}
    if header:
        left_out.pop(header_row, None)
    table = _without_comments(Table(sheet, header, rows, left_out))
    table = table.without(dict.fromkeys(_footnote(sheet, table.rows), "footnote"))
    is_empty = np.ones(table.rows[-1], bool)
    is_empty[: table.rows[0]] = is_empty[rows[rows < len(is_empty)]] = False
    table.left_out.update(dict.fromkeys(np.flatnonzero(is_empty).tolist(), "empty"))
    if not any(header):
        return replace(table, header=[""] * int(sheet.widths(table.rows).max()))
    return _aligned(table) if sheet.is_text and not sheet.transposed else table


def _without_comments(table: Table) -> Table:
    """A row that starts with # is a comment, unless that could as well be the start of a label."""
    sheet = table.sheet
    if sheet.kind == "json":
        return table
    hashed = sheet.starting_with("#", table.rows).tolist()
    marked = [row for row in hashed if is_comment(sheet, row)]
    labelled = {
        row
        for row in marked
        if (cells := sheet.row(row))[0].strip("#") and any(map(looks_numeric, cells[1:]))
    }
    if len(marked) < len(table.rows):
        has_labels = not table.without(dict.fromkeys(marked, COMMENT)).is_numeric(0)
        doubts = dict.fromkeys(sorted(labelled) if has_labels else [], COMMENT)
        table, labelled = replace(table, doubts=doubts), set(doubts)
    return table.without({row: COMMENT for row in marked if row not in labelled})


def _footnote(sheet: Sheet, rows: Rows) -> list[int]:
    """A block of lone text cells that an empty row sets apart from the table."""
    end = len(rows)
    while end and not any((cells := sheet.row(rows[end - 1]))[1:]):
        is_formula_note = cells[0] == FORMULA and not looks_numeric(sheet.row(rows[0])[0])
        if stands_for_number(cells[0]) and not is_formula_note:
            break
        end -= 1
    is_apart = 0 < end < len(rows) and not any(sheet.row(rows[end] - 1))
    return rows[end:].tolist() if is_apart else []


def _aligned(table: Table) -> Table:
    """Check that each column has a heading. R and pandas may omit that of the row names."""
    sheet, header = table.sheet, table.header
    widths = sheet.widths(table.rows)
    if (widths == len(header) + 1).all() and table.is_numeric(len(header)):
        names = table.sample(0)
        are_words = not any(map(looks_numeric, names))
        if len(set(names)) == len(names) and (are_words or all(map(str.isdigit, names))):
            # A comma between two whole numbers may be a decimal comma.
            may_be_split = sheet.kind == "," and all(map(str.isdigit, table.sample(len(header))))
            is_headed = table.names_rows(0) or heading(header[0]) in LABELS
            if (are_words or counts_rows(names)) and not (may_be_split or is_headed):
                return replace(table, header=["", *header])
            raise _too_long(sheet, table.rows[0])
    if sheet.kind in ", ":
        width = max(k for k, cell in enumerate(header) if cell) + 1
        for k in range(width, widths.max()):
            longer = table.rows[widths > k]
            for row in longer[sheet.column(k, longer) != ""]:
                if looks_numeric(sheet.row(row)[k]):
                    raise _too_long(sheet, row)
    return table


def _too_long(sheet: Sheet, row: int) -> InputError:
    return InputError(
        f"{sheet.where(row)} has more cells than the header; give every column a heading, or "
        "if a cell holds the separator, as a decimal comma does, put it in quotes"
    )
