"""How a table's values are shown to people. The CSV files keep every digit."""

from typing import Any

import pandas as pd

from experiments.metrics import CAUSES, VERDICTS

_PRECISE = ("objective", "optimum")
_NARROW = 12


def shown(value: Any, column: str = "") -> str:
    if pd.isna(value):
        return ""
    if not isinstance(value, float):
        return str(value)
    if column in _PRECISE:
        return f"{value:.12g}"
    if 1e4 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.2g}" if abs(value) < 1e-4 else f"{value:.4g}"


def informative(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are empty, and the counts of causes and limits that are all 0."""
    unused = [name for name in (*CAUSES, *VERDICTS[3:]) if name in table and not table[name].any()]
    return table.drop(columns=unused).dropna(axis=1, how="all")


def narrowed(table: pd.DataFrame) -> tuple[dict[str, Any], pd.DataFrame]:
    """Of a wide table, the values that all rows share, and the other columns."""
    is_same = table.astype(str).nunique(dropna=False) == 1
    if len(table.columns) <= _NARROW or is_same.all() or not is_same.any():
        return {}, table
    return table.loc[:, is_same].to_dict("records")[0], table.loc[:, ~is_same]


def is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column))
