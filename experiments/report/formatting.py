"""How a table's values are shown to people. The CSV files keep every digit."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import pandas as pd

from experiments.metrics import CAUSES, VERDICTS, aligned

_PRECISE = ("objective", "optimum")
_NARROW = 12
_NUMBER = r"-?(?:inf|\d[\d,]*(?:\.\d+)?|\d(?:\.\d+)?e[-+]\d+)"
_NUMBERS = re.compile(rf"(?:{_NUMBER}(?: (?:to|of) {_NUMBER})?)?", re.ASCII)


def shown(value: object, column: str = "") -> str:
    """A cell of a whole table. Objectives keep enough digits to be told from the optimum."""
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    if column in _PRECISE:
        return f"{value:.12g}"
    if 1e4 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.2g}" if abs(value) < 1e-4 else f"{value:.4g}"


class TextColumn(NamedTuple):
    heading: str
    cells: list[str]
    is_numeric: bool
    group: str = ""
    """The heading above its own, which its neighbours may share."""

    @property
    def whole_heading(self) -> str:
        return f"{self.group}: {self.heading}" if self.group else self.heading


def as_text(table: pd.DataFrame) -> list[TextColumn]:
    """The columns of a main table, ready to print."""
    columns = []
    for heading, column in table.items():
        cells = _rounded(column)
        # A study writes a range, a count out of a total, or a number beyond floats as text.
        is_number = is_numeric(column) or all(map(_NUMBERS.fullmatch, cells))
        group, _, own = str(heading).rpartition("\n")
        columns.append(TextColumn(own, cells, is_number, group))
    return columns


def as_rows(columns: list[TextColumn]) -> list[tuple[str, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True))


def _rounded(column: pd.Series) -> list[str]:
    return aligned(column)[0] if is_numeric(column) else list(map(shown, column))


def groups(columns: Sequence[TextColumn]) -> list[tuple[str, int]]:
    """The headings that stand above several columns, or "", each with its number of columns."""
    return [(group, len(list(run))) for group, run in groupby(c.group for c in columns)]


def informative(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns that are empty, and the counts of causes and limits that are all 0."""
    unused = [name for name in (*CAUSES, *VERDICTS[3:]) if name in table and not table[name].any()]
    return table.drop(columns=unused).dropna(axis=1, how="all")


def narrowed(table: pd.DataFrame) -> tuple[dict[str, object], pd.DataFrame]:
    """Split a wide table into the values that all its rows share, and the other columns."""
    is_same = table.astype(str).nunique(dropna=False) == 1
    if len(table.columns) <= _NARROW or is_same.all() or not is_same.any():
        return {}, table
    return table.loc[:, is_same].to_dict("records")[0], table.loc[:, ~is_same]


def is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column))
