"""The table on a sheet: its header, its data rows, and its numbers with their places."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from experiments.errors import InputError, Note
from experiments.files.numbers import NumberError, looks_numeric
from experiments.files.sheet import Sheet, heading, is_percent_heading

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totale|totaal|totaux|sum|summe|summa|somme|suma|soma|gesamt\w*"
    r"|insgesamt|razem|итого|всего|合計|合计|σ|∑)"
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header: list[str]
    """Empty strings where the file has no header."""
    indices: list[int]
    """The data rows' places in the sheet."""

    @classmethod
    def below(cls, sheet: Sheet, header_row: int, note: Note) -> "Table":
        """The table under a header."""
        header = sheet.rows[header_row]
        table = cls(sheet, header, _data_rows(sheet, header_row + 1, note))
        if sheet.kind in ", " and not sheet.transposed:
            width = max(k for k, cell in enumerate(header) if cell) + 1
            for index in table.indices:
                if any(map(looks_numeric, sheet.rows[index][width:])):
                    raise InputError(
                        f"{sheet.where(index)} has more cells than the header; "
                        "if a cell holds the separator, as a decimal comma does, put it in quotes"
                    )
        return table

    @classmethod
    def detect(cls, sheet: Sheet, note: Note) -> "Table":
        """The table that starts at the first number. The row above is its header, if it fits."""
        filled = [index for index, row in enumerate(sheet.rows) if any(row)]
        first = next((i for i in filled if any(map(looks_numeric, sheet.rows[i]))), None)
        if first is None:
            raise InputError(f"{sheet.name} holds no numbers")
        above = [index for index in filled if index < first]
        if above:
            cells = sum(map(bool, sheet.rows[above[-1]]))
            if cells > 1 or sum(map(bool, sheet.rows[first])) == 1:
                return cls.below(sheet, above[-1], note)
        indices = _data_rows(sheet, first, note)
        return cls(sheet, [""] * max(len(sheet.rows[index]) for index in indices), indices)

    def column(self, *names: str) -> int | None:
        """The column under the first of these headings that the table has."""
        for name in names:
            found = [k for k, cell in enumerate(self.header) if heading(cell) == name]
            if len(found) > 1:
                raise InputError(f"{self.sheet.name} has {len(found)} columns named {name}")
            if found:
                return found[0]
        return None

    def cells(self, column: int) -> list[str]:
        rows = (self.sheet.rows[index] for index in self.indices)
        return [row[column] if column < len(row) else "" for row in rows]

    def numeric_columns(self) -> list[int]:
        """The columns in which most cells, or the first, are numbers."""
        start = self.select(self.indices[:100])
        marks = ([looks_numeric(c) for c in start.cells(k)] for k in range(len(self.header)))
        return [
            k for k, numeric in enumerate(marks) if numeric[0] or 2 * sum(numeric) > len(numeric)
        ]

    def select(self, indices: list[int]) -> "Table":
        return replace(self, indices=indices)

    def is_total(self, index: int) -> bool:
        """Whether a row calls itself a total."""
        return any(_TOTAL.fullmatch(heading(cell)) for cell in self.sheet.rows[index])

    def without_total(self, note: Note) -> "Table":
        """For a table whose columns have no sum to check a totals row against."""
        if len(self.indices) == 1 or not self.is_total(self.indices[-1]):
            return self
        note(f"{self.sheet.where(self.indices[-1])}: ignoring the totals row")
        return self.select(self.indices[:-1])

    def numbers(
        self, columns: Sequence[int], *, exact: bool = False, signed: bool = False
    ) -> list[list[float | Fraction]]:
        """Each column's values, or an error that names the first bad cell."""
        cells = [self.cells(column) for column in columns]
        parse = self.sheet.number_format((c for column in cells for c in column), exact).parse
        found: list[list[float | Fraction]] = []
        for column, texts in zip(columns, cells, strict=True):
            unit = "%" if is_percent_heading(self.header[column]) else ""
            values: list[float | Fraction] = []
            try:
                for text in texts:
                    value = parse(text + unit if unit and text[-1:].isdigit() else text)
                    if value < 0 and not signed:
                        raise NumberError(f"is {text!r}, which is negative")
                    values.append(value)
            except NumberError as error:
                name = self.header[column] or f"column {column + 1}"
                ended = len(cells) > 1 and not any(texts[len(values) :])
                cause = "; the lengths differ" if ended else ""
                place = self.sheet.where(self.indices[len(values)], column)
                raise InputError(f"{place}: {name} {error}{cause}") from None
            found.append(values)
        return found


def _data_rows(sheet: Sheet, start: int, note: Note) -> list[int]:
    """The rows from ``start`` on, without empty rows, comments and a footnote."""
    rows = sheet.rows
    indices = [i for i in range(start, len(rows)) if any(rows[i]) and not _is_comment(rows[i])]
    # A footnote is a block of lone text cells that an empty row sets apart from the table.
    end = len(indices)
    while end and _is_lone_text(rows[indices[end - 1]]):
        end -= 1
    if 0 < end < len(indices) and not any(rows[indices[end] - 1]):
        note(f"{sheet.where(indices[end])}: ignoring the text below the table")
        del indices[end:]
    if not indices:
        raise InputError(f"{sheet.name} has no rows below its header")
    return indices


def _is_lone_text(row: list[str]) -> bool:
    return not any(row[1:]) and not looks_numeric(row[0])


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("# ") and not any(map(looks_numeric, row))
