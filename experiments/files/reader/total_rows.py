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
from functools import cached_property, lru_cache
from statistics import mode

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError, Note
from experiments.files.reader.doubts import HEADS_SECTION, Doubt, report, sections
from experiments.files.reader.numbers import FORMULA, TOTAL_FORMULA, is_missing, looks_numeric
from experiments.files.reader.sheet import Places, heading, is_percent_heading
from experiments.files.reader.table import COMMENT, HEADING, MISSING, TOTAL, Table

_ALSO_NAMES = r"somm[ae]|summa|suma|soma|gesamt\w+"  # Words for a total, and for places or schools.
_TOTALS = (
    rf"((grand|sub|sous|zwischen)[ -]?)?(total[set]?|totaal|totaux|sum|summe|{_ALSO_NAMES}|gesamt"
    r"|insgesamt|razem|ogółem|celkem|összesen|yhteensä|i alt|toplam|ukupno|jumlah|σύνολο|итого"
    r"|всего|разом|[合小总総總][計计]|합계|المجموع|σ|∑)"
)
_OUTSIDE = "not part of the total beside it"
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


def _is_shown_as(candidates: Array | float, shown: float) -> bool:
    return any(_is_near(x, shown) or _is_rounded(x, shown) for x in np.ravel(candidates))


class Review:
    """Narrows ``table`` to the rows that are data, and gathers the doubts about the others."""

    def __init__(self, table: Table, columns: Sequence[int], *, are_weights: bool) -> None:
        """Leave out the rows that have no numbers in ``columns``."""
        self.table, self.sheet, self.columns = table, table.sheet, columns
        self.are_weights = are_weights
        self.label: int | None = None
        self.doubts: list[Doubt] = []
        self.left_out: dict[int, str] = {}
        if self.sheet.options.rows is None:
            while self._has_closing_total():
                self.table = self.table.without({int(self.table.rows[-1]): TOTAL})
            self._doubt_rows_of_words()
        if self.sheet.options.skip_missing:
            self.table = self.table.without_missing(columns)

    @np.errstate(all="ignore")
    def _has_closing_total(self) -> bool:
        """Whether the last row is a total that has no values, or that belongs to no instance."""
        table, last = self.table, {self.sheet.cell(self.table.rows[-1], k) for k in self.columns}
        is_named = len(table.rows) > 1 and ends_in_total(table)
        if TOTAL_FORMULA in last or (is_named and (FORMULA in last or not any(last))):
            return True
        if is_named and self.are_weights:
            k = table.column("instance")
            is_named = k is not None and table.cells(k)[-1] not in table.cells(k)[:-1]
        for k in {*self.columns, *table.data_columns()} if is_named else ():
            with suppress(InputError):
                *above, shown = table.numbers([k], signed=True)[0]
                if _is_near(sum(above), shown) or _is_rounded(sum(above) / len(above), shown):
                    return True
        return is_named and not any(map(looks_numeric, last))

    def _doubt_rows_of_words(self) -> None:
        """Rows with no number: the headings of sections, a second header, or other text."""
        table, sheet, rows = self.table, self.sheet, self.table.rows
        for k in self.columns:
            cells = sheet.without_digits(k, rows).items()
            rows = np.array([r for r, c in cells if not is_missing(c) and c[:1] != "="], int)
        texts = [row for row in rows if any(sheet.cell(row, k) for k in self.columns)]
        may_head = self.are_weights and len(rows) and (texts or not sheet.options.skip_missing)
        if may_head and sections(np.setdiff1d(table.rows, rows), rows):
            texts, reason = rows.tolist(), HEADS_SECTION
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
        self, vectors: Sequence[Array], groups: Iterable[Places], label: int | None, note: Note
    ) -> list[Places]:
        """Of each instance's places in the vectors, those that are data. Reports the doubts."""
        self.label, summaries, found = label, named_summaries(self.table), []
        for places in groups:
            rows = self.table.rows[places]
            values = np.array([np.minimum(vector[places], 10**300) for vector in vectors], float)
            rules = _Rules(self, rows, values, summaries)
            rules.apply()
            found.append(np.delete(places, rules.left_out))
        self.table = self.table.without(self.left_out)
        if self.doubts:
            report(self.table, self.doubts, label, note)
        return found

    @cached_property
    def suspect_labels(self) -> set[int]:
        """The rows whose label begins like a base, a statistic or a part of other rows."""
        rows, label = self.table.rows, self.label
        cells = self.sheet.search(_WARNING, range(rows[0], rows[-1] + 1))
        return {r for r, cell in cells if label is not None and cell == self.sheet.cell(r, label)}


