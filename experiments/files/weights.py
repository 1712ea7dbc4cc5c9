"""Weights from a file or from the command line."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path

import numpy as np

import closedform as cf
from closedform.limits import MAX_EXACT_N, check_exact
from closedform.weights import Weights, WeightSumError
from experiments.errors import InputError, Note
from experiments.files.reader import ReadOptions
from experiments.files.reader.delimited import abridge
from experiments.files.reader.header import find_table, read_column_table
from experiments.files.reader.numbers import Cells, NumberError, NumberFormat, counts_rows
from experiments.files.reader.sheet import Rows, heading, parse_sheet
from experiments.files.reader.source import full_name, read_bytes
from experiments.files.reader.table import LABELS, Table
from experiments.files.reader.total_rows import (
    closing_totals,
    ends_near_sum,
    named_summaries,
    not_data,
)
from experiments.files.writing import from_text_cell

_PAIR = ("p", "q")
_GROUP_WEIGHTS = ("q", "weight", "weights", "share", "size")
_COUNTS = re.compile(r"counts?|n|freq\w*|prob\w*|proportion|percent\w*|fraction|shares")
_UNNAMED = re.compile(r"[vx]?\d+|")  # As R and pandas head the columns of a bare matrix.


@dataclass(frozen=True)
class WeightSet:
    """The vectors of one instance as they were written, not yet checked for their sums."""

    source: str
    name: str
    """From the ``instance`` column; empty without one."""
    vectors: Sequence[Weights]
    label_cells: Cells | None = None

    @cached_property
    def labels(self) -> list[str] | None:
        """Made when needed, as a million of them take more memory than the weights."""
        return None if self.label_cells is None else list(map(from_text_cell, self.label_cells))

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
    path: Path,
    note: Note,
    options: ReadOptions | None = None,
    *,
    exact: bool = False,
    header: bool | None = None,
) -> list[WeightSet]:
    """Each instance's p and q."""
    header = options.header if options else header
    table = _pair_table(read_bytes(path), full_name(path), header, exact)
    return _instances(table, dict(zip(_PAIR, _pair_columns(table), strict=True)), note, exact)


def read_group_weights(
    path: Path, note: Note, *, column: str | None = None, header: bool | None = None
) -> list[WeightSet]:
    """Each instance's one vector of group sizes."""
    table = read_column_table(path, column, _GROUP_WEIGHTS, header)
    chosen = _weights_column(table) if column is None else None
    if chosen is None:
        chosen = table.choose(column, "--weights-column")
    return _instances(table, {"weights": chosen}, note, exact=False)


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


def _pair_table(data: bytes, name: str, header: bool | None, exact: bool) -> Table:
    if exact and (ends := abridge(data, longer_than=10 * MAX_EXACT_N)):
        # The two ends of a long file show its layout, and so spare reading it only to refuse it.
        with suppress(InputError):
            _check_exact(_pair_table(ends[0], name, header, exact=False), unseen=ends[1])
    return find_table(parse_sheet(data, name, _PAIR), [_PAIR], header, in_rows=True)


def _check_exact(table: Table, unseen: int = 0) -> None:
    if table.column("instance") is None:
        totals = [row for row, summary in named_summaries(table).items() if summary.is_sure]
        check_exact(unseen + int(np.isin(table.rows, totals, invert=True).sum()))


def _pair_columns(table: Table) -> list[int]:
    p, q = map(table.column, _PAIR)
    if p is not None and q is not None:
        return [p, q]
    sheet, columns = table.sheet, table.data_columns()
    if len(columns) == 3 and not any(table.header) and counts_rows(table.sample(columns[0])):
        del columns[0]
    unnamed = all(_UNNAMED.fullmatch(heading(table.header[k])) for k in columns)
    if len(columns) == 2 and p is q is None and (unnamed or table.header_is_comment):
        above = " ".join(" ".join(sheet.row(r)) for r in table.left_out if r < table.rows[0])
        if re.findall(r"\b[pq]\b", above.lower())[-2:] != ["q", "p"]:
            return columns
        found = "the text above them names q first, so head them"
    elif any(table.header):
        found = f"its header has {', '.join(repr(cell) for cell in table.header[:12] if cell)}"
    else:
        found = f"it has no header and {len(columns)} columns of numbers"
    raise InputError(f"{sheet.name} needs a column p and a column q; {found}")


def _weights_column(table: Table) -> int | None:
    """The column whose heading says that it holds the weights, if no other has as good a claim."""
    if (q := table.column("q")) is not None:
        return q
    names = {k: heading(table.header[k]) for k in table.data_columns()}
    usual = [k for k, name in names.items() if name in _GROUP_WEIGHTS]
    if not usual:
        return table.column(*_GROUP_WEIGHTS) if not names else None
    chosen = min(usual, key=lambda k: _GROUP_WEIGHTS.index(names[k]))
    # A size may as well be that of a shoe, so it has a rival in any other column of numbers.
    rivals = [
        k
        for k, name in names.items()
        if k in usual
        or _COUNTS.fullmatch(name)
        or (
            names[chosen] == "size"
            and name not in (*LABELS, "instance")
            and not counts_rows(table.sample(k))
        )
    ]
    if len(rivals) > 1:
        with suppress(InputError), np.errstate(all="ignore"):
            first, *others = (vector / vector.sum() for vector in table.numbers(rivals))
            # Shares beside the counts that they come from, perhaps rounded, are one reading.
            if np.allclose(others, first, rtol=0.05, atol=0):
                return next((k for k in rivals if names[k] == "size"), chosen)
        return None
    return chosen


def _instances(table: Table, roles: dict[str, int], note: Note, exact: bool) -> list[WeightSet]:
    columns, instance, named = (
        list(roles.values()),
        table.column("instance"),
        named_summaries(table),
    )
    if instance is not None and table.cells(instance)[-1] not in table.cells(instance)[:-1]:
        table = table.without(closing_totals(table, named))  # That of all the instances.
    groups = _groups(table, instance)
    if exact and (most := max(map(len, groups.values()))) > 2 * MAX_EXACT_N:
        _check_exact(table)
        check_exact(most)

    # One pass over the whole file, so that every instance is read with the same decimal mark.
    values = table.numbers(columns, exact=exact)
    label = table.label_column({*columns, instance})
    left_out: dict[int, str] = {}
    found, remarks = [], [f"{len(groups):,} instances"] * (len(groups) > 1)
    for name, places in groups.items():
        part, vectors = table.select(table.rows[places]), [vector[places] for vector in values]
        labels = None if label is None else part.cells(label)
        if dropped := not_data(part, vectors, named, labels, shares=True):
            kept = ~np.isin(part.rows, list(dropped))
            vectors = [vector[kept] for vector in vectors]
            labels = None if labels is None else labels[kept]
            left_out |= dropped
        elif len(groups) == 1 and ends_near_sum(vectors):
            remarks.append("the last is close to the sum of the others, but is read as a weight")
        found.append(WeightSet(table.sheet.name, from_text_cell(name), vectors, labels))
    note(table.without(left_out).account({**roles, "labels": label}, *remarks))
    return found


def _groups(table: Table, instance: int | None) -> dict[str, Rows]:
    """Each instance's positions among the table's rows."""
    if instance is None:
        return {"": np.arange(len(table.rows))}
    groups: dict[str, list[int]] = {}
    for k, name in enumerate(table.cells(instance)):
        if not name:
            raise InputError(f"{table.sheet.where(table.rows[k], instance)}: instance is empty")
        groups.setdefault(name, []).append(k)
    return {name: np.array(places) for name, places in groups.items()}
