"""A table on a sheet: its columns, its numbers, and the line that says what was read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, groupby

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError
from experiments.files.reader.numbers import (
    NumberError,
    NumberFormat,
    Texts,
    is_missing,
    looks_numeric,
    may_have_thousands,
    parse_plain,
)
from experiments.files.reader.sheet import Places, Sheet, heading, is_percent_heading

HEADING, COMMENT, EMPTY, MISSING, TOTAL = "heading", "comment", "empty", "missing", "total"
LABELS = ("label", "labels", "name", "group")
_ROW_NAMES = re.compile(r"id|index|no\.?|nr\.?|row|unnamed: 0|.*[ _]id")
_SAMPLE_ROWS = 100
_MAX_LISTED, _MAX_LABELS = 8, 12


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: list[str]
    """Empty strings where the file has no header."""
    rows: Places
    left_out: dict[int, str] = field(default_factory=dict)
    """The sheet's rows that are neither header nor data, each with what it is."""
    suspects: dict[int, str] = field(default_factory=dict)
    """Those of ``rows`` that may be a heading or a comment, each with which."""
    header_is_comment: bool = False

    def select(self, rows: Places) -> "Table":
        return replace(self, rows=rows)

    def without(self, rows: dict[int, str]) -> "Table":
        if not rows:
            return self
        kept = self.rows[~np.isin(self.rows, list(rows))]
        if not len(kept):
            raise InputError(f"{self.sheet.name} has no rows below its header")
        return replace(self, rows=kept, left_out=self.left_out | rows)

    def column(self, *names: str, flag: str = "") -> int | None:
        """The column under the first of these headings that the table has."""
        for name in names:
            found = [k for k, cell in enumerate(self.header) if heading(cell) == name]
            if len(found) > 1:
                cure = f"pass {flag} with a position" if flag else "rename all but one"
                raise InputError(f"{self.sheet.name} has {len(found)} columns named {name}; {cure}")
            if found:
                return found[0]
        return None

    def title(self, column: int) -> str:
        return self.header[column].lstrip("# ") or f"column {column + 1}"

    def cells(self, column: int) -> Texts:
        return self.sheet.column(column, self.rows)

    def sample(self, column: int) -> list[str]:
        return self.sheet.column(column, self.rows[:_SAMPLE_ROWS]).tolist()

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column's cells, or its first, are numbers."""
        marks = list(map(looks_numeric, self.sample(column)))
        return marks[0] or 2 * sum(marks) > len(marks)

    def names_rows(self, column: int) -> bool:
        """Whether a column is an index: it is headed so, or is the first and has no heading."""
        if name := heading(self.header[column]):
            return _ROW_NAMES.fullmatch(name) is not None
        return column == 0 and any(self.header[1:])

    def data_columns(self) -> list[int]:
        """The columns of numbers, except for an index."""
        found = [k for k in range(len(self.header)) if self.is_numeric(k)]
        return found if len(self.header) == 1 else [k for k in found if not self.names_rows(k)]

    def without_missing(self, columns: Sequence[int]) -> "Table":
        cells = (self.sheet.without_digits(k, self.rows).items() for k in columns)
        missing = {row: MISSING for row, cell in chain(*cells) if _is_skippable(cell)}
        if len(missing) == len(self.rows):
            raise InputError(f"{self.sheet.name} has a missing value in every {self.sheet.unit}")
        return self.without(missing)

    def numbers(
        self,
        columns: Sequence[int],
        *,
        exact: bool = False,
        signed: bool = False,
        by_hand: bool = False,
    ) -> list[Array]:
        """Each column's values. Those that may be typed ``by_hand`` have ``--skip-missing``."""
        sheet = self.sheet
        found = [np.concat([[], *map(parse_plain, sheet.encoded(k, self.rows))]) for k in columns]
        stored, wary = [sheet.are_stored(k, self.rows) for k in columns], sheet.delimiter == ";"
        text_rows = {k: self.rows[~marks] for k, marks in zip(columns, stored, strict=True)}
        if by_hand and b"." in sheet.buffer.text:
            are_percent = all(np.isclose(values.sum(), 100) for values in found)
            numbers = np.concat(list(map(np.extract, stored, found)))
            has_whole = bool(numbers[numbers == numbers.round()].any())
            cells = (c.decode() for k in columns for b in sheet.encoded(k, text_rows[k]) for c in b)
            wary |= not are_percent and may_have_thousands(cells, has_whole=has_whole)
        in_doubt = wary or any(np.isnan(values).any() for values in found)
        texts = (cell for k in columns if in_doubt for cell in sheet.column(k, text_rows[k]))
        number_format = NumberFormat.infer(texts, sheet.options.decimal, wary=wary, exact=exact)
        parse_text = lru_cache(1000)(number_format.parse)
        found = [values.astype(object) for values in found] if exact else found
        for column, values, is_stored in zip(columns, found, stored, strict=True):
            unit = "%" if is_percent_heading(self.header[column]) else ""
            rest = np.arange(len(values))
            if not (exact or unit):
                # A 0 may be a number too small for a float, so it is parsed again.
                sizes = abs(values) if signed else values
                is_plain = is_stored | bool(number_format.point_is_decimal)
                rest = rest[~(is_plain & (sizes > 0) & (sizes < np.inf))]
            for k, text in zip(rest, sheet.column(column, self.rows[rest]), strict=True):
                parse = NumberFormat(exact=exact).parse if is_stored[k] else parse_text
                try:
                    values[k] = parse(text + unit if text[-1:].isdigit() else text)
                    if values[k] < 0 and not signed:
                        raise NumberError(f"is {text!r}, which is negative")
                except NumberError as error:
                    message = f"{self.describe(k, column)} {error}"
                    if len(columns) > 1 and not text and (self.cells(column)[k:] == "").all():
                        message += "; the lengths differ"
                    if by_hand and _is_skippable(text):
                        message += "; pass --skip-missing to leave out such rows"
                        message += "" if text.strip("-–—.") else ", or write 0 if it means none"
                    raise InputError(message) from None
        return found

    def describe(self, k: int | np.intp, column: int) -> str:
        """The start of a message about a cell in the table's k-th row."""
        sheet, row = self.sheet, int(self.rows[k])
        text = f"{sheet.where(row, column)}: {self.title(column)}"
        if sheet.format != "xlsx":
            return text
        from openpyxl.utils import get_column_letter

        down, across = (column, row) if sheet.transposed else (row, column)
        return f"{text} (cell {get_column_letter(across + 1)}{down + 1})"

    def account(self, roles: dict[str, int | None], *remarks: str) -> str:
        """One line that says what was read: the file, the columns, the rows and those left out."""
        sheet, count = self.sheet, len(self.rows)
        columns = [f"{role} from {self._place(k)}" for role, k in roles.items() if k is not None]
        rows = f"{count:,} {_plural(sheet.unit, count)} ({self._span(self.rows)})"
        if count <= _MAX_LABELS and (label := roles.get("labels")) is not None:
            rows += f" labelled {', '.join(repr(cell[:60]) for cell in self.cells(label))}"
        parts = [", ".join(columns), rows, "" if any(self.header) else "no header", *remarks]
        if missing := list(self.left_out.values()).count(MISSING):
            parts.append(f"skipped {missing:,} {_plural(sheet.unit, missing)} with a missing value")
        runs = []
        rows_out = sorted(self.left_out)
        offsets = {row: row - k for k, row in enumerate(rows_out)}  # Equal for adjacent rows.
        for (what, _), members in groupby(rows_out, lambda row: (self.left_out[row], offsets[row])):
            run = list(members)
            runs.append(f"{_plural(sheet.unit, len(run))} {self._span(run)} ({what})")
        if runs:
            runs.sort(key=lambda run: run.endswith("(empty)"))
            more = f" and {len(runs) - _MAX_LISTED:,} more" if len(runs) > _MAX_LISTED else ""
            parts.append(f"left out {', '.join(runs[:_MAX_LISTED])}{more}")
        return f"read {sheet.name}: {'; '.join(filter(None, [*parts, sheet.remark]))}"

    def _place(self, column: int) -> str:
        name = repr(self.title(column)) if self.header[column] else column + 1
        unit = " as percentages" if is_percent_heading(self.header[column]) else ""
        return f"{'row' if self.sheet.transposed else 'column'} {name}{unit}"

    def _span(self, rows: Places | list[int]) -> str:
        first, last = self.sheet.number(np.min(rows)), self.sheet.number(np.max(rows))
        return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def _is_skippable(cell: str) -> bool:
    return not cell or (is_missing(cell) and "inf" not in cell.lower())


def _plural(unit: str, count: int) -> str:
    return unit if count == 1 else "entries" if unit == "entry" else f"{unit}s"