class _Rules:
    """The rules for the numbers of one instance. They know a row by its place in that."""

    def __init__(
        self, review: Review, rows: Places, values: Array, summaries: dict[int, Summary]
    ) -> None:
        self.review, self.table, self.sheet = review, review.table, review.sheet
        self.rows, self.values, self.kept = rows, values, np.ones(len(rows), bool)
        self.left_out: list[int] = []
        self.named = {k: summaries[rows[k]] for k in self._among(summaries)}

    def apply(self) -> None:
        if self.sheet.options.rows is not None:
            self._doubt_mixed_signs()  # --rows mends no cell.
            return
        self._leave_out_named_statistics()
        self._settle_headings_and_comments()
        self._settle_rows_outside_totals()
        self._settle_unnamed_total()
        self._doubt_mixed_signs()
        self._doubt_subtotals()
        if not self._are_shares():
            self._doubt_labels_and_shares()
        self._doubt(self._among(self.sheet.hidden), "is hidden in the workbook", refuses=False)
        if self.review.doubts:  # Without the doubted rows, a grand total may show.
            self._doubt_subtotals()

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
        self.left_out += found
        self.review.left_out |= {int(self.rows[k]): what for k, what in found.items()}

    def _doubt(self, places: Iterable[int], reason: str, **how: bool) -> None:
        """Record a doubt. Later rules look at the other rows, so that one message has them all."""
        if places := sorted(k for k in places if self.kept[k]):
            self.kept[places] = False
            self.review.doubts.append(Doubt(self.rows[places].tolist(), reason, **how))

    def _are_shares(self, without: Iterable[int] = ()) -> bool:
        sums = self.values.sum(axis=1, where=self._without(without))
        errors = np.minimum(abs(sums - 1), abs(sums / 100 - 1))
        return self.review.are_weights and errors.max() <= 1e-6

    def _settle_by_shares(self, found: dict[int, str], reason: str) -> None:
        """Leave out all of these rows or none, whichever gives weights that sum to 1 or 100."""
        if found and self._are_shares() == self._are_shares(found):
            self._doubt(found, reason)
        elif found and not self._are_shares():
            self._leave_out(found)

    def _settle_headings_and_comments(self) -> None:
        header = "a second header" if any(self.table.header) else "a header (see --header)"
        for what, name in {HEADING: header, COMMENT: "a comment"}.items():
            rows = {row for row, suspicion in self.table.suspects.items() if suspicion == what}
            self._settle_by_shares(dict.fromkeys(self._among(rows), what), f"may be {name} or data")

    def _leave_out_named_statistics(self) -> None:
        """The rows that are the statistic of the others that their label names."""
        named, n = self.named, len(self.kept)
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
        found: dict[int, str] = {}
        for k in places if len(self.named) < len(self.kept) else ():
            rest = self.values[:, self._without(without)]
            for name in self.named[k].statistics if rest.size else ():
                if all(map(_is_shown_as, map(_STATISTICS[name][2], rest), self.values[:, k])):
                    found.setdefault(k, name)
        return found

    def _settle_rows_outside_totals(self) -> None:
        """Rows such as "No answer", so small that a total which omits them passed for right."""
        for k in [k for k in self.left_out if self.review.left_out[self.rows[k]] == TOTAL]:
            places = np.flatnonzero(self.kept)
            for side in places[places > k], places[places < k]:
                sums = [self.values.sum(axis=1, where=self._without(out)) for out in (side, ())]
                without, within = abs(sums - self.values[:, k])
                if len(side) < len(places) and (without <= within).all():
                    self._settle_by_shares(dict.fromkeys(side, _OUTSIDE), f"is {_OUTSIDE}")

    def _settle_unnamed_total(self) -> None:
        """A first or last row that is the sum of the others, and is unlabelled or is 1 or 100."""
        places, label = np.flatnonzero(self.kept), self.review.label
        has_total = TOTAL in map(self.review.left_out.get, self.rows[~self.kept])
        if len(places) < 3 or has_total or self._are_shares():
            return
        for k in (places[-1], places[0]):
            sums, row = self.values.sum(axis=1, where=self._without([k])), self.values[:, k]
            if not _is_near(sums, row):
                continue
            labels = None if label is None else self.sheet.column(label, self.rows)
            lacks_label = labels is not None and not labels[k] and all(labels[places[1:-1]])
            if lacks_label or (self.review.are_weights and np.isin(row, (1, 100)).all()):
                self._leave_out({k: TOTAL})
                return
            is_exact_last = k == places[-1] and np.allclose(sums, row, 1e-6, 0)
            if is_exact_last and self.review.are_weights and label is None:
                self._doubt([k], "equals the sum of the rows above it")

    def _doubt_mixed_signs(self) -> None:
        """Cells whose percent or currency sign is not that of most of their column."""
        sheet = self.sheet
        for column, vector in zip(self.review.columns, self.values, strict=True):
            # In a workbook, a cell that has lost its percent format holds 0.3 for 30%.
            is_settled = is_percent_heading(self.table.header[column]) and sheet.format != "xlsx"
            is_settled |= self.review.are_weights and abs(vector.sum(where=self.kept) - 1) <= 1e-6
            places = np.flatnonzero(self.kept & (vector != 0))
            if is_settled or not sheet.signs or not len(places):
                continue
            cells = sheet.column(column, self.rows[places])
            signs = np.array(["".join(s for s in sheet.signs if s in cell) for cell in cells])
            is_odd = signs != mode(sorted(signs, reverse=True))
            reason = (
                f"has {cells[is_odd.argmax()]!r} beside {cells[is_odd.argmin()]!r} for "
                f"{self.table.title(column)}, and as data it needs the same currency sign or "
                "percent format"
            )
            self._doubt(places[is_odd], reason, may_be_data=False)

    def _doubt_subtotals(self) -> None:
        """Labelled rows that are the sum of a run of rows next to them."""
        only_named = self._are_shares()
        if self.review.label is None or (only_named and not (len(self.values) > 1 and self.named)):
            return
        places = np.flatnonzero(self.kept & self.values.any(axis=0))
        is_named = np.isin(places, [k for k, s in self.named.items() if TOTAL in s.statistics])
        values = self.values[:, places]
        for side, step in (("above", 1), ("below", -1)) if (values >= 0).all() else ():
            found = _subtotals(values[:, ::step], is_named[::step])
            if found and (is_named[::step][found[0]] or not only_named):
                self._doubt(places[::step][found], f"equals the sum of rows {side} it")
                return

    def _doubt_labels_and_shares(self) -> None:
        """The rules that weights are spared if they sum to 1 or 100."""
        named = self.named if len(self.named) < len(self.kept) else {}
        largest = (self.values >= self.values.max(axis=1, keepdims=True)).all(axis=0)
        sure = [k for k, s in named.items() if s.is_sure and (largest[k] or not s.is_also_name)]
        totals = [k for k in sure if TOTAL in named[k].statistics]
        self._doubt(totals, "is called a total but is not that of the other rows")
        suspects = {*self._among(self.review.suspect_labels), *sure}
        if self.review.are_weights:
            self._doubt_equal_sections()
            self._doubt_past_100(suspects | {k for k in named if "count" in named[k].statistics})
        if self._without(suspects).any():
            reason = "is named like a base, a statistic or a part of others"
            self._doubt(suspects, reason, refuses=False)

    def _doubt_equal_sections(self) -> None:
        """Skipped rows between parts with equal sums, as when each divides the same people."""
        skipped = sorted(row for row, what in self.table.left_out.items() if what == MISSING)
        parts = sections(self.rows[self.kept], skipped) if skipped[:1] < [self.rows[0]] else []
        sums = np.array([self.values[:, np.isin(self.rows, part)].sum(axis=1) for part in parts])
        if parts and _is_near(sums, sums[0]):
            self.review.doubts.append(Doubt(skipped, HEADS_SECTION, may_be_data=False))

    def _doubt_past_100(self, named: set[int]) -> None:
        """Rows without which the others make 100%: named or large ones, or the last percentages."""
        places = np.flatnonzero(self.kept)
        ends = {*places[: len(self.values) - 1], *places[-2:]}  # One vector may just be sorted.
        fewest = 2 if named else 2 + len(self.values)
        for whole in (1, 100):
            extra = named or {k for k in ends if (self.values[:, k] > 2 * whole).all()}
            if whole == 1 and len(places) and all(map(self._is_percent, self.review.columns)):
                sums = self.values[:, places].cumsum(axis=1)
                last = abs(sums - 1).max(axis=0).argmin()
                extra = extra or set(places[last + 1 :] if (sums[:, -1] > 1.05).all() else ())
            shares = self.values[:, self._without(extra)]
            if np.count_nonzero(shares) >= fewest and _is_near(shares.sum(axis=1), whole):
                self._doubt(extra, "may be a base or a net, as the others make 100%")

    def _is_percent(self, column: int) -> bool:
        cell = self.sheet.cell(self.rows[self.kept.argmax()], column)
        return is_percent_heading(self.table.header[column]) or cell.endswith(("%", "％"))


