"""The rules for rows that may not be data: totals, other statistics, headings and comments.

A row is left out only if it is the statistic that its label names, or if the weights sum to 1 or
100 without it. Any other rule gives a ``Doubt``. With ``--rows`` the user has decided instead.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from statistics import mode

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError, Note
from experiments.files.reader.doubts import Doubt, report, sections
from experiments.files.reader.numbers import (
    FORMULA,
    TOTAL_FORMULA,
    is_missing,
    looks_numeric,
)
from experiments.files.reader.sheet import Indices, heading, is_percent_heading
from experiments.files.reader.table import COMMENT, HEADING, MISSING, TOTAL, Table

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
# How a label begins that is cause for a warning. A bare "Average" or "N" is too often an answer.
_WARNING = re.compile(
    r"\W*(((un)?weighted |effective )?bas(e|is)|sample size|respondents|nett?|of which|thereof"
    rf"|davon|darunter|{_MEANS}|median|standard deviation|average \w+|(sub-?)?total \w+)\b|n ?="
)
_ANY_NAME = re.compile(
    rf"\W*({'|'.join(filter(None, (p for s in _STATISTICS.values() for p in s[:2])))})[\s:%()=]*$",
)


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


def _is_near(exact: Array | float, shown: Array | float) -> bool:
    """Figures that were rounded for display add up only roughly."""
    return bool(np.all(np.abs(exact - shown) <= np.abs(shown) / 100))


def _is_rounded(exact: float, shown: float) -> bool:
    return shown != 0 and any(np.isclose(shown, round(exact, d), 1e-9, 0) for d in range(10))


class Review:
    """Narrows ``table`` to the rows that are data, and gathers the doubts about the others."""

    def __init__(self, table: Table, columns: Sequence[int], *, are_weights: bool) -> None:
        """Leave out the rows that have no numbers in ``columns``."""
        self.table, self.sheet, self.columns = table, table.sheet, columns
        self.are_weights, self.is_told = are_weights, table.sheet.options.rows is not None
        self.doubts: list[Doubt] = []
        self.left_out: dict[int, str] = {}
        if not self.is_told:
            while self._ends_in_total():
                self.table = self.table.without({int(self.table.rows[-1]): TOTAL})
            self._rows_of_words()
        if self.sheet.options.skip_missing:
            self.table = self.table.without_missing(columns)

    @np.errstate(all="ignore")
    def _ends_in_total(self) -> bool:
        """Whether the last row is a total that ``_named_statistics`` could not check."""
        table, last = self.table, {self.sheet.cell(self.table.rows[-1], k) for k in self.columns}
        is_named = len(table.rows) > 1 and ends_in_total(table)
        if TOTAL_FORMULA in last or (is_named and (FORMULA in last or not any(last))):
            return True
        if not is_named:
            return False
        if self.are_weights:  # Only that of all the instances is left out here.
            k = table.column("instance")
            if k is None or table.cells(k)[-1] in table.cells(k)[:-1]:
                return False
        for k in {*self.columns, *table.data_columns()}:
            with suppress(InputError):
                *above, shown = table.numbers([k], signed=True)[0]
                if _is_near(sum(above), shown) or _is_rounded(sum(above) / len(above), shown):
                    return True
        return not any(map(looks_numeric, last))

    def _rows_of_words(self) -> None:
        """Rows with no number: the headings of sections, a second header, or other text."""
        table, sheet, rows = self.table, self.sheet, self.table.rows
        for k in self.columns:
            cells = sheet.without_digits(k, rows).items()
            rows = np.array([r for r, c in cells if not is_missing(c) and c[:1] != "="], int)
        texts = [row for row in rows if any(sheet.cell(row, k) for k in self.columns)]
        may_head = self.are_weights and len(rows) and (texts or not sheet.options.skip_missing)
        if may_head and sections(np.setdiff1d(table.rows, rows), rows):
            texts, reason = rows.tolist(), "has no numbers, and may head a section"
        elif len(texts) in (0, len(table.rows)):
            return
        else:
            places = [f"{cell!r} at {k}" for k, cell in enumerate(sheet.row(texts[0]), 1) if cell]
            reason = f"has text that is not a number ({', '.join(places[:12])})"
            if texts[0] == table.rows[0]:
                reason += "; if it is a second header, choose the columns by these positions"
        self.doubts.append(Doubt(texts, reason, may_be_data=False))
        self.table = table.without(dict.fromkeys(texts, HEADING))

    @np.errstate(all="ignore")
    def data(
        self, vectors: Sequence[Array], groups: Iterable[Indices], label: int | None, note: Note
    ) -> list[Indices]:
        """Of each instance's places in the vectors, those that are data. This reports the doubts.

        The rules see one instance at a time, and know a row by its place in that.
        """
        table, sheet, self.label, found = self.table, self.sheet, label, []
        summaries, span = named_summaries(table), range(table.rows[0], table.rows[-1] + 1)
        cells = () if label is None else sheet.search(_WARNING, span)
        self.warned = {row for row, cell in cells if cell == sheet.cell(row, label or 0)}
        for places in groups:
            self.rows, self.kept = table.rows[places], np.ones(len(places), bool)
            self.values = np.array([np.minimum(v[places], 10**300) for v in vectors], float)
            self.named = {k: summaries[self.rows[k]] for k in self._among(summaries)}
            if not self.is_told:
                self._named_statistics()
                self._headings_and_comments()
                self._unnamed_total()
            self._mixed_signs()
            if not self.is_told:
                self._doubt_sums_and_labels()
            doubted = [k for k in np.flatnonzero(~self.kept) if self.rows[k] not in self.left_out]
            self.kept[doubted] = True
            found.append(places[self.kept])
        self.table = table.without(self.left_out)
        if self.doubts:
            report(self.table, self.doubts, label, note)
        return found

    def _among(self, rows: Collection[int]) -> list[int]:
        """The places of those of a sheet's rows that are still taken for data."""
        ours = self.rows.tolist() if rows else []
        return [k for k, row in enumerate(ours) if row in rows and self.kept[k]]

    def _without(self, places: Iterable[int]) -> Array:
        kept = self.kept.copy()
        kept[list(places)] = False
        return kept

    def _leave_out(self, found: dict[int, str]) -> None:
        self.kept[list(found)] = False
        self.left_out |= {int(self.rows[k]): what for k, what in found.items()}

    def _doubt(self, places: Iterable[int], reason: str, **how: bool) -> None:
        """Record a doubt. Later rules look at the other rows, so that one message has them all."""
        if places := sorted(places):
            self.kept[places] = False
            self.doubts.append(Doubt(self.rows[places].tolist(), reason, **how))

    def _are_shares(self, without: Iterable[int] = ()) -> bool:
        sums = self.values.sum(axis=1, where=self._without(without))
        return self.are_weights and all(min(abs(s - 1), abs(s / 100 - 1)) <= 1e-6 for s in sums)

    def _settle_by_shares(self, found: dict[int, str], reason: str) -> None:
        """Leave out all of these rows or none, whichever gives weights that sum to 1 or 100."""
        if found and self._are_shares() == self._are_shares(found):
            self._doubt(found, reason)
        elif found and not self._are_shares():
            self._leave_out(found)

    def _headings_and_comments(self) -> None:
        header = "a second header" if any(self.table.header) else "a header (see --header)"
        for what, name in {HEADING: header, COMMENT: "a comment"}.items():
            rows = [row for row, suspicion in self.table.suspects.items() if suspicion == what]
            self._settle_by_shares(dict.fromkeys(self._among(rows), what), f"may be {name} or data")

    def _named_statistics(self) -> None:
        """Leave out the rows that are the statistic of the others that their label names."""
        named, n = self.named, len(self.kept)
        if not 0 < len(named) < n:
            return
        # A label that data may have too counts only if it occurs once, in a block at either end.
        uses, suspects = Counter(named.values()), self._among(self.table.suspects)
        sure = [k for k in named if named[k].is_sure]
        ends = [k for i, k in enumerate(named) if k in (i, n - len(named) + i)]
        likely = [k for k in ends if not named[k].is_sure and uses[named[k]] == 1]
        found = self._statistics(likely, [*sure, *likely, *suspects])
        if sure:
            found |= self._statistics(sure, [*sure, *found])
            self._leave_out(found | self._statistics(sure, [*sure, *found, *suspects]))
        else:
            self._settle_by_shares(found, "may sum up the other rows or be data")

    def _statistics(self, places: list[int], without: list[int]) -> dict[int, str]:
        """For these rows, which statistic in the label each is of the rest, up to rounding."""
        rest, found = self.values[:, self._without(without)], dict[int, str]()
        for k in places if rest.size else ():
            for name in self.named[k].statistics:
                pairs = zip(map(_STATISTICS[name][2], rest), self.values[:, k], strict=True)
                if all(
                    any(_is_near(x, y) or _is_rounded(x, y) for x in np.ravel(v)) for v, y in pairs
                ):
                    found.setdefault(k, name)
        return found

    def _unnamed_total(self) -> None:
        """A first or last row that is the sum of the others, and is unlabelled or is 1 or 100."""
        places, left_out = np.flatnonzero(self.kept), map(self.left_out.get, self.rows[~self.kept])
        if len(places) < 3 or TOTAL in left_out or self._are_shares():
            return
        for k in (places[-1], places[0]):
            sums, row = self.values.sum(axis=1, where=self._without([k])), self.values[:, k]
            if not _is_near(sums, row):
                continue
            labels = None if self.label is None else self.sheet.column(self.label, self.rows)
            lacks_label = labels is not None and not labels[k] and all(labels[places[1:-1]])
            if lacks_label or (self.are_weights and np.isin(row, (1, 100)).all()):
                self._leave_out({k: TOTAL})
                return
            if (
                self.are_weights
                and labels is None
                and k == places[-1]
                and np.allclose(sums, row, 1e-6, 0)
            ):
                self._doubt([k], "equals the sum of the rows above it")

    def _signs(self, column: int) -> Array:
        """The percent or currency sign of each row's cell."""
        cells = self.sheet.column(column, self.rows).tolist()
        return np.array(["".join(sign for sign in self.sheet.signs if sign in c) for c in cells])

    def _mixed_signs(self) -> None:
        """Cells whose percent or currency sign is not their column's. ``--rows`` mends no cell."""
        for column, vector in zip(self.columns, self.values, strict=True):
            # In a workbook, a cell that has lost its percent format holds 0.3 for 30%.
            is_settled = (
                is_percent_heading(self.table.header[column]) and self.sheet.format != "xlsx"
            )
            is_settled |= self.are_weights and abs(vector.sum(where=self.kept) - 1) <= 1e-6
            places = np.flatnonzero(self.kept & (vector != 0))
            if is_settled or not self.sheet.signs or not len(places):
                continue
            signs = self._signs(column)[places]
            is_odd = signs != mode(sorted(signs, reverse=True))
            odd, usual = (
                self.sheet.cell(self.rows[places[k]], column)
                for k in (is_odd.argmax(), is_odd.argmin())
            )
            cure = "as data it needs the same currency sign or percent format"
            reason = f"has {odd!r} beside {usual!r} for {self.table.title(column)}, and {cure}"
            self._doubt(places[is_odd], reason, may_be_data=False)

    def _doubt_sums_and_labels(self) -> None:
        self._subtotals()
        if not self._are_shares():
            named = self.named if len(self.named) < len(self.kept) else {}
            largest = (self.values >= self.values.max(axis=1, keepdims=True)).all(axis=0)
            sure = [k for k, s in named.items() if s.is_sure and (largest[k] or not s.is_also_name)]
            totals = [k for k in sure if self.kept[k] and TOTAL in named[k].statistics]
            self._doubt(totals, "is called a total but is not that of the other rows")
            warned = [*self._among(self.warned), *sure]
            if self.are_weights:
                self._equal_sections()
                self._past_100_percent(
                    {*warned, *(k for k in named if "count" in named[k].statistics)}
                )
            if len(warned := list({k for k in warned if self.kept[k]})) < self.kept.sum():
                self._doubt(
                    warned, "is named like a base, a statistic or a part of others", refuses=False
                )
        self._doubt(self._among(self.sheet.hidden), "is hidden in the workbook", refuses=False)
        if self.doubts:  # Without the doubted rows, a grand total may show.
            self._subtotals()

    def _subtotals(self) -> None:
        """Labelled rows that are the sum of a run of rows next to them."""
        only_named = self._are_shares()
        if self.label is None or (only_named and not (len(self.values) > 1 and self.named)):
            return
        places = np.flatnonzero(self.kept & self.values.any(axis=0))
        is_named = np.isin(places, [k for k, s in self.named.items() if TOTAL in s.statistics])
        values = self.values if len(places) == len(self.kept) else self.values[:, places]
        for side, step in (("above", 1), ("below", -1)) if (values >= 0).all() else ():
            found = find_subtotals(values[:, ::step], is_named[::step])
            if found and (is_named[::step][found[0]] or not only_named):
                self._doubt(places[::step][found], f"equals the sum of rows {side} it")
                return

    def _equal_sections(self) -> None:
        """Skipped rows between parts with equal sums, as when each divides the same people."""
        skipped = sorted(row for row, what in self.table.left_out.items() if what == MISSING)
        parts = sections(self.rows[self.kept], skipped) if skipped[:1] < [self.rows[0]] else []
        sums = np.array([self.values[:, np.isin(self.rows, part)].sum(axis=1) for part in parts])
        if parts and _is_near(sums, sums[0]):
            self.doubts.append(
                Doubt(skipped, "has no numbers, and may head a section", True, False)
            )

    def _past_100_percent(self, named: set[int]) -> None:
        """Rows without which the others make 100%: named or large ones, or the last percentages."""
        places = np.flatnonzero(self.kept)
        ends = {*places[: len(self.values) - 1], *places[-2:]}  # One vector may just be sorted.
        for whole in (1, 100):
            extra = named or {k for k in ends if (self.values[:, k] > 2 * whole).all()}
            if whole == 1 and len(places) and all(map(self._is_percent, self.columns)):
                sums = self.values[:, places].cumsum(axis=1)
                last = abs(sums - 1).max(axis=0).argmin()
                extra = extra or set(places[last + 1 :] if (sums[:, -1] > 1.05).all() else ())
            shares, extra = self._without(extra), {k for k in extra if self.kept[k]}
            are_enough = ((self.values > 0) & shares).sum() >= (
                2 if named else 2 + len(self.values)
            )
            if extra and are_enough and _is_near(self.values.sum(axis=1, where=shares), whole):
                self._doubt(extra, "may be a base or a net, as the others make 100%")
                return

    def _is_percent(self, column: int) -> bool:
        cell = self.sheet.cell(self.rows[self.kept.argmax()], column)
        return is_percent_heading(self.table.header[column]) or cell.endswith(("%", "％"))


