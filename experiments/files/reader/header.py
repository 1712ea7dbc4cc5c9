"""Finding the table on a sheet: its header, if it has one, and the rows of data under it."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress, islice, takewhile
from pathlib import Path

import numpy as np

from experiments.errors import InputError
from experiments.files.reader import NO_OPTIONS, ReadOptions
from experiments.files.reader.numbers import (
    FORMULA,
    YEAR,
    are_years,
    counts_rows,
    is_missing,
    looks_numeric,
    stands_for_number,
)
from experiments.files.reader.sheet import Places, Sheet, heading
from experiments.files.reader.source import read_sheet
from experiments.files.reader.table import COMMENT, EMPTY, HEADING, LABELS, Table

_MAX_TRANSPOSED_CELLS = 10**8
_HEADER_ROWS = range(10_000)
_OVER_YEARS = re.compile(r"|years?|jahre?|années?|años?|wave|period")
_NOTE = re.compile(r"(?i)(sources?|notes?|quellen?|fuentes?|fonte|bron)\b|[*†‡©¹²³]|(\S+ +){6}")
"""How a footnote begins, unless it is told by its length."""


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
    source: Path | bytes,
    wanted: Sequence[Sequence[str]],
    options: ReadOptions,
    *,
    in_rows: bool = False,
) -> Table:
    """The table that has one of the ``wanted`` sets of headings, or else starts at a number.

    A wanted heading that is a number may also be a position. With ``in_rows``, the headings may
    stand at the start of rows.
    """
    numbers = {name for name in chain(*wanted) if looks_numeric(name)}
    words = [[heading(name) for name in names if name not in numbers] for names in wanted]
    sheet = read_sheet(source, list(chain(*words)), options)
    table = _find_table(sheet, list(filter(None, words)), options.header, in_rows)
    if options.header is None and not any(table.header):
        positions = {str(k + 1) for k in range(len(table.header))}
        top = table.rows[0] if options.rows is None else max(table.rows[0] - 1, 0)
        if (numbers - positions).intersection(sheet.row(top)):
            return _find_table(sheet, [], header=True, in_rows=False)
    return table


def _find_table(
    sheet: Sheet, wanted: Sequence[Collection[str]], header: bool | None, in_rows: bool
) -> Table:
    if sheet.format == "json":
        return _table_from(sheet, 1, sheet.row(0))
    for names in wanted:
        found = _rows_naming(sheet, names)
        if header is not False and (table := _under_names(sheet, found, names)):
            return table
        if in_rows and _has_vectors_in_rows(sheet, found, names):
            flipped = sheet.transpose()
            if table := _under_names(flipped, _rows_naming(flipped, names), names):
                return table
    return _from_first_number(sheet, wanted, header)


def _rows_naming(sheet: Sheet, names: Collection[str]) -> dict[int, set[str]]:
    """Which of these headings each row has."""
    starts = "|".join(re.escape(name.partition(" ")[0]) for name in names)
    found: dict[int, set[str]] = {}
    for row, cell in sheet.search(re.compile(rf"\W*({starts})(?!\w)"), _HEADER_ROWS):
        if heading(cell) in names:
            found.setdefault(row, set()).add(heading(cell))
    return found


def _under_names(sheet: Sheet, found: dict[int, set[str]], names: Collection[str]) -> Table | None:
    """The table under the first row with all the names, or the last before the data begins."""
    chosen, is_told = None, sheet.options.rows is not None
    for row in (row for row, has in found.items() if len(has) == len(names)):
        if not is_told and chosen is not None and next(_numeric_rows(sheet, chosen + 1), row) < row:
            break
        cells = list(filter(None, sheet.row(row)))
        numbers = sum(map(looks_numeric, cells))
        is_label = len(names) == 1 and numbers > 0
        if is_label and (numbers == len(cells) - 1 or next(_numeric_rows(sheet)) < row):
            continue
        if is_told and row == sheet.named_rows[0] and not numbers:
            flag = sheet.options.rows_flag
            raise InputError(f"{sheet.where(row)} is the header; start {flag} after it")
        if is_told and row >= sheet.named_rows[0]:
            break
        # Split at spaces, a comment that merely mentions the names has them as cells too.
        if not (sheet.delimiter == " " and _is_comment(sheet, row)):
            chosen = row
    return None if chosen is None else _table_from(sheet, chosen + 1, sheet.row(chosen))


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
    plain = (row for row in _numeric_rows(sheet) if not _is_comment(sheet, row))
    told = None if sheet.options.rows is None else int(sheet.named_rows[0])
    if (first := next(plain, next(_numeric_rows(sheet), None)) if told is None else told) is None:
        raise InputError(f"{sheet.name} holds no numbers")
    cells = sheet.row(first)
    above = sheet.filled[sheet.filled < first].tolist()
    while above and _is_like(sheet.row(above[-1]), cells):
        first = above.pop()
    comments = []
    while above and _is_comment(sheet, above[-1]):
        comments.append(above.pop())

    # A first row of data whose number is missing or mistyped must not pass for the header.
    alike = takewhile(lambda row: len(sheet.row(row)) == len(cells), reversed(above))
    top = next((row for row in alike if _heads(sheet.row(row), cells)), None)
    if top is None and above and not _is_title(sheet.row(above[-1]), cells):
        top = above[-1]
    if header is False:
        return _table_from(sheet, first if top is None else top, [])
    if top is not None:
        return _table_from(sheet, top + 1, sheet.row(top))
    for row in comments:
        if names := _commented_header(sheet.row(row), len(cells), wanted, row == comments[0]):
            return replace(_table_from(sheet, row + 1, names), header_is_comment=True)
    table, cells = _table_from(sheet, first, []), sheet.row(first)
    is_header = header or (_may_be_header(table, cells) and (not cells[0] or told is not None))
    return _table_from(sheet, first + 1, cells) if is_header and first != told else table


def _heads(cells: list[str], data: list[str]) -> bool:
    """Whether a row has words, and no number among them, over the numbers of a row of data."""
    over = list(compress(cells, map(looks_numeric, data)))
    if len(over) > 1 and not cells[0] and looks_numeric(data[0]):
        del over[0]  # Row names need no heading.
    words = [word for cell in over for word in cell.split() if not YEAR.fullmatch(word)]
    is_title = not cells[-1] and _is_title(cells, data)
    return all(over) and not any(map(looks_numeric, words)) and not is_title


def _is_title(cells: list[str], data: list[str]) -> bool:
    return sum(map(bool, cells)) == 1 < sum(map(bool, data))


def _is_like(cells: list[str], data: list[str]) -> bool:
    """Whether a row has a number, or what stands for one, wherever a row of data has a number."""
    over = compress(cells, map(looks_numeric, data))
    return len(cells) == len(data) and all(map(stands_for_number, over))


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
        return not are_years([cell for k in columns for cell in table.sample(k)[1:]])
    if names[0] != "0" or not counts_rows(names) or any(cells[: columns[0]]):
        return False
    return not cells[0] or not all(cells[k] in table.sample(k)[1:] for k in columns)


def _may_be_second_header(table: Table, cells: list[str]) -> bool:
    """Whether the first row under a header gives the columns' years, or numbers the columns."""
    columns = [table.sample(k) for k in table.data_columns()]
    tops = [float(top) for top, *below in columns if below and re.fullmatch(r"\d+(\.0)?", top)]
    # Two counts may look like years, so years must be recent, close together and rare below.
    if len(tops) > 1 and 1950 <= min(tops) <= max(tops) <= min(min(tops) + 25, 2050):
        if not are_years([cell for column in columns for cell in column[1:]], share=1 / 4):
            return True
    elif "".join(cells).isdigit() and set(np.diff(tops)) == {1} and tops[0] <= len(cells):
        below = (table.sample(k)[1:] for k in range(len(cells)))
        return any(all(labels) and not any(map(looks_numeric, labels)) for labels in below)
    rest = [heading(cell) for cell in cells if not YEAR.fullmatch(cell)]
    are_bare = all(map(_OVER_YEARS.fullmatch, rest)) and (bool(rest) or cells[0] < cells[-1])
    return are_bare and _may_be_header(table, cells)