def _subtotals(values: Array, is_named: Array) -> list[int]:
    """The rows that equal the sum of a run just above them, in every vector.

    ``values`` has one vector in each of its rows, and no negative entry. ``is_named`` marks the
    rows whose labels suggest a total. Any other sum must be many steps large, since small or round
    numbers often add up: 25 is five steps, if its run is in multiples of 5.
    """
    is_pair, n = len(values) > 1, values.shape[1]
    # Only a row that is about as large as the two before it together can be their total.
    ends = 2 + np.flatnonzero(np.all([v[2:] >= 0.99 * (v[1:-1] + v[:-2]) for v in values], axis=0))
    sums = np.pad(values.cumsum(axis=1), [(0, 0), (1, 0)])
    # The running sums ascend, so a search finds the two rows between which each run would start.
    key = sums.sum(axis=0)
    after = key.searchsorted(key[ends] - values[:, ends].sum(axis=0))
    starts, ends = np.concat([after - 1, after]).clip(0), np.tile(ends, 2)
    totals = values[:, ends]
    errors = abs(sums[:, ends] - sums[:, starts] - totals)
    steps = np.maximum([[_step(vector)] for vector in values], 1e-9 * totals)
    # A large total of rounded figures may be one step off.
    is_sum = (errors <= np.minimum(1.01 * steps, totals / (100 if is_pair else 1000))).all(axis=0)
    matches = (ends - starts >= 2) & (is_sum | is_named[ends] & (errors <= totals / 100).all(0))
    matches &= ~np.isin(ends - 1, ends[matches])  # As in 1, 1, 2, 4, 8, which is no subtotal.
    if (named := ends[matches & is_named[ends]]).size:
        return np.unique(named).tolist()

    matches &= ((totals >= 20) | (steps < 1)).any(axis=0)
    runs = {b: range(a, b + 1) for a, b in zip(starts[matches], ends[matches], strict=True)}
    if sum(map(len, runs.values())) < n / 10:
        return []  # Subtotals cover a good part of a table.
    sizes = {b: [v[b] / (_step(v[run]) or np.inf) for v in values] for b, run in runs.items()}
    # Each rule gives the fewest steps of a sum, and the fewest rows that such runs must cover.
    rules = [(9, n / 4), (50, n / 10)] if is_pair else [(9, max(n - 1, 5)), (300, n - 3)]
    for fewest_steps, fewest_rows in rules:
        found = [b for b, size in sizes.items() if min(size) > 2.5 and max(size) >= fewest_steps]
        if found and len({row for end in found for row in runs[end]}) >= fewest_rows:
            return sorted(found)
    return []


def _step(vector: Array) -> float:
    """The largest number of which the values are multiples: 5 for 10, 25, 40."""
    fractions = [Fraction(value).limit_denominator(10**6) for value in vector[:50].tolist()]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return math.gcd(*(fraction.numerator for fraction in fractions)) / denominator