def find_subtotals(values: Array, is_named: Array) -> list[int]:
    """The rows that equal the sum of a run just above them, in every vector.

    ``values`` has one vector in each of its rows, and no negative entry. ``is_named`` marks the
    rows whose labels suggest a total. Small or round numbers add up by chance, so other rows count
    only if they are many steps large: 25 is five steps, if its run is in multiples of 5.
    """
    n = values.shape[1]
    # Only a row that is about as large as the two before it together can be their total.
    ends = 2 + np.flatnonzero(np.all([v[2:] >= 0.99 * (v[1:-1] + v[:-2]) for v in values], axis=0))
    if not len(ends):
        return []
    sums = np.zeros((len(values), n + 1))
    np.cumsum(values, axis=1, out=sums[:, 1:])
    # The running sums ascend, so a search finds the two rows between which each run would start.
    key = sums.sum(axis=0)
    after = key.searchsorted(key[ends] - values[:, ends].sum(axis=0))
    starts, ends = np.concat([after - 1, after]).clip(0), np.tile(ends, 2)
    totals = values[:, ends]
    errors = abs(sums[:, ends] - sums[:, starts] - totals)
    steps = np.maximum([[_step(vector)] for vector in values], 1e-9 * totals)
    # A total of rounded figures may be one step off.
    matches = (errors <= totals / 100).all(0) & (is_named[ends] | (errors <= 1.01 * steps).all(0))
    matches &= ends - starts >= 2
    matches &= ~np.isin(ends - 1, ends[matches])  # As in 1, 1, 2, 4, 8, which is no subtotal.
    if (named := ends[matches & is_named[ends]]).size:
        return np.unique(named).tolist()

    matches &= ((totals >= 20) | (steps < 1)).any(axis=0)
    # One vector is less evidence than two, unless its runs make up the whole table.
    lengths = (ends - starts)[matches & (totals >= 20 * steps).any(axis=0)]
    is_tiled = lengths.sum() >= 4 and lengths.sum() + len(lengths) >= n - 2
    least = 9 if len(values) > 1 else 20 if is_tiled else 40 * n
    matches &= (totals >= least * steps).any(axis=0)
    if (ends - starts + 1)[matches].sum() < n / 10:
        return []  # Subtotals cover a good part of a table.
    runs = (values[:, a : b + 1] for a, b in zip(starts[matches], ends[matches], strict=True))
    are_large = [any(v[-1] >= least * _step(v) > 0 for v in run) for run in runs]
    return np.unique(ends[matches][are_large]).tolist()


def _step(vector: Array) -> float:
    """The largest number of which the values are multiples: 5 for 10, 25, 40."""
    fractions = [Fraction(value).limit_denominator(10**6) for value in vector[:50].tolist()]
    return math.gcd(*(f.numerator for f in fractions)) / math.lcm(
        *(f.denominator for f in fractions)
    )