def _is_comment(sheet: Sheet, row: int) -> bool:
    first = sheet.row(row)[0]
    return (
        first.startswith("#") and not is_missing(first) and (first != "#" or sheet.delimiter == " ")
    )


def _table_from(sheet: Sheet, start: int, header: list[str]) -> Table:
    """The table whose data starts at a row, just under ``header``, less comments and footnote."""
    rows = sheet.filled[sheet.filled >= start]
    if not len(rows):
        raise InputError(f"{sheet.name} has no rows below its header")
    above = sheet.filled[sheet.filled < start].tolist()
    left_out = {row: COMMENT if _is_comment(sheet, row) else "above the table" for row in above}
    if header:
        left_out.pop(start - 1, None)
    table = Table(sheet, header, rows, left_out)
    if sheet.options.rows is None:
        table = _without_comments(table)
        table = table.without(dict.fromkeys(_footnote(sheet, table.rows), "footnote"))
    else:
        others = np.setdiff1d(rows, sheet.named_rows).tolist()
        table = table.without(dict.fromkeys(others, f"not in {sheet.options.rows_flag}"))
    is_empty = np.ones(table.rows[-1], bool)
    is_empty[: table.rows[0]] = is_empty[rows[rows < len(is_empty)]] = False
    table.left_out.update(dict.fromkeys(np.flatnonzero(is_empty).tolist(), EMPTY))
    if not any(header):
        table = replace(table, header=[""] * int(sheet.widths(table.rows).max()))
    elif sheet.format == "text" and not sheet.transposed:
        table = _aligned(table)
    cells = sheet.row(table.rows[0])
    is_open = sheet.format != "json" and sheet.options.header is None
    if _may_be_second_header(table, cells) if header else is_open and _may_be_header(table, cells):
        table.suspects[int(table.rows[0])] = HEADING
    return table


