"""Choosing a table's column of numbers and its column of labels."""

import re
from collections.abc import Collection

from experiments.errors import InputError
from experiments.files.reader.numbers import FORMULA, YEAR, counts_rows, stands_for_number
from experiments.files.reader.sheet import heading
from experiments.files.reader.table import LABELS, Table

COUNTS = re.compile(r"counts?|n|freq\w*|prob\w*|proportion|percent\w*|fraction|shares")
_AMOUNTS = re.compile(rf"{COUNTS.pattern}|[pq]|weights?|share|population|sample|total|[vx]?\d+")
_WITH_UNIT = re.compile(r"[-+]?[\d.,]+ ?(?!st|nd|rd|th|[ap]m)[a-zµ°][^\d\s]*|[A-Z]{3} [\d.,]+")
_DURATION = re.compile(r"\d+(:\d\d)+([.,]\d+)?|(\d+ ?[dhms][a-z]* ?)+\d*|PT?\d\w+")
_PERIODS = ("year", "quarter", "month", "week", "day")
_SIDE = re.compile(r"^[pq][_. ]|[_. ]\(?[pqxy]\)?$|[_. ]?\d+$")  # As in age_q, age.1 or p_age.


def choose_column(table: Table, name: str | int | None, flag: str) -> int:
    """The column with this heading or position. With no name, the only one that can be meant."""
    columns = table.data_columns()
    first = min(columns, default=-1)
    columns += [k for k in range(len(table.header)) if _has_units(table, k, k > first)]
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


def _has_units(table: Table, column: int, is_past_labels: bool) -> bool:
    """Whether a column holds amounts such as $10. Labels too may look like 10 kg or <5."""
    cells = [cell for cell in table.sample(column) if re.search(r"\d", cell)]
    found = [cell for cell in cells if is_past_labels or re.search("[$€£¥₹]", cell)]
    count = sum(bool(stands_for_number(cell) or _WITH_UNIT.fullmatch(cell)) for cell in found)
    return 2 * count > len(cells) and not table.is_numeric(column) and not table.names_rows(column)


def _may_be_key(table: Table, column: int) -> bool:
    """Whether a column may be years or serial numbers, beside data in a form that is not read."""
    cells, row = table.sample(column), table.sheet.row(table.rows[0])
    before, after = row[:column], row[column + 1 :]
    if _holds_years(table, column) or heading(table.header[column]) in _PERIODS:
        after += filter(_DURATION.fullmatch, before)
    elif len(cells) <= 2 or not counts_rows(cells):
        return all(map(str.isdigit, cells)) and any(map(_DURATION.fullmatch, after))
    return any(re.search(r"\d", cell) for cell in after)


def _holds_years(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return 2 * sum(bool(YEAR.fullmatch(cell)) for cell in cells) > len(cells)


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
        if table.is_numeric(k) and (k < min(taken) or _holds_years(table, k))
        if not _AMOUNTS.fullmatch(heading(table.header[k])) and "%" not in table.header[k]
        if not table.sample(k)[0].endswith(("%", FORMULA))
    ]
    distinct = (k for k in (*texts[:1], *numbers) if _is_distinct(table, k, instance))
    return next(distinct, texts[0] if texts else None)


def _is_distinct(table: Table, column: int, instance: int | None) -> bool:
    keys = list(zip(*(table.sample(k) for k in (column, instance) if k is not None), strict=True))
    return len(set(keys)) == len(keys)


def label_conflict(table: Table, label: int, pair: Collection[int], instance: int | None) -> str:
    """Where a second column of labels disagrees with ``label``. Empty if none does.

    Two tables that were pasted side by side may list their categories in different orders.
    """
    stems = [_SIDE.sub("", heading(cell)) for cell in table.header]
    for k in sorted(set(range(len(stems))) - {label, instance, *pair}):
        is_namesake = bool(stems[k]) and stems[k] == stems[label]
        are_apart = any(min(k, label) < column < max(k, label) for column in pair)
        are_codes = are_apart and table.is_numeric(label) and not table.names_rows(label)
        are_labels = are_codes or not table.is_numeric(k) or _holds_years(table, k)
        if not (is_namesake or (are_labels and _is_distinct(table, k, instance))):
            continue
        ours, theirs = table.cells(label), table.cells(k)
        differ = ((ours != theirs) & (theirs != "")).nonzero()[0][:1000]
        differ = [j for j in differ if heading(ours[j]) != heading(theirs[j])]
        strays = {heading(theirs[j]) for j in differ}
        are_moved = 2 * len(strays.intersection(map(str.casefold, ours))) >= len(strays)
        if differ and (are_moved or (is_namesake and are_apart)):
            j = differ[0]
            return (
                f"{table.describe(j, label)} is {ours[j]!r} but {table.title(k)} is {theirs[j]!r}"
            )
    return ""
