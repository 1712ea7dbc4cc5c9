"""Weights from a file or from the command line."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path

import numpy as np

import closedform as cf
from closedform.limits import MAX_EXACT_N, check_exact
from closedform.weights import Weights, WeightSumError
from experiments.errors import InputError, Note
from experiments.files.reader import NO_OPTIONS, ReadOptions, total_rows
from experiments.files.reader.columns import COUNTS, choose_column, label_column, label_conflict
from experiments.files.reader.header import read_table
from experiments.files.reader.numbers import (
    FORMULA,
    NO_VALUE,
    Cells,
    NumberError,
    NumberFormat,
    counts_rows,
)
from experiments.files.reader.sheet import Rows, heading
from experiments.files.reader.table import LABELS, Table
from experiments.files.writing import from_text_cell

_GROUP_WEIGHTS = ("q", "weight", "weights", "share", "size")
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
        """Built only when needed, as a million of them take more memory than the weights."""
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
    path: Path, note: Note, options: ReadOptions = NO_OPTIONS, *, exact: bool = False
) -> list[WeightSet]:
    """Read each instance's p and q, as fractions if ``exact``."""
    given = {"p": options.p_column, "q": options.q_column}
    names = [role if name is None else str(name) for role, name in given.items()]
    table = read_table(path, [names], options, in_rows=True)
    if options.p_column is None and options.q_column is None:
        p, q = _usual_pair(table)
    else:
        p, q = map(partial(choose_column, table), names, ["--p-column", "--q-column"])
        if p == q and None in given.values():
            raise InputError(f"p and q are both {table.title(p)!r}; pass --p-column and --q-column")
    return _instances(table, {"p": p, "q": q}, note, options, exact)


def read_group_weights(
    path: Path, note: Note, options: ReadOptions = NO_OPTIONS, *, column: str | None = None
) -> list[WeightSet]:
    """Read each instance's one vector of group sizes."""
    names = _GROUP_WEIGHTS if column is None else [column]
    table = read_table(path, [[name] for name in names], options, in_rows=True)
    chosen = _weights_column(table) if column is None else None
    if chosen is None:
        chosen = choose_column(table, column, "--weights-column")
    return _instances(table, {"weights": chosen}, note, options, exact=False)


def select_instance(found: list[WeightSet], name: str | None) -> list[WeightSet]:
    """The instance called ``name``, or all of them."""
    chosen = [weights for weights in found if name in (None, weights.name)]
    if not chosen:
        names = ", ".join(repr(weights.name) for weights in found[:20] if weights.name)
        has = f"choose from {names}" if names else "it has no instance column"
        raise InputError(f"{found[0].source} has no instance {name!r}; {has}")
    return chosen


def parse_vector(
    text: str, flag: str, decimal: str | None = None, *, exact: bool = False
) -> list[float | Fraction]:
    """A list such as ``1/2,1/2``, or ``0,5;0,5`` with decimal commas."""
    text = text.strip().removeprefix("[").removesuffix("]")
    separator = ";" if ";" in text else "," if "," in text else r"\s+"
    cells = [cell.strip() for cell in re.split(separator, text)]
    mark = decimal if separator == ";" else None  # Other lists can only have decimal points.
    number_format = NumberFormat.infer(cells, mark, semicolons=separator == ";", exact=exact)
    values = []
    for position, cell in enumerate(cells, 1):
        try:
            values.append(number_format.parse(cell))
        except NumberError as error:
            raise InputError(f"{flag}: entry {position} {error}") from None
    return values


def _usual_pair(table: Table) -> list[int]:
    """The columns headed p and q, or else the only two columns of numbers if they have no names."""
    p, q = table.column("p", flag="--p-column"), table.column("q", flag="--q-column")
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
        found = "the text above them names q first"
    elif any(table.header):
        found = f"its header has {', '.join(repr(cell) for cell in table.header[:12] if cell)}"
    else:
        found = f"it has no header and {len(columns)} columns of numbers"
    cure = "pass --p-column and --q-column, each with a heading or a position"
    raise InputError(f"{sheet.name} needs a column p and a column q; {found}; {cure}")


