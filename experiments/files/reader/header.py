"""Finding the table on a sheet: where its header is, if it has one."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, takewhile
from pathlib import Path

from experiments.errors import InputError
from experiments.files.reader.data_rows import is_comment, table_from
from experiments.files.reader.numbers import YEAR, counts_rows, looks_numeric, stands_for_number
from experiments.files.reader.options import NO_OPTIONS, ReadOptions
from experiments.files.reader.sheet import Sheet, heading, parse_sheet
from experiments.files.reader.source import full_name, read_bytes
from experiments.files.reader.table import HEADING, Table

_MAX_TRANSPOSED_CELLS = 10**8
_HEADER_ROWS = range(10_000)


def read_named_table(
    path: Path, names: Sequence[str], options: ReadOptions = NO_OPTIONS
) -> tuple[Table, list[int]]:
    """The table that has all these columns, and their positions."""
    table = read_table(path, [names], options)
    columns = [k for name in names if (k := table.column(name)) is not None]
    if len(columns) < len(names):
        raise InputError(f"{table.sheet.name} needs the columns {', '.join(names)}")
    return table, columns


def read_table(
    path: Path, wanted: Sequence[Sequence[str]], options: ReadOptions, *, in_rows: bool = False
) -> Table:
    """The table that has one of the ``wanted`` sets of headings, or else starts at a number.

    A wanted heading that is a number may also be a position. With ``in_rows``, the headings may
    stand at the start of rows.
    """
    numbers = {name for name in chain(*wanted) if looks_numeric(name)}
    words = [[heading(name) for name in names if name not in numbers] for names in wanted]
    sheet = parse_sheet(read_bytes(path), full_name(path), list(chain(*words)), options)
    table = _find_table(sheet, list(filter(None, words)), options.header, in_rows)
    if options.header is None and not any(table.header):
        positions = {str(k + 1) for k in range(len(table.header))}
        if (numbers - positions).intersection(sheet.row(table.rows[0])):
            return _find_table(sheet, [], header=True, in_rows=False)
    return table


def _find_table(
    sheet: Sheet, wanted: Sequence[Collection[str]], header: bool | None, in_rows: bool
) -> Table:
    if sheet.kind == "json":
        return table_from(sheet, 1, sheet.row(0))
    for names in wanted:
        found = _rows_naming(sheet, names)
        if header is not False and (row := _header_among(sheet, found, names)) is not None:
            return table_from(sheet, row + 1, sheet.row(row), row)
        if in_rows and _has_vectors_in_rows(sheet, found, names):
            flipped = sheet.transpose()
            if (row := _header_among(flipped, _rows_naming(flipped, names), names)) is not None:
                return table_from(flipped, row + 1, flipped.row(row), row)
    return _from_first_number(sheet, wanted, header)


def _rows_naming(sheet: Sheet, names: Collection[str]) -> dict[int, set[str]]:
    """Which of these headings each row has."""
    starts = "|".join(re.escape(name.partition(" ")[0]) for name in names)
    found: dict[int, set[str]] = {}
    for row, cell in sheet.search(re.compile(rf"\W*({starts})(?!\w)"), _HEADER_ROWS):
        if heading(cell) in names:
            found.setdefault(row, set()).add(heading(cell))
    return found


def _header_among(sheet: Sheet, found: dict[int, set[str]], names: Collection[str]) -> int | None:
    """The first row that has all the names. Of several with no number between them, the last."""
    chosen = None
    for row in (row for row, has in found.items() if len(has) == len(names)):
        if chosen is not None and next(_numeric_rows(sheet, chosen + 1), row) < row:
            break
        cells = list(filter(None, sheet.row(row)))
        numbers = sum(map(looks_numeric, cells))
        is_label = len(names) == 1 and numbers > 0
        if is_label and (numbers == len(cells) - 1 or next(_numeric_rows(sheet)) < row):
            continue
        # Split at spaces, a comment that merely mentions the names has them as cells too.
        if not (sheet.kind == " " and is_comment(sheet, row)):
            chosen = row
    return chosen


def _has_vectors_in_rows(sheet: Sheet, found: dict[int, set[str]], names: Collection[str]) -> bool:
    """Whether the named rows hold the vectors, rather than being labelled rows of a long table."""
    size = sheet.height * int(sheet.widths(sheet.filled).max())
    if len(set().union(*found.values())) < len(names) or size > _MAX_TRANSPOSED_CELLS:
        return False
    length = max(sum(map(looks_numeric, sheet.row(row)[:1000])) for row in islice(found, 10))
    others = (row for row in _numeric_rows(sheet) if row not in found)
    return len(list(islice(others, length))) < length


def _numeric_rows(sheet: Sheet, start: int = 0) -> Iterator[int]:
    rows = sheet.filled[sheet.filled.searchsorted(start) :]
    return (int(row) for row in rows if any(map(looks_numeric, sheet.row(row))))


def _from_first_number(
    sheet: Sheet, wanted: Sequence[Collection[str]], header: bool | None
) -> Table:
    """The table that starts at the first row with a number, under the row of words above it."""
    plain = (row for row in _numeric_rows(sheet) if not is_comment(sheet, row))
    if (first := next(plain, next(_numeric_rows(sheet), None))) is None:
        raise InputError(f"{sheet.name} holds no numbers")
    cells = sheet.row(first)
    above = sheet.filled[sheet.filled < first].tolist()
    while above and _is_like(sheet.row(above[-1]), cells):
        first = above.pop()
    comments = []
    while above and is_comment(sheet, above[-1]):
        comments.append(above.pop())

    # A first row of data whose number is missing or mistyped must not pass for the header.
    alike = takewhile(lambda row: len(sheet.row(row)) == len(cells), reversed(above))
    top = next((row for row in alike if _heads(sheet.row(row), cells)), None)
    if top is None and above and not _is_title(sheet.row(above[-1]), cells):
        top = above[-1]
    if top is not None:
        if header is False:
            return table_from(sheet, top, [])
        return table_from(sheet, top + 1, sheet.row(top), top)
    if header is False:
        return table_from(sheet, first, [])
    for row in comments:
        if names := _commented_header(sheet.row(row), len(cells), wanted, row == comments[0]):
            return replace(table_from(sheet, row + 1, names, row), header_is_comment=True)
    table, cells = table_from(sheet, first, []), sheet.row(first)
    may_be_header = _may_be_header(table, cells)
    if header or (may_be_header and not cells[0]):  # Row names have an empty heading.
        return table_from(sheet, first + 1, cells, first)
    return replace(table, doubts=table.doubts | {first: HEADING}) if may_be_header else table


def _heads(cells: list[str], data: list[str]) -> bool:
    """Whether a row has words, and no number among them, over the numbers of a row of data."""
    over = [cell for cell, other in zip(cells, data, strict=True) if looks_numeric(other)]
    if len(over) > 1 and not cells[0] and looks_numeric(data[0]):
        del over[0]  # Row names need no heading.
    words = [word for cell in over for word in cell.split() if not YEAR.fullmatch(word)]
    is_title = not cells[-1] and _is_title(cells, data)
    return all(over) and not any(map(looks_numeric, words)) and not is_title


def _is_title(cells: list[str], data: list[str]) -> bool:
    return sum(map(bool, cells)) == 1 < sum(map(bool, data))


def _is_like(cells: list[str], data: list[str]) -> bool:
    """Whether a row has a number, or what stands for one, wherever a row of data has a number."""
    return len(cells) == len(data) and all(
        stands_for_number(cell)
        for cell, other in zip(cells, data, strict=True)
        if looks_numeric(other)
    )


def _commented_header(
    cells: list[str], width: int, wanted: Sequence[Collection[str]], is_last: bool
) -> list[str] | None:
    """NumPy writes its header as a comment, with whatever separator the user typed."""
    cells = [cells[0].lstrip("# "), *cells[1:]] if cells[0].strip("#") else cells[1:]
    for names in (cells, re.findall(r"[^\s,;]+", " ".join(cells))):
        is_wanted = any(set(map(heading, names)).issuperset(some) for some in wanted)
        if len(names) == width and (is_last or is_wanted):
            return names
    return None


def _may_be_header(table: Table, cells: list[str]) -> bool:
    """Whether a first row of numbers is years, or pandas' 0, 1, …, and unlike the rows below."""
    columns = [k for k, cell in enumerate(cells) if looks_numeric(cell)]
    names = [cells[k] for k in columns]
    if not names or len(table.rows) == 1:
        return False
    if all(map(YEAR.fullmatch, names)):
        below = [cell for k in columns for cell in table.sample(k)[1:]]
        return 2 * sum(bool(YEAR.fullmatch(cell)) for cell in below) <= len(below)
    if names[0] != "0" or not counts_rows(names) or any(cells[: columns[0]]):
        return False
    return not cells[0] or not all(cells[k] in table.sample(k)[1:] for k in columns)
