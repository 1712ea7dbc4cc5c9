"""Rows of numbers that may not be data: totals, other statistics, headings and comments.

The numbers decide. A row is left out only if it is the statistic that its label names, or if the
weights sum to 1 or 100 without it. Where the numbers do not decide, the file is refused.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError
from experiments.files.reader.numbers import FORMULA, TOTAL_FORMULA, Cells, looks_numeric
from experiments.files.reader.sheet import heading, is_percent_heading
from experiments.files.reader.subtotals import find_subtotals
from experiments.files.reader.table import COMMENT, HEADING, TOTAL, Table

_ALSO_NAMES = r"somm[ae]|summa|suma|soma|gesamt\w+"  # Words for a total, and for places or schools.
_TOTALS = (
    rf"((grand|sub|sous|zwischen)[ -]?)?(total[set]?|totaal|totaux|sum|summe|{_ALSO_NAMES}|gesamt"
    r"|insgesamt|razem|ogółem|celkem|összesen|yhteensä|i alt|toplam|ukupno|jumlah|σύνολο|итого"
    r"|всего|разом|[合小总総總][計计]|합계|المجموع|σ|∑)"
)
_MEANS = "mean|mittelwert|durchschnitt|moyenne|promedio"
# For each statistic: the labels that mean nothing else, those that a row of data may have too, and
# how to compute it.
_STATISTICS: dict[str, tuple[str, str, Callable[[Array], Array | float]]] = {
    TOTAL: (_TOTALS, rf"all|overall|ensemble|(all|{_TOTALS})\W.*|.*\W{_TOTALS}", np.sum),
    "mean": (_MEANS, rf"average|avg\.?|all|overall|(average|{_MEANS})\W.*", np.mean),
    "median": ("median", r"median\W.*", np.median),
    "deviation": (
        r"standard deviation|std?\.? ?dev\.?",
        r"sd|std",
        lambda x: x.std() * np.sqrt([1, len(x) / max(len(x) - 1, 1)]),
    ),
    "minimum": ("", r"min\.?|minimum", np.min),
    "maximum": ("", r"max\.?|maximum", np.max),
    "count": ("", r"count|n|((un)?weighted )?bas(e|is)(\W.*)?|sample size|respondents", len),
}
_ANY_NAME = re.compile(
    rf"\W*({'|'.join(filter(None, (p for s in _STATISTICS.values() for p in s[:2])))})[\s:%()=]*$",
)
_CURES = {
    HEADING: "may be a header or data; pass --header or --no-header",
    COMMENT: "may be a comment or data; delete it, or take off the #",
}


@dataclass(frozen=True)
class Summary:
    """What a row's label says that the row is."""

    statistics: tuple[str, ...]
    is_sure: bool
    """Whether the label is the statistic's usual name, as "Mean" is and "Max" is not."""
    is_also_name: bool = False


def named_summaries(table: Table) -> dict[int, Summary]:
    found: dict[int, Summary] = {}
    for row, cell in table.sheet.search(_ANY_NAME, range(table.rows[0], table.rows[-1] + 1)):
        if (summary := _summary(cell)) and (summary.is_sure or row not in found):
            found[row] = summary
    return found


@lru_cache
def _summary(cell: str) -> Summary | None:
    name = heading(cell).rstrip("= ")
    sure = tuple(key for key, (names, _, _) in _STATISTICS.items() if re.fullmatch(names, name))
    maybe = tuple(key for key, (_, names, _) in _STATISTICS.items() if re.fullmatch(names, name))
    is_also_name = bool(re.fullmatch(_ALSO_NAMES, name))
    return Summary(sure or maybe, bool(sure), is_also_name) if name and (sure or maybe) else None


def ends_in_total(table: Table) -> bool:
    """Whether the last row is called a total, by a word that means nothing else."""
    return Summary((TOTAL,), True) in named_summaries(table.select(table.rows[-1:])).values()


def with_values(table: Table, columns: Sequence[int], skip_missing: bool) -> Table:
    """Leave out a workbook's closing totals that have no values, and if asked, missing values."""
    while True:
        last = [table.sheet.column(k, table.rows[-1:])[0] for k in columns]
        if not (TOTAL_FORMULA in last or (FORMULA in last and ends_in_total(table))):
            return table.without_missing(columns) if skip_missing else table
        table = table.without({int(table.rows[-1]): TOTAL})


@np.errstate(all="ignore")
def without_closing_total(table: Table, columns: Sequence[int]) -> Table:
    """Leave out a last row called a total, if it is blank in ``columns`` or some column agrees."""
    if len(table.rows) == 1 or not ends_in_total(table):
        return table
    is_total = not any(looks_numeric(table.sheet.column(k, table.rows[-1:])[0]) for k in columns)
    for k in {*columns, *table.data_columns()}:
        with suppress(InputError):
            (values,) = table.numbers([k], signed=True)
            above, shown = values[:-1], values[-1]
            is_total |= _is_near(above.sum(), shown) or _is_rounded(above.mean(), shown)
    return table.without({int(table.rows[-1]): TOTAL} if is_total else {})