def _without_comments(table: Table) -> Table:
    """A row that starts with # is a comment, unless that could as well be the start of a label."""
    sheet = table.sheet
    if sheet.format == "json":
        return table
    hashed = table.rows[sheet.buffer.initials(sheet.buffer.starts[table.rows]) == ord("#")].tolist()
    marked = [row for row in hashed if _is_comment(sheet, row)]
    numeric = (row for row in marked if any(map(looks_numeric, sheet.row(row)[1:])))
    labelled = {row for row in numeric if sheet.row(row)[0].strip("#")}
    if len(marked) < len(table.rows):
        if table.without(dict.fromkeys(marked, COMMENT)).is_numeric(0):
            labelled.clear()  # The other rows have no labels.
        table = replace(table, suspects=dict.fromkeys(sorted(labelled), COMMENT))
    return table.without({row: COMMENT for row in marked if row not in labelled})


def _footnote(sheet: Sheet, rows: Places) -> list[int]:
    """A block of lone text cells at the end, from an empty row or a word such as Source on."""
    end = len(rows)
    while end and not any((cells := sheet.row(rows[end - 1]))[1:]):
        is_formula_note = cells[0] == FORMULA and not looks_numeric(sheet.row(rows[0])[0])
        if stands_for_number(cells[0]) and not is_formula_note:
            break
        end -= 1
    for k in range(end or len(rows), len(rows)):
        if not any(sheet.row(rows[k] - 1)) or _NOTE.match(sheet.row(rows[k])[0]):
            return rows[k:].tolist()
    return []


def _aligned(table: Table) -> Table:
    """Check that each column has a heading. R and pandas may omit that of the row names."""
    sheet, header = table.sheet, table.header
    widths = sheet.widths(table.rows)
    if (widths == len(header) + 1).all() and table.is_numeric(len(header)):
        names = table.sample(0)
        are_words = not any(map(looks_numeric, names))
        if len(set(names)) == len(names) and (are_words or all(map(str.isdigit, names))):
            # A comma between two whole numbers may be a decimal comma.
            may_be_split = sheet.delimiter == "," and all(
                map(str.isdigit, table.sample(len(header)))
            )
            is_headed = table.names_rows(0) or heading(header[0]) in LABELS
            if (are_words or counts_rows(names)) and not (may_be_split or is_headed):
                return replace(table, header=["", *header])
            raise _too_long(sheet, table.rows[0])
    if sheet.delimiter in (",", " "):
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
