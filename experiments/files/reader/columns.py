"""Choosing a table's columns of numbers and its column of labels."""

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np

from experiments.errors import InputError
from experiments.files.reader.numbers import (
    CURRENCIES,
    FORMULA,
    NO_VALUE,
    are_years,
    counts_rows,
    stands_for_number,
)
from experiments.files.reader.sheet import heading
from experiments.files.reader.table import LABELS, Table

GROUP_WEIGHTS = ("q", "weight", "weights", "share", "size")
_UNNAMED = re.compile(r"[vx]?\d+|")  # As R and pandas head the columns of a bare matrix.
_COUNTS = re.compile(r"counts?|n|freq\w*|prob\w*|proportion|percent\w*|fraction|shares")
_AMOUNTS = re.compile(rf"{_COUNTS.pattern}|[pq]|weights?|share|population|sample|total|[vx]?\d+")
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?(?!st|nd|rd|th|[ap]m)[a-zµ°][^\d\s]*|[A-Z]{3} [\d.,]+")
_DURATION = re.compile(r"\d+(:\d\d)+([.,]\d+)?|(\d+ ?[dhms][a-z]* ?)+\d*|PT?\d\w+")
_PERIODS = ("year", "quarter", "month", "week", "day")
_SIDE = re.compile(r"^[pq][_. ]|[_. ]\(?[pqxy]\)?$|[_. ]?\d+$")  # As in age_q, age.1 or p_age.


def choose_column(table: Table, name: str | int | None, flag: str) -> int:
    """The column with this heading or position. With no name, the only one that can be meant."""
    columns = table.data_columns()
    first = min(columns, default=-1)
    columns += [k for k in range(len(table.header)) if k > first and _has_units(table, k)]
    if name is not None:
        if table.header.count(name := str(name)) == 1:
            return table.header.index(name)
        if (named := table.column(heading(name), flag=flag)) is not None:
            return named
        place = re.fullmatch(r"(?:column )?(\d{1,9})", heading(name))
        if place and 1 <= int(place[1]) <= len(table.header):
            return int(place[1]) - 1
        cause, columns = f"has no column {name!r}", []
    elif len(columns) != 1:
        cause = "has several columns of numbers" if columns else "has no column of numbers"
    elif _may_be_key(table, columns[0]):
        cause = "has a column of numbers that may only count its rows or label them"
    else:
        return columns[0]
    offered = (sorted(columns) if len(columns) > 1 else range(len(table.header)))[:20]
    choices = ", ".join(repr(table.title(k)) if table.header[k] else str(k + 1) for k in offered)
    raise InputError(f"{table.sheet.name} {cause}; pass {flag} with one of {choices}")


def _has_units(table: Table, column: int) -> bool:
    """Whether a column holds amounts such as 10 kg or <5, as one of labels may too."""
    cells = [cell for cell in table.sample(column) if re.search(r"\d", cell)]
    count = sum(bool(stands_for_number(cell) or _WITH_UNIT.fullmatch(cell)) for cell in cells)
    return 2 * count > len(cells) and not table.is_numeric(column) and not table.names_rows(column)


def _may_be_key(table: Table, column: int) -> bool:
    """Whether a column may be years or serial numbers, beside data in a form that is not read."""
    cells, row = table.sample(column), table.sheet.row(table.rows[0])
    before, after = row[:column], row[column + 1 :]
    if are_years(cells) or heading(table.header[column]) in _PERIODS:
        after += filter(_DURATION.fullmatch, before)
    elif len(cells) <= 2 or not counts_rows(cells):
        return all(map(str.isdigit, cells)) and any(map(_DURATION.fullmatch, after))
    return any(re.search(r"\d", cell) for cell in after)


def usual_pair(table: Table) -> list[int]:
    """The columns headed p and q, or else the only two columns of numbers if they have no names."""
    p, q = table.column("p", flag="--p-column"), table.column("q", flag="--q-column")
    if p is not None and q is not None:
        return [p, q]
    sheet, columns = table.sheet, table.data_columns()
    if len(columns) == 3 and not any(table.header):
        first = table.sample(columns[0])
        columns = columns[1:] if counts_rows(first) or set(first[0]) & set(CURRENCIES) else columns
    unnamed = all(_UNNAMED.fullmatch(heading(table.header[k])) for k in columns)
    if len(columns) == 2 and p is q is None and (unnamed or table.header_is_comment):
        above = " ".join(" ".join(sheet.row(r)) for r in table.left_out if r < table.rows[0])
        if re.findall(r"\b[pq]\b", above.lower())[-2:] != ["q", "p"]:
            return columns
        found = "the text above them names q first"
    elif any(table.header):
        found = f"its header has {', '.join(repr(cell) for cell in table.header[:12] if cell)}"
    else:
        found = f"it has no header and {len(columns)} columns of numbers"
    cure = "pass --p-column and --q-column, each with a heading or a position"
    raise InputError(f"{sheet.name} needs a column p and a column q; {found}; {cure}")


