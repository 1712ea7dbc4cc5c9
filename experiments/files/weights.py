"""Weights from a file or from the command line."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import closedform as cf
from closedform.limits import check_exact
from closedform.weights import WeightSumError
from experiments.errors import InputError, Note
from experiments.files.numbers import NumberError, NumberFormat, looks_numeric
from experiments.files.sheet import Sheet, read_sheet
from experiments.files.table import Table
from experiments.files.writing import from_text_cell

_LABELS = ("label", "labels", "name", "group")
_GROUP_WEIGHTS = ("q", "weight", "weights", "size", "share")


@dataclass(frozen=True)
class WeightSet:
    """The vectors of one instance as they were written, not yet checked for their sums."""

    source: str
    name: str
    """From the ``instance`` column; empty without one."""
    vectors: Sequence[Sequence[float | Fraction]]
    labels: list[str] | None = None

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Reword the library's complaints about these weights for the command line."""
        place = "".join(filter(None, [self.source, self.name and f", instance {self.name}"]))
        try:
            yield
        except cf.WeightsError as error:
            sums_wrongly = isinstance(error, WeightSumError)
            cause = f"{error.args[0]}; pass --normalize to rescale it" if sums_wrongly else error
            raise InputError(f"{place}: {cause}" if place else str(cause)) from None


def read_pairs(
    path: Path, note: Note, *, exact: bool = False, header: bool | None = None
) -> list[WeightSet]:
    """Each instance's p and q."""
    sheet = read_sheet(path, ("p", "q"), note)
    table = _headed(sheet, ["p", "q"], note)
    if table is not None:
        return _instances(table, [table.column("p"), table.column("q")], note, exact)
    table = Table.detect(sheet, note)
    columns = table.numeric_columns()
    if any(table.header) or len(columns) != 2:
        raise InputError(f"{sheet.name} needs a column p and a column q; {_found(table)}")
    note(f"{sheet.name} has no header, so its two columns of numbers are read as p, then q")
    return _instances(table, columns, note, exact)


def read_group_weights(path: Path, note: Note) -> list[WeightSet]:
    """Each instance's one vector of group sizes."""
    sheet = read_sheet(path, _GROUP_WEIGHTS, note)
    for name in _GROUP_WEIGHTS:
        if (table := _headed(sheet, [name], note)) is not None:
            return _instances(table, [table.column(name)], note, exact=False)
    table = Table.detect(sheet, note)
    if len(columns := table.numeric_columns()) != 1:
        raise InputError(f"{sheet.name} needs a column q or weight; {_found(table)}")
    return _instances(table, columns, note, exact=False)


def select_instance(found: list[WeightSet], name: str | None) -> list[WeightSet]:
    """The instance called ``name``, or all of them."""
    chosen = [weights for weights in found if name in (None, weights.name)]
    if not chosen:
        names = ", ".join(repr(weights.name) for weights in found[:20] if weights.name)
        has = f"choose from {names}" if names else "it has no instance column"
        raise InputError(f"{found[0].source} has no instance {name!r}; {has}")
    return chosen


def parse_vector(text: str, flag: str, *, exact: bool = False) -> list[float | Fraction]:
    """A list such as ``1/2,1/2``, or ``0,5;0,5`` with decimal commas."""
    text = text.strip().removeprefix("[").removesuffix("]")
    separator = ";" if ";" in text else "," if "," in text else r"\s+"
    cells = [cell.strip() for cell in re.split(separator, text)]
    number_format = NumberFormat.infer(cells, continental=separator == ";", exact=exact)
    values = []
    for position, cell in enumerate(cells, 1):
        try:
            values.append(number_format.parse(cell))
        except NumberError as error:
            raise InputError(f"{flag}: entry {position} {error}") from None
    return values


def _headed(sheet: Sheet, names: list[str], note: Note) -> Table | None:
    """The table with these headings, whether they head columns or rows."""
    row = sheet.find_header(names)
    beside = [] if row is None else sheet.rows[row]
    if row is not None and not (len(names) == 1 and _numbers_follow(beside)):
        return Table.below(sheet, row, note)
    if sheet.kind != "json" and len(sheet.rows) * max(map(len, sheet.rows)) < 10**8:
        flipped = sheet.transpose()
        if (row := flipped.find_header(names)) is not None:
            return Table.below(flipped, row, note)
    return None


def _numbers_follow(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return len(filled) > 1 and all(map(looks_numeric, filled[1:]))


def _found(table: Table) -> str:
    if any(table.header):
        return f"its header has {', '.join(repr(cell) for cell in table.header[:12] if cell)}"
    return f"it has no header and {len(table.numeric_columns())} columns of numbers"


def _instances(table: Table, columns: list[Any], note: Note, exact: bool) -> list[WeightSet]:
    instance = table.column("instance")
    groups: dict[str, list[int]] = {"": table.indices} if instance is None else {}
    if instance is not None:
        for index, name in zip(table.indices, table.cells(instance), strict=True):
            is_last_and_alone = index == table.indices[-1] and groups and name not in groups
            if is_last_and_alone and table.is_total(index):
                note(f"{table.sheet.where(index)}: ignoring the totals row")
            elif not name:
                raise InputError(f"{table.sheet.where(index, instance)}: instance is empty")
            else:
                groups.setdefault(name, []).append(index)
    if exact:
        check_exact(max(map(len, groups.values())) - 1)  # One of the rows may be a total.

    # One pass over the whole file, so that every instance is read with the same decimal mark.
    table = table.select([index for indices in groups.values() for index in indices])
    values = table.numbers(columns, exact=exact)
    label = _label_column(table, {*columns, instance})
    labels = None if label is None else list(map(from_text_cell, table.cells(label)))
    found, start = [], 0
    for name, indices in groups.items():
        part = slice(start, start := start + len(indices))
        vectors = [vector[part] for vector in values]
        names = labels and labels[part]
        if _ends_in_total(table, indices[-1], vectors, names, note):
            vectors, names = [vector[:-1] for vector in vectors], names and names[:-1]
        found.append(WeightSet(table.sheet.name, from_text_cell(name), vectors, names))
    return found


def _label_column(table: Table, taken: set[int | None]) -> int | None:
    if (named := table.column(*_LABELS)) is not None and any(table.cells(named)):
        return named
    numeric = table.numeric_columns()
    free = (k for k in range(len(table.header)) if k not in taken and k not in numeric)
    return next((k for k in free if any(table.cells(k)[:-1])), None)


def _ends_in_total(
    table: Table, last: int, vectors: list[list[Any]], labels: list[str] | None, note: Note
) -> bool:
    """Whether the last row adds up the others. If that cannot be told, it is an error."""
    rows, place = len(vectors[0]), table.sheet.where(last)
    sums = [(sum(vector[:-1]), vector[-1]) for vector in vectors]
    # Figures that were rounded for display add up only roughly.
    roughly, exactly = (all(k * abs(rest - end) <= end for rest, end in sums) for k in (100, 10**6))
    if rows > 1 and table.is_total(last):
        if not roughly:
            raise InputError(f"{place} is called a total but is not the sum of the rows above it")
    elif rows < 3 or not roughly or all(10**6 * abs(rest + end - 1) <= 1 for rest, end in sums):
        return False
    elif not (all(end in (1, 100) for _, end in sums) or (labels and not labels[-1])):
        if exactly and labels is None:
            raise InputError(
                f"{place} equals the sum of the rows above it; delete it if it is a total, "
                "or else give the rows labels"
            )
        note(f"{place} is close to the sum of the rows above it, but is read as a weight")
        return False
    note(f"{place}: ignoring the totals row")
    return True
