"""Weights from a file or from the command line."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from pathlib import Path
from unicodedata import normalize

import numpy as np

import closedform as cf
from closedform.limits import MAX_EXACT_N, check_exact
from closedform.weights import Weights, WeightSumError
from experiments.errors import InputError, Note
from experiments.files.reader import NO_OPTIONS, ReadOptions, columns, total_rows
from experiments.files.reader.header import read_table
from experiments.files.reader.numbers import NumberError, NumberFormat, Texts
from experiments.files.reader.sheet import Places
from experiments.files.reader.table import Table
from experiments.files.writing import from_text_cell


@dataclass(frozen=True)
class WeightSet:
    """The vectors of one instance as they were written, not yet checked for their sums."""

    source: str
    name: str
    """From the ``instance`` column; empty without one."""
    vectors: Sequence[Weights]
    label_cells: Texts | None = None
    rows_flag: str = ""
    """The flag that would choose other rows of their file, unless the user has given it."""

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
            cause = str(error)
            if isinstance(error, WeightSumError):
                cause = f"{error.args[0]}; pass --normalize to rescale it"
                if self.rows_flag:
                    cause += f" if all these rows are weights, or else pass {self.rows_flag}"
            raise InputError(f"{place}: {cause}" if place else cause) from None


def read_pairs(
    source: Path | bytes, note: Note, options: ReadOptions = NO_OPTIONS, *, exact: bool = False
) -> list[WeightSet]:
    """Read each instance's p and q, as fractions if ``exact``."""
    given = {"p": options.p_column, "q": options.q_column}
    names = [role if name is None else str(name) for role, name in given.items()]
    table = read_table(source, [names], options, in_rows=True)
    if options.p_column is None and options.q_column is None:
        p, q = columns.usual_pair(table)
    else:
        p, q = map(partial(columns.choose_column, table), names, ["--p-column", "--q-column"])
        if p == q and None in given.values():
            raise InputError(f"p and q are both {table.title(p)!r}; pass --p-column and --q-column")
    return _instances(table, {"p": p, "q": q}, note, exact)


def read_group_weights(
    path: Path, note: Note, options: ReadOptions = NO_OPTIONS, *, column: str | None = None
) -> list[WeightSet]:
    """Read each instance's one vector of group sizes."""
    names = columns.GROUP_WEIGHTS if column is None else [column]
    table = read_table(path, [[name] for name in names], options, in_rows=True)
    chosen = columns.weights_column(table) if column is None else None
    if chosen is None:
        chosen = columns.choose_column(table, column, "--weights-column")
    return _instances(table, {"weights": chosen}, note, exact=False)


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
    number_format = NumberFormat.infer(cells, mark, wary=separator == ";", exact=exact)
    values = []
    for position, cell in enumerate(cells, 1):
        try:
            values.append(number_format.parse(cell))
        except NumberError as error:
            raise InputError(f"{flag}: entry {position} {error}") from None
    return values


def _instances(table: Table, roles: dict[str, int], note: Note, exact: bool) -> list[WeightSet]:
    """Read the columns in ``roles``, and split them by the ``instance`` column if there is one."""
    taken, instance, options = list(roles.values()), table.column("instance"), table.sheet.options
    review = total_rows.Review(table, taken, are_weights=True)
    table = review.table
    groups = _groups(table, instance)
    _warn_of_like_names(groups, table.sheet.name, note)
    if exact and (most := max(map(len, groups.values()))) > 2 * MAX_EXACT_N:  # Refuse it at once.
        check_exact(most - (instance is None and total_rows.ends_in_total(table)))

    # One pass over the whole file, so that every instance is read with the same decimal mark.
    values = table.numbers(taken, exact=exact, by_hand=True)
    if options.label_column is None:
        label = columns.weight_labels(table, taken, instance)
    else:
        label = columns.choose_column(table, options.label_column, "--label-column")
    labels = None if label is None else table.cells(label)
    kept, table = review.data(values, groups.values(), label, note), review.table
    remarks = [f"{len(groups):,} instances"] if len(groups) > 1 else []
    if conflict := columns.label_conflict(table, label, taken, instance):
        if options.label_column is None:
            cure = "sort them alike, or pass --label-column to pair them by position"
            raise InputError(f"{conflict}, so p and q may be in different orders; {cure}")
        remarks.append(f"paired by position, although in {conflict}")
    if len(kept[0]) > 2 and all(abs(v[kept[0]].sum() - 2 * v[-1]) <= v[-1] / 100 for v in values):
        remarks.append("the last is close to the sum of the others, but is read as a weight")
    note(table.account({**roles, "labels": label}, *remarks))
    found, flag = [], options.rows_flag if options.rows is None else ""
    for name, places in zip(map(from_text_cell, groups), kept, strict=True):
        vectors, names = [v[places] for v in values], None if labels is None else labels[places]
        found.append(WeightSet(table.sheet.name, name, vectors, names, flag))
    return found


def _warn_of_like_names(names: Iterable[str], source: str, note: Note) -> None:
    """Names such as South and south are two instances, but were probably meant for one."""
    first_spelling: dict[str, str] = {}
    for name in names:
        folded = " ".join(normalize("NFKC", name).casefold().split())
        if (other := first_spelling.setdefault(folded, name)) != name:
            note(
                f"warning: {source} has the instances {other!r} and {name!r}, which are read as "
                "two; spell them alike if they are one"
            )
            return


def _groups(table: Table, instance: int | None) -> dict[str, Places]:
    """Each instance's positions among the table's rows."""
    if instance is None:
        return {"": np.arange(len(table.rows))}
    groups: dict[str, list[int]] = {}
    for k, name in enumerate(table.cells(instance)):
        if not name:
            raise InputError(f"{table.sheet.where(table.rows[k], instance)}: instance is empty")
        groups.setdefault(name, []).append(k)
    return {name: np.array(places) for name, places in groups.items()}
