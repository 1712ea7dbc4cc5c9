"""From JSON, in each of the orientations that pandas writes, to a header and rows."""

import json
import re
from collections.abc import Callable
from itertools import zip_longest
from statistics import mode
from typing import Any

from experiments.errors import InputError
from experiments.files.reader.numbers import Stored, counts_rows

_SPACE = re.compile(r"\s*")


def is_json(data: bytes) -> bool:
    return re.match(rb'\s*(\{|\[\s*([-\d"{\[\]]|null|NaN))', data) is not None


def json_rows(data: bytes, name: str, is_header: Callable[[str], bool]) -> list[list[str]]:
    """The first row is the header, and is empty if there is none."""
    try:
        header, *rows = _table(_load(data.decode()), is_header)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}") from None
    # A row of nulls must not pass for an empty row, which would be skipped.
    cells = (row if any(row) else ["null"] * len(row) for row in rows)
    return [list(map(_text, row)) for row in (header, *cells)]


def _load(text: str) -> object:
    """The file's one value, or for JSON Lines a list of its values."""
    # Numbers stay text, so that exact mode sees the digits that were written.
    decoder = json.JSONDecoder(
        parse_float=Stored, parse_int=Stored, parse_constant=str, object_pairs_hook=_unique
    )
    values, end = [], 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        value, end = decoder.raw_decode(text, space.end())
        values.append(value)
    return values[0] if len(values) == 1 else values


def _table(value: Any, is_header: Callable[[str], bool]) -> list[Any]:
    if isinstance(value, list):
        if all(isinstance(record, dict) for record in value):
            keys = list(dict.fromkeys(key for record in value for key in record))
            return [keys, *([record.get(key) for key in keys] for record in value)]
        return [[], *(row if isinstance(row, list) else [row] for row in value)]
    if isinstance(data := value.get("data"), list):
        if "schema" in value:
            return _table(data, is_header)
        if value.keys() - {"data", "index"} in ({"columns"}, {"name"}):
            header = value.get("columns", [value.get("name")])
            if isinstance(header, list):
                return _indexed(value.get("index"), header, _table(data, is_header)[1:])
    if columns := {key: cells for key, cells in value.items() if isinstance(cells, list)}:
        return [list(columns), *zip_longest(*columns.values())]
    if nested := {key: cells for key, cells in value.items() if isinstance(cells, dict)}:
        outer, (inner, *rows) = list(nested), _table(list(nested.values()), is_header)
        if _are_rows(outer, inner, is_header):
            return _indexed(outer, inner, rows)
        return _indexed(inner, outer, list(zip(*rows, strict=True)))
    return _indexed(list(value), [""], [[cell] for cell in value.values()])


def _indexed(index: object, header: list[str], rows: list[Any]) -> list[Any]:
    if not isinstance(index, list):
        return [header, *rows]
    return [["index", *header], *([key, *row] for key, row in zip(index, rows, strict=True))]


def _are_rows(outer: list[str], inner: list[str], is_header: Callable[[str], bool]) -> bool:
    """Whether the outer keys of an object of objects name the rows, and not the columns."""
    ranks = [(sum(map(is_header, keys)), not counts_rows(keys)) for keys in (inner, outer)]
    return (len(inner) == 1 < len(outer) and not inner[0].isdigit()) or ranks[0] > ranks[1]


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {mode(key for key, _ in pairs)!r} appears twice")
    return found


def _text(value: object) -> str:
    if value is None or isinstance(value, Stored):
        return value or ""
    # JSON can escape NUL and lone surrogates, which a CellBuffer cannot hold.
    return str(value).encode(errors="replace").decode().replace("\0", "?")
