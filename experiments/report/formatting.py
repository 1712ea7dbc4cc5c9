"""How a table's values are shown to people. The CSV files keep every digit."""

import math
import re
from typing import NamedTuple

import pandas as pd

from experiments.metrics import CAUSES, VERDICTS

_PRECISE = ("objective", "optimum")
_NARROW = 12
_NUMBER = r"(?:inf|\d[\d,]*(?:\.\d+)?|\d\.\de[-+]\d+)"
_NUMBERS = re.compile(rf"(?:{_NUMBER}(?: (?:to|of) {_NUMBER})?)?")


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


def as_text(table: pd.DataFrame) -> list[TextColumn]:
    """The columns of a main table, ready to print."""
    columns = []
    for heading, column in table.items():
        cells = _rounded(column)
        # A study writes a range, a count out of a total, or a number beyond floats as text.
        is_number = is_numeric(column) or all(map(_NUMBERS.fullmatch, cells))
        columns.append(TextColumn(str(heading), cells, is_number))
    return columns


def as_rows(columns: list[TextColumn]) -> list[tuple[str, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True))


def _rounded(column: pd.Series) -> list[str]:
    """Three significant digits, but whole numbers keep all of theirs."""
    if not is_numeric(column):
        return list(map(shown, column))
    sizes = column.astype(float).abs()
    sizes = sizes[(sizes > 0) & (sizes < math.inf)]
    are_whole = ((sizes - sizes.round()).abs() <= 1e-15 * sizes).all()  # 100 * 0.07 is not quite 7.

    def text(value: float) -> str:
        if value == 0 or math.isinf(value) or are_whole:
            return f"{value:,.0f}"
        if not 1e-3 <= abs(value) <= 1e9:
            return f"{value:.1e}"
        exponent = int(f"{value:.2e}".partition("e")[2])
        # 99.96% is not all of them.
        return f"{value:,.{2 if 99.95 <= value < 100 else max(2 - exponent, 0)}f}"

    return ["" if pd.isna(value) else text(value) for value in column]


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