@np.errstate(all="ignore")
def not_data(
    table: Table,
    vectors: dict[int, Array],
    named: dict[int, Summary],
    labels: Cells | None,
    *,
    are_weights: bool,
) -> dict[int, str]:
    """The rows of one instance to leave out, each with what it is. ``vectors`` is by column."""
    values = np.array([_floats(vector) for vector in vectors.values()])
    sheet_rows = table.rows.tolist() if named else []
    summaries = {k: named[row] for k, row in enumerate(sheet_rows) if row in named}
    rows = _RowFilter(table, values, summaries, are_weights, np.ones(len(table.rows), bool))
    found = rows.drop(rows.named_statistics())
    if doubts := rows.doubts():
        found |= rows.drop(rows.settled_by_shares(doubts, _CURES[doubts[min(doubts)]]))
    if TOTAL not in found.values():
        found |= rows.drop(rows.unnamed_total(labels))
    rows.refuse_mixed_percentages(list(vectors))
    are_shares = rows.are_shares(rows.kept)
    if labels is not None and (not are_shares or (len(values) > 1 and summaries)):
        rows.refuse_subtotals(only_named=are_shares)
    if not are_shares:
        rows.refuse_false_statistics()
        if are_weights:
            rows.refuse_base()
    return {int(table.rows[k]): what for k, what in found.items()}


@np.errstate(all="ignore")
def ends_near_sum(vectors: Sequence[Array]) -> bool:
    """Whether the last weight may be a total, though the evidence is too weak for a refusal."""
    ends = [(v[:-1].sum(), v[-1]) for v in map(_floats, vectors) if not _is_1_or_100(v.sum())]
    return len(vectors[0]) > 2 and bool(ends) and all(_is_near(*pair) for pair in ends)


def _is_1_or_100(total: float) -> bool:
    return min(abs(total - 1), abs(total / 100 - 1)) <= 1e-6


def _is_near(exact: Array | float, shown: Array | float) -> bool:
    """Figures that were rounded for display add up only roughly."""
    return bool(np.all(np.abs(exact - shown) <= np.abs(shown) / 100))


def _is_rounded(exact: float, shown: float) -> bool:
    return shown != 0 and any(np.isclose(shown, round(exact, d), 1e-9, 0) for d in range(10))


def _floats(vector: Array) -> Array:
    return vector if vector.dtype == float else np.minimum(vector, 10**300).astype(float)


