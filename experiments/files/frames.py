"""Weights from a table in memory: a pandas DataFrame, or anything that can become one."""

import json
from decimal import Decimal
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from closedform.weights import SUM_TOLERANCE
from experiments.errors import InputError, Note
from experiments.files.reader import ReadOptions
from experiments.files.reader.sheet import heading
from experiments.files.weights import WeightSet, read_pairs


@runtime_checkable
class HasToPandas(Protocol):
    """A table of another library, such as polars, pyarrow or xarray."""

    def to_pandas(self) -> Any: ...


def read_frame(table: object, note: Note, options: ReadOptions) -> list[WeightSet]:
    """Read each instance's p and q, by the rules for a file."""
    frame = _as_frame(table)
    headings = {heading(str(name)) for name in (*frame.columns, *frame.index.names)}
    if "instance" not in headings and _index_marks_instances(frame):
        frame = frame.rename_axis(["instance", *frame.index.names[1:]])
    found = read_pairs(_as_json(frame), note, options)
    if sign := _sign_of_more_instances(frame, found, options):
        note(
            f"warning: the DataFrame {sign}, but those rows are read as one instance; if they are "
            "several, name the column or the level of the index that tells them apart 'instance', "
            "as pd.concat(frames, names=['instance']) does"
        )
    return found


def _as_frame(table: object) -> pd.DataFrame:
    kind, frame = type(table).__name__, table
    if isinstance(table, HasToPandas) and not isinstance(table, pd.DataFrame):
        try:
            frame = table.to_pandas()
        except (ValueError, ImportError) as error:
            raise InputError(f"input: to_pandas() failed on this {kind}: {error}") from None
        kind += f", whose to_pandas() gives a {type(frame).__name__}"
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            "input takes a path, a pandas DataFrame, or a table with a to_pandas method, such as "
            f"a polars DataFrame, a pyarrow Table or an xarray Dataset, and not the type {kind}"
        )
    # xarray's to_pandas drops the labels of an index that is not named like its dimension.
    coordinates = {} if frame is table else getattr(table, "coords", {})
    for name, labels in coordinates.items():
        if labels.dims == (frame.index.name,) and name not in (frame.index.name, *frame.columns):
            frame = frame.assign(**{str(name): labels.to_numpy()})
    return frame


def _index_marks_instances(frame: pd.DataFrame) -> bool:
    """Whether two columns sum to 1 under each of several keys in the index's first level."""
    if not 1 < frame.index.get_level_values(0).nunique() < len(frame):
        return False
    sums = frame.select_dtypes("number").groupby(level=0, observed=True, sort=False).sum()
    return bool(((sums - 1).abs() <= SUM_TOLERANCE).all().sum() >= 2)


def _sign_of_more_instances(
    frame: pd.DataFrame, found: list[WeightSet], options: ReadOptions
) -> str:
    """What suggests that rows which were read as one instance are several. Empty if nothing."""
    if options.rows is None and not found[0].name:
        if frame.index.nlevels > 1 and frame.index.get_level_values(0).nunique() > 1:
            return "has an index of several levels"
        if frame.index.has_duplicates:
            return f"repeats {str(frame.index[frame.index.duplicated()][0])!r} in its index"
    for weights in found:
        labels = pd.Index([label for label in weights.labels or () if label])
        if 1 < labels.nunique() < len(labels):
            return f"repeats the label {labels[labels.duplicated()][0]!r}"
    return ""


def _as_json(frame: pd.DataFrame) -> bytes:
    """A DataFrame for the reader, with every digit. Its index comes last, to keep the positions."""
    columns = [(str(name), _cells(cells)) for name, cells in frame.items()]
    for level, name in enumerate(frame.index.names):
        labels, title = frame.index.get_level_values(level), "index" if name is None else name
        # After reset_index, the column "index" has the labels, and the index only counts rows.
        if title not in frame.columns or (name is None and labels.dtype.kind != "i"):
            columns.append((str(title), labels.tolist()))
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    content = {"columns": [name for name, _ in columns], "data": rows}
    return json.dumps(content, default=_number_or_text).encode()


def _cells(column: pd.Series) -> list[Any]:
    """A float32 stays one, since ``tolist`` would turn its 0.1 into 0.10000000149011612."""
    is_short_float = column.dtype.kind == "f" and column.to_numpy().dtype != np.float64
    return list(column.to_numpy()) if is_short_float else column.tolist()


def _number_or_text(cell: object) -> float | str:
    """A cell of a type that JSON lacks. A float32 counts as the shortest decimal that gives it."""
    return float(str(cell)) if isinstance(cell, np.floating | Decimal) else str(cell)
