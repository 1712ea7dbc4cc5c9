"""The table on a sheet: its columns, its numbers, and the account of what was read."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError
from experiments.files.reader.numbers import (
    Cells,
    NumberError,
    counts_rows,
    looks_numeric,
    parse_plain,
    stands_for_number,
)
from experiments.files.reader.sheet import Rows, Sheet, heading, is_percent_heading

HEADING, COMMENT = "heading", "comment"
LABELS = ("label", "labels", "name", "group")
_ROW_NAMES = re.compile(r"id|index|no\.?|nr\.?|row|unnamed: 0|.*[ _]id")
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?(?!st|nd|rd|th|[ap]m)[a-zµ°][^\d\s]*|[A-Z]{3} [\d.,]+")
_SAMPLE_ROWS = 100
_MAX_LISTED = 8


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: list[str]
    """Empty strings where the file has no header."""
    rows: Rows
    left_out: dict[int, str] = field(default_factory=dict)
    """The sheet's rows that are neither header nor data, each with what it is."""
    doubts: dict[int, str] = field(default_factory=dict)
    """Those of ``rows`` that may not be data, each with what else it may be."""
    header_is_comment: bool = False

    def select(self, rows: Rows) -> "Table":
        return replace(self, rows=rows)

    def without(self, rows: dict[int, str]) -> "Table":
        if not rows:
            return self
        kept = self.rows[~np.isin(self.rows, list(rows))]
        if not len(kept):
            raise InputError(f"{self.sheet.name} has no rows below its header")
        return replace(self, rows=kept, left_out=self.left_out | rows)

    def column(self, *names: str) -> int | None:
        """The column under the first of these headings that the table has."""
        for name in names:
            found = [k for k, cell in enumerate(self.header) if heading(cell) == name]
            if len(found) > 1:
                raise InputError(f"{self.sheet.name} has {len(found)} columns named {name}")
            if found:
                return found[0]
        return None

    def title(self, column: int) -> str:
        return self.header[column].lstrip("# ") or f"column {column + 1}"

    def cells(self, column: int) -> Cells:
        return self.sheet.column(column, self.rows)

    def sample(self, column: int) -> list[str]:
        return self.sheet.column(column, self.rows[:_SAMPLE_ROWS]).tolist()

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column's cells, or its first, are numbers."""
        marks = list(map(looks_numeric, self.sample(column)))
        return marks[0] or 2 * sum(marks) > len(marks)

    def names_rows(self, column: int) -> bool:
        """Whether a column is an index or the like, by its heading or the lack of one."""
        if name := heading(self.header[column]):
            return _ROW_NAMES.fullmatch(name) is not None
        return column == 0 and any(self.header[1:])

    def data_columns(self) -> list[int]:
        """The columns of numbers, but for row names."""
        found = [k for k in range(len(self.header)) if self.is_numeric(k)]
        return found if len(self.header) == 1 else [k for k in found if not self.names_rows(k)]

    def label_column(self, taken: Collection[int | None]) -> int | None:
        """The column headed as labels, or else the first one of text."""
        named = self.column(*LABELS)
        if named is not None and named not in taken and any(self.sample(named)):
            return named
        free = (k for k in range(len(self.header)) if k not in taken and not self.is_numeric(k))
        return next((k for k in free if any(self.sample(k)[:-1])), None)

    def choose(self, name: str | None, flag: str) -> int:
        """The column with this heading or number; with no name, the only one that can be meant."""
        columns = self.data_columns()
        columns = sorted({*columns, *self._with_units(after=min(columns, default=-1))})
        if name is not None:
            if (named := self.column(heading(name))) is not None:
                return named
            place = re.fullmatch(r"(?:column )?(\d{1,9})", heading(name))
            if place and 1 <= int(place[1]) <= len(self.header):
                return int(place[1]) - 1
            cause = f"has no column {name!r}"
        elif len(columns) != 1:
            cause = "has several columns of numbers" if columns else "has no column of numbers"
        elif self._only_counts(columns[0]):
            cause = "has a column of numbers that may only count its rows"
        else:
            return columns[0]
        offered = (columns if len(columns) > 1 else range(len(self.header)))[:20]
        choices = ", ".join(repr(self.title(k)) if self.header[k] else str(k + 1) for k in offered)
        raise InputError(f"{self.sheet.name} {cause}; pass {flag} with one of {choices}")

    def _with_units(self, after: int) -> Iterator[int]:
        """The columns such as $10, and such as 10 kg or <5 past those that could be labels."""
        for k in range(len(self.header)):
            cells = [cell for cell in self.sample(k) if re.search(r"\d", cell)]
            found = cells if k > after else [cell for cell in cells if re.search("[$€£¥₹]", cell)]
            count = sum(bool(stands_for_number(c) or _WITH_UNIT.fullmatch(c)) for c in found)
            if 2 * count > len(cells) and not self.is_numeric(k) and not self.names_rows(k):
                yield k

    def _only_counts(self, column: int) -> bool:
        """Whether it counts the rows, before a column that may hold numbers in a form unknown."""
        others = (self.sample(k)[0] for k in range(column + 1, len(self.header)))
        counts = len(self.rows) > 2 and counts_rows(self.sample(column))
        return counts and any(re.search(r"\d", cell) for cell in others)

    def numbers(
        self, columns: Sequence[int], *, exact: bool = False, signed: bool = False
    ) -> list[Array]:
        """Each column's values, or an error that names the first bad cell."""
        found = [self._plain(column) for column in columns]
        # Only cells that are not plain, or semicolons, can make a point anything but a decimal one.
        are_plain = self.sheet.kind != ";" and not any(np.isnan(v).any() for v in found)
        texts = (cell for k in columns if not are_plain for cell in self.cells(k))
        number_format = self.sheet.number_format(texts, exact)
        parse = lru_cache(1000)(number_format.parse)
        found = [values.astype(object) for values in found] if exact else found
        for column, values in zip(columns, found, strict=True):
            unit = "%" if is_percent_heading(self.header[column]) else ""
            rest = np.arange(len(values))
            # A cell that has lost the percent format of its column still holds 0.3 for 30%.
            are_formatted = (
                unit and self.sheet.kind == "xlsx" and "%" in "".join(self.cells(column))
            )
            if number_format.point_is_decimal and not (exact or unit):
                # A 0 may be a number too small for a float, and is looked at again.
                sizes = abs(values) if signed else values
                rest = rest[~((sizes > 0) & (sizes < np.inf))]
            for k, text in zip(rest, self.sheet.column(column, self.rows[rest]), strict=True):
                try:
                    values[k] = parse(text + unit if text[-1:].isdigit() else text)
                    if are_formatted and values[k] and "%" not in text:
                        raise NumberError(f"is {text!r}; give it the percent format of the others")
                    if values[k] < 0 and not signed:
                        raise NumberError(f"is {text!r}, which is negative")
                except NumberError as error:
                    ended = len(columns) > 1 and (self.cells(column)[k:] == "").all()
                    place = self.sheet.where(self.rows[k], column)
                    cause = f"{error}{'; the lengths differ' * bool(ended)}"
                    raise InputError(f"{place}: {self.title(column)} {cause}") from None
        return found

    def _plain(self, column: int) -> Array:
        return np.concat([[], *map(parse_plain, self.sheet.encoded(column, self.rows))])

    def account(self, roles: dict[str, int | None], *remarks: str) -> str:
        """One line that says what was read: the file, the columns, the rows and those left out."""
        sheet, count = self.sheet, len(self.rows)
        columns = [f"{role} from {self._place(k)}" for role, k in roles.items() if k is not None]
        rows = f"{count:,} {_plural(sheet.unit, count)} ({self._span(self.rows)})"
        parts = [", ".join(columns), rows, "no header" * (not any(self.header)), *remarks]
        runs = [
            f"{_plural(sheet.unit, len(run))} {self._span(run)} ({what})"
            for (what, _), members in groupby(
                enumerate(sorted(self.left_out)), lambda e: (self.left_out[e[1]], e[1] - e[0])
            )
            if (run := [row for _, row in members])
        ]
        if runs:
            runs.sort(key=lambda run: run.endswith("(empty)"))
            more = f" and {len(runs) - _MAX_LISTED:,} more" * (len(runs) > _MAX_LISTED)
            parts.append(f"left out {', '.join(runs[:_MAX_LISTED])}{more}")
        return f"read {sheet.name}: {'; '.join(filter(None, [*parts, sheet.remark]))}"

    def _place(self, column: int) -> str:
        name = repr(self.title(column)) if self.header[column] else column + 1
        unit = " as percentages" * is_percent_heading(self.header[column])
        return f"{'row' if self.sheet.transposed else 'column'} {name}{unit}"

    def _span(self, rows: Any) -> str:
        first, last = self.sheet.number(np.min(rows)), self.sheet.number(np.max(rows))
        return f"{first:,}" if first == last else f"{first:,} to {last:,}"


def _plural(unit: str, count: int) -> str:
    return unit if count == 1 else "entries" if unit == "entry" else f"{unit}s"