@dataclass(frozen=True)
class _RowFilter:
    """The tests that ``not_data`` applies. A row is known here by its position in the vectors."""

    table: Table
    values: Array
    named: dict[int, Summary]
    are_weights: bool
    kept: Array

    def drop(self, found: dict[int, str]) -> dict[int, str]:
        self.kept[list(found)] = False
        return found

    def are_shares(self, kept: Array) -> bool:
        return self.are_weights and all(map(_is_1_or_100, self.values.sum(axis=1, where=kept)))

    def named_statistics(self) -> dict[int, str]:
        """The rows that are the statistic of the others that their label names."""
        named, n = self.named, len(self.kept)
        if not 0 < len(named) < n:
            return {}
        # A label that data may have too counts only if it occurs once, in a block at either end.
        uses = Counter(named.values())
        sure = [k for k in named if named[k].is_sure]
        ends = [k for i, k in enumerate(named) if k in (i, n - len(named) + i)]
        likely = [k for k in ends if not named[k].is_sure and uses[named[k]] == 1]
        others = self._without([*sure, *likely, *self.doubts()])
        found = {k: name for k in likely if (name := self._statistic(k, others))}
        if found and not sure:
            cure = "may sum up the other rows or be data; delete it, or rename it"
            found = self.settled_by_shares(found, cure)
        summaries = [*sure, *found]
        for others in map(self._without, [summaries, [*summaries, *self.doubts()]]):
            found |= {k: name for k in sure if (name := self._statistic(k, others))}
        return found

    def unnamed_total(self, labels: Cells | None) -> dict[int, str]:
        """A first or last row that is the sum of the others, and is unlabelled or is 1 or 100."""
        places = np.flatnonzero(self.kept)
        if len(places) < 3 or self.are_shares(self.kept):
            return {}
        for k in (places[-1], places[0]):
            sums, row = self.values.sum(axis=1, where=self._without([k])), self.values[:, k]
            if not _is_near(sums, row):
                continue
            lacks_label = labels is not None and not labels[k] and all(labels[places[1:-1]])
            if lacks_label or (self.are_weights and np.isin(row, (1, 100)).all()):
                return {k: TOTAL}
            is_exact_last = k == places[-1] and np.allclose(sums, row, 1e-6, 0)
            if self.are_weights and is_exact_last and labels is None:
                cure = "delete it if it is a total, or else give the rows labels"
                raise self._error(k, f"equals the sum of the rows above it; {cure}")
        return {}

    def refuse_mixed_percentages(self, columns: list[int]) -> None:
        table = self.table
        for column, vector in zip(columns, self.values, strict=True):
            # In a workbook, a cell that has lost its percent format holds 0.3 for 30%.
            is_settled = is_percent_heading(table.header[column]) and table.sheet.kind != "xlsx"
            sums_to_1 = self.are_weights and abs(vector.sum(where=self.kept) - 1) <= 1e-6
            if is_settled or sums_to_1 or not table.sheet.has_percentages:
                continue
            cells, counts = table.cells(column), self.kept & (vector != 0)
            is_percent = np.strings.endswith(cells, "%") | np.strings.endswith(cells, "％")
            kinds = (np.flatnonzero(counts & kind) for kind in (~is_percent, is_percent))
            few, many = sorted(kinds, key=len)
            if len(few):
                raise InputError(
                    f"{table.describe(few[0], column)} is {cells[few[0]]!r} beside "
                    f"{cells[many[0]]!r}, so the column mixes percentages and plain numbers; give "
                    "all of them the percent format, or delete the row if it is not data"
                )

    def refuse_subtotals(self, only_named: bool) -> None:
        places = np.flatnonzero(self.kept & self.values.any(axis=0))
        is_named = np.isin(places, [k for k, s in self.named.items() if TOTAL in s.statistics])
        values = self.values if len(places) == len(self.kept) else self.values[:, places]
        if (values < 0).any():
            return
        for side, step in (("above", 1), ("below", -1)):
            found = find_subtotals(values[:, ::step], is_named[::step])
            if found and (is_named[::step][found[0]] or not only_named):
                first, *more = np.sort(places[::step][found])
                rows = ", ".join(str(self.table.sheet.number(self.table.rows[k])) for k in more[:9])
                likewise = f" (likewise {rows})" if more else ""
                cure = "delete totals and subtotals, or move the row if it is data"
                raise self._error(first, f"equals the sum of rows {side} it{likewise}; {cure}")

    def refuse_false_statistics(self) -> None:
        for k, summary in self.named.items():
            if not (summary.is_sure and self.kept[k]) or len(self.named) == len(self.kept):
                continue
            is_largest = (self.values[:, k] >= self.values.max(axis=1)).all()
            if is_largest or not summary.is_also_name:
                cause = f"is called a {summary.statistics[0]} but is not that of the other rows"
                raise self._error(k, f"{cause}; delete it, or rename it if it is data")

    def refuse_base(self) -> None:
        """Refuse a count of respondents that stands beside shares or percentages."""
        named = [k for k, s in self.named.items() if "count" in s.statistics and self.kept[k]]
        places = np.flatnonzero(self.kept)
        ends = [*places[: len(self.values) - 1], *places[-2:]]  # One vector may just be sorted.
        for whole in (1, 100):
            bases = named or [k for k in ends if (self.values[:, k] > 2 * whole).all()]
            shares = self._without(bases)
            fewest = 2 if named else 2 + len(self.values)
            are_enough = ((self.values > 0) & shares).sum() >= fewest
            if bases and are_enough and _is_near(self.values.sum(axis=1, where=shares), whole):
                cause = "may be a base or sample size, as the other rows make 100% without it"
                raise self._error(bases[0], f"{cause}; delete it, or give shares that sum to 1")

    def _error(self, k: int | np.intp, message: str) -> InputError:
        return InputError(f"{self.table.sheet.where(self.table.rows[k])} {message}")

    def doubts(self) -> dict[int, str]:
        rows, doubts = self.table.rows, self.table.doubts
        places: list[int] = np.flatnonzero(np.isin(rows, list(doubts))).tolist() if doubts else []
        return {k: doubts[rows[k]] for k in places if self.kept[k]}

    def settled_by_shares(self, doubts: dict[int, str], cure: str) -> dict[int, str]:
        """All of these rows or none, whichever leaves weights that sum to 1 or 100."""
        with_them, without = map(self.are_shares, (self.kept, self._without(doubts)))
        if with_them == without:
            raise self._error(min(doubts), cure)
        return doubts if without else {}

    def _without(self, places: Iterable[int]) -> Array:
        kept = self.kept.copy()
        kept[list(places)] = False
        return kept

    def _statistic(self, k: int, others: Array) -> str | None:
        """Which of the statistics in its label a row is of the others, up to rounding."""
        for name in self.named[k].statistics if others.any() else []:
            compute = _STATISTICS[name][2]
            if all(
                any(_is_near(x, v[k]) or _is_rounded(x, v[k]) for x in np.ravel(compute(v[others])))
                for v in self.values
            ):
                return name
        return None