def _weights_column(table: Table) -> int | None:
    """The column whose heading says that it holds the weights, if no other has as good a claim."""
    if (q := table.column("q", flag="--weights-column")) is not None:
        return q
    names = {k: heading(table.header[k]) for k in table.data_columns()}
    usual = [k for k, name in names.items() if name in _GROUP_WEIGHTS]
    if not usual:
        return table.column(*_GROUP_WEIGHTS) if not names else None
    chosen = min(usual, key=lambda k: _GROUP_WEIGHTS.index(names[k]))
    # "Size" may be a shoe size, so any other column of numbers has as good a claim.
    rivals = [
        k
        for k, name in names.items()
        if k in usual
        or COUNTS.fullmatch(name)
        or (
            names[chosen] == "size"
            and name not in (*LABELS, "instance")
            and not counts_rows(table.sample(k))
        )
    ]
    if len(rivals) > 1:
        with suppress(InputError), np.errstate(all="ignore"):
            first, *others = (vector / vector.sum() for vector in table.numbers(rivals))
            # Shares beside the counts that they come from, perhaps rounded, give the same weights.
            if np.allclose(others, first, rtol=0.05, atol=0):
                return next((k for k in rivals if names[k] == "size"), chosen)
        return None
    return chosen


def _instances(
    table: Table, roles: dict[str, int], note: Note, options: ReadOptions, exact: bool
) -> list[WeightSet]:
    """Read the columns in ``roles``, and split them by the ``instance`` column if there is one."""
    columns, instance = list(roles.values()), table.column("instance")
    table = total_rows.with_values(table, columns, options.skip_missing)
    if instance is not None and table.cells(instance)[-1] not in table.cells(instance)[:-1]:
        table = total_rows.without_closing_total(table, columns)  # Of all the instances.
    groups = _groups(table, instance)
    if exact and (most := max(map(len, groups.values()))) > 2 * MAX_EXACT_N:
        check_exact(most - (instance is None and total_rows.ends_in_total(table)))

    # One pass over the whole file, so that every instance is read with the same decimal mark.
    values = table.numbers(columns, exact=exact, can_skip=True)
    label = _label_column(table, columns, instance, options.label_column)
    remarks = [f"{len(groups):,} instances"] if len(groups) > 1 else []
    named = total_rows.named_summaries(table)
    left_out: dict[int, str] = {}
    found = []
    for name, places in groups.items():
        part, vectors = table.select(table.rows[places]), [vector[places] for vector in values]
        labels = None if label is None else part.cells(label)
        by_column = dict(zip(columns, vectors, strict=True))
        if dropped := total_rows.not_data(part, by_column, named, labels, are_weights=True):
            kept = ~np.isin(part.rows, list(dropped))
            vectors = [vector[kept] for vector in vectors]
            labels = None if labels is None else labels[kept]
            left_out |= dropped
        elif len(groups) == 1 and total_rows.ends_near_sum(vectors):
            remarks.append("the last is close to the sum of the others, but is read as a weight")
        found.append(WeightSet(table.sheet.name, from_text_cell(name), vectors, labels))

    table = table.without(left_out)
    if (
        conflict := label is not None
        and "q" in roles
        and label_conflict(table, label, columns, instance)
    ):
        if options.label_column is None:
            raise InputError(
                f"{conflict}, so p and q may be in different orders; sort them alike, or pass "
                "--label-column to pair them by position"
            )
        remarks.append(f"paired by position, although in {conflict}")
    note(table.account({**roles, "labels": label}, *remarks))
    return found


def _label_column(
    table: Table, columns: list[int], instance: int | None, given: str | int | None
) -> int | None:
    if given is not None:
        return choose_column(table, given, "--label-column")
    if (label := label_column(table, columns, instance)) is None:
        return None
    if table.sheet.kind == "xlsx" and len(found := np.flatnonzero(table.cells(label) == FORMULA)):
        raise InputError(f"{table.describe(found[0], label)} {NO_VALUE}")
    # An index adds nothing if it numbers the rows as the output does. Groups count from 1.
    first, cells = "0" if len(columns) > 1 else "1", table.sample(label)
    is_usual = table.header[label] in ("", "index") and cells[0] == first and counts_rows(cells)
    return None if is_usual else label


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
