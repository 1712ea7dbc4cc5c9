"""What a study's tables, findings and figures are made from."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from models.answer import Array


def _no_weights(solve: Any) -> tuple[Array, Array]:
    raise LookupError("these rows come from no result folder, so their weights are not known")


@dataclass(frozen=True)
class Rows:
    """The rows that a study's jobs have given so far, which its ``table`` function receives."""

    solves: pd.DataFrame
    """The study's rows of ``runs.csv``, one for each ``Solve``, with the cells of its ``then``."""
    measurements: pd.DataFrame
    """The rows that its ``Measure`` jobs returned."""
    added_mb: list[float]
    """For each of those rows, how far its job raised the peak memory. NaN unless it ran fresh."""
    time_limit: float
    """The seconds that each solve was allowed."""
    named: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """By column, such as ``n`` or ``solver``, the values that the command named, in its order."""
    weights: Callable[[Any], tuple[Array, Array]] = _no_weights
    """Gives the p and q of a row of ``solves.itertuples()``."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """For captions, findings and figures: the rows of ``MORE_TABLES`` that are shown, by name."""
    whole_table: pd.DataFrame = None
    """For the same: the study's table, with the rows that are only in its CSV file."""