def weights_column(table: Table) -> int | None:
    """The column whose heading says that it holds the weights, if no other has as good a claim."""
    if (q := table.column("q", flag="--weights-column")) is not None:
        return q
    names = {k: heading(table.header[k]) for k in table.data_columns()}
    usual = [k for wanted in GROUP_WEIGHTS for k, name in names.items() if name == wanted]
    if not usual:
        return table.column(*GROUP_WEIGHTS) if not names else None
    rivals = {k for k, name in names.items() if k in usual or _COUNTS.fullmatch(name)}
    if names[usual[0]] == "size":  # It may be a shoe size, so any numbers have as good a claim.
        amounts = (k for k, name in names.items() if name not in (*LABELS, "instance"))
        rivals.update(k for k in amounts if not counts_rows(table.sample(k)))
    if len(rivals) == 1:
        return usual[0]
    with suppress(InputError), np.errstate(all="ignore"):
        first, *others = (vector / vector.sum() for vector in table.numbers(sorted(rivals)))
        # Shares beside the counts that they come from, perhaps rounded, give the same weights.
        if np.allclose(others, first, rtol=0.05, atol=0):
            return next((k for k in usual if names[k] == "size"), usual[0])
    return None


def label_column(table: Table, taken: Collection[int], instance: int | None = None) -> int | None:
    """The column headed as labels, or else the first that tells the rows apart. Text goes first."""
    free = [k for k in range(len(table.header)) if k not in {*taken, instance}]
    for name in LABELS:
        for k in free:
            if heading(table.header[k]) == name and any(table.sample(k)):
                return k
    texts = [k for k in free if not table.is_numeric(k) and any(table.sample(k)[:-1])]
    numbers = [
        k
        for k in sorted(free, key=table.names_rows)
        if table.is_numeric(k) and (k < min(taken) or are_years(table.sample(k)))
        if not _AMOUNTS.fullmatch(heading(table.header[k])) and "%" not in table.header[k]
        if not table.sample(k)[0].endswith(("%", FORMULA))
    ]
    distinct = (k for k in (*texts[:1], *numbers) if _is_distinct(table, k, instance))
    return next(distinct, texts[0] if texts else None)


def weight_labels(table: Table, columns: list[int], instance: int | None) -> int | None:
    """The column that labels the weights in ``columns``, unless it only numbers them."""
    if (label := label_column(table, columns, instance)) is None:
        return None
    if table.sheet.format == "xlsx" and len(found := np.flatnonzero(table.cells(label) == FORMULA)):
        raise InputError(f"{table.describe(found[0], label)} {NO_VALUE}")
    # An index adds nothing if it numbers the rows as the output does. Groups count from 1.
    first, cells = "0" if len(columns) > 1 else "1", table.sample(label)
    is_usual = table.header[label] in ("", "index") and cells[0] == first and counts_rows(cells)
    return None if is_usual else label


def _is_distinct(table: Table, column: int, instance: int | None) -> bool:
    keys = list(zip(*(table.sample(k) for k in (column, instance) if k is not None), strict=True))
    return len(set(keys)) == len(keys)


def label_conflict(table: Table, label: int | None, pair: list[int], instance: int | None) -> str:
    """Where a second column of labels disagrees with ``label``. Empty if none does.

    Two tables that were pasted side by side may list their categories in different orders.
    """
    if label is None or len(pair) < 2:
        return ""
    stems = [_SIDE.sub("", heading(cell)) for cell in table.header]
    for k in sorted(set(range(len(stems))) - {label, instance, *pair}):
        is_namesake = bool(stems[k]) and stems[k] == stems[label]
        are_apart = any(min(k, label) < column < max(k, label) for column in pair)
        are_codes = are_apart and table.is_numeric(label) and not table.names_rows(label)
        are_labels = are_codes or not table.is_numeric(k) or are_years(table.sample(k))
        if not (is_namesake or (are_labels and _is_distinct(table, k, instance))):
            continue
        ours, theirs = table.cells(label), table.cells(k)
        differ = ((ours != theirs) & (theirs != "")).nonzero()[0][:1000]
        differ = [j for j in differ if heading(ours[j]) != heading(theirs[j])]
        strays = {heading(theirs[j]) for j in differ}
        are_moved = 2 * len(strays.intersection(map(str.casefold, ours))) >= len(strays)
        if differ and (are_moved or (is_namesake and are_apart)):
            place, j = table.describe(differ[0], label), differ[0]
            return f"{place} is {ours[j]!r} but {table.title(k)} is {theirs[j]!r}"
    return ""
