"""Rows of numbers that may not be data: totals and other statistics, headings and comments.

The numbers decide: a summary is what its name says of the other rows, and shares make 1 or 100.
Where they do not decide, the file is refused.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from closedform.arithmetic import Array
from experiments.errors import InputError
from experiments.files.reader.numbers import Cells
from experiments.files.reader.sheet import Rows, heading
from experiments.files.reader.table import COMMENT, HEADING, Table

TOTAL = "total"
_TOTALS = (
    r"((grand|sub) ?)?(totals?|totale|totaal|totaux|sum|summe|summa|somme|suma|soma|gesamt\w*"
    r"|insgesamt|razem|итого|всего|合計|合计|σ|∑)"
)
_MEANS = "mean|mittelwert|durchschnitt|moyenne|promedio"
# For each statistic: the names that mean nothing else, those that a row of data may have too, and
# its values.
_STATISTICS: dict[str, tuple[str, str, Callable[[Array], Any]]] = {
    TOTAL: (_TOTALS, rf"all|overall|(all|{_TOTALS})\W.*|.*\Wtotal", np.sum),
    "mean": (_MEANS, rf"average|avg\.?|all|overall|(average|{_MEANS})\W.*", np.mean),
    "median": ("median", r"median\W.*", np.median),
    "deviation": (
        r"standard deviation|std?\.? ?dev\.?",
        r"sd|std",
        lambda x: x.std() * np.sqrt([1, len(x) / max(len(x) - 1, 1)]),
    ),
    "minimum": ("", r"min\.?|minimum", np.min),
    "maximum": ("", r"max\.?|maximum", np.max),
    "count": ("", "count|n", len),
}
_ANY_NAME = re.compile(
    rf"\W*({'|'.join(filter(None, (p for s in _STATISTICS.values() for p in s[:2])))})[\s:%()]*$",
)
_CURES = {
    HEADING: "may be a header or data; pass --header or --no-header",
    COMMENT: "may be a comment or data; delete it, or take off the #",
}


@dataclass(frozen=True)
class Summary:
    """What a row's name says that it is."""

    statistics: tuple[str, ...]
    is_sure: bool
    """Whether no row of data would have this name."""


def named_summaries(table: Table) -> dict[int, Summary]:
    found: dict[int, Summary] = {}
    for row, cell in table.sheet.search(_ANY_NAME):
        if (summary := _summary(cell)) and (summary.is_sure or row not in found):
            found[row] = summary
    return found


@lru_cache
def _summary(cell: str) -> Summary | None:
    name = heading(cell)
    sure, maybe = (
        tuple(key for key, about in _STATISTICS.items() if re.fullmatch(about[:2][k], name))
        for k in (0, 1)
    )
    return Summary(sure or maybe, bool(sure)) if name and (sure or maybe) else None


def closing_totals(table: Table, named: dict[int, Summary]) -> dict[int, str]:
    """The last row if it is called a total, for a table that has no sum to check it against."""
    last = int(table.rows[-1])
    is_total = len(table.rows) > 1 and named.get(last) == Summary((TOTAL,), True)
    return {last: TOTAL} if is_total else {}


def not_data(
    table: Table,
    vectors: Sequence[Array],
    named: dict[int, Summary],
    labels: Cells | None,
    *,
    shares: bool,
) -> dict[int, str]:
    """The rows of one instance to leave out, each with what it is.

    ``shares`` says that the vectors are weights, whose sums then count as evidence.
    """
    values = np.array([_floats(vector) for vector in vectors])
    judge = _Judge(table, values, np.ones(len(table.rows), bool), shares)
    with np.errstate(all="ignore"):
        found = judge.by_name(named) if named else {}
        found |= judge.by_doubt()
        if TOTAL not in found.values():
            found |= judge.by_sum(labels)
    return {int(table.rows[k]): what for k, what in found.items()}


@np.errstate(all="ignore")
def ends_near_sum(vectors: Sequence[Array]) -> bool:
    """Whether the last weight looks like a total under a name that is not known."""
    ends = [(v[:-1].sum(), v[-1]) for v in map(_floats, vectors) if not _is_whole(v.sum())]
    return len(vectors[0]) > 2 and bool(ends) and all(_is_near(*pair) for pair in ends)


def _is_whole(total: float) -> bool:
    return min(abs(total - 1), abs(total / 100 - 1)) <= 1e-6


def _is_near(exact: Any, shown: Any) -> Any:
    """Figures that were rounded for display add up only roughly."""
    return abs(exact - shown) <= abs(shown) / 100


def _floats(vector: Array) -> Array:
    return vector if vector.dtype == float else np.minimum(vector, 10**300).astype(float)


@dataclass(frozen=True)
class _Judge:
    """Works with positions in the vectors. Each step takes the rows it finds out of ``kept``."""

    table: Table
    values: Array
    kept: Array
    shares: bool

    def by_name(self, named: dict[int, Summary]) -> dict[int, str]:
        rows = self.table.rows
        places = [k for k, row in enumerate(rows.tolist()) if row in named]
        if not 0 < len(places) < len(rows):
            return {}
        # A name that data may have counts only if it stands once, in a block at either end.
        uses = Counter(named[rows[k]] for k in places)
        ends = {k for i, k in enumerate(places) if k in (i, len(rows) - len(places) + i)}
        sure = [k for k in places if named[rows[k]].is_sure]
        likely = [k for k in sorted(ends.difference(sure)) if uses[named[rows[k]]] == 1]
        others = self._without([*sure, *likely, *self._doubtful()])
        found = {k: s for k in likely if (s := self._statistic(k, named[rows[k]], others))}
        if found and not sure:
            cure = "may sum up the other rows or be data; delete it, or rename it"
            found = self._by_shares(found, cure)
        others = self._without([*sure, *found])
        certain = self._without([*sure, *found, *self._doubtful()])
        for k in sure:
            summary = named[rows[k]]
            if s := self._statistic(k, summary, others) or self._statistic(k, summary, certain):
                found[k] = s
            elif not self._are_whole(self.kept):
                raise InputError(
                    f"{self.table.sheet.where(rows[k])} is called a {summary.statistics[0]} but "
                    "is not that of the other rows; delete it, or rename it if it is data"
                )
        self.kept[list(found)] = False
        return found

    def by_doubt(self) -> dict[int, str]:
        doubts = {k: self.table.doubts[self.table.rows[k]] for k in self._doubtful()}
        found = doubts and self._by_shares(doubts, _CURES[doubts[min(doubts)]])
        self.kept[list(found)] = False
        return found

    def by_sum(self, labels: Cells | None) -> dict[int, str]:
        """A first or last row that adds up the others, though its name does not say so."""
        places = np.flatnonzero(self.kept)
        if len(places) < 3 or self._are_whole(self.kept):
            return {}
        for k in (places[-1], places[0]):
            others = self._without([k])
            sums, row = self.values.sum(axis=1, where=others), self.values[:, k]
            if not _is_near(sums, row).all():
                continue
            lacks_label = (
                labels is not None and not labels[k] and all(labels[j] for j in places[1:-1])
            )
            if lacks_label or (self.shares and np.isin(row, (1, 100)).all()):
                return {k: TOTAL}
            if (
                self.shares
                and labels is None
                and k == places[-1]
                and np.allclose(sums, row, 1e-6, 0)
            ):
                raise InputError(
                    f"{self.table.sheet.where(self.table.rows[k])} equals the sum of the rows "
                    "above it; delete it if it is a total, or else give the rows labels"
                )
        return {}

    def _doubtful(self) -> Rows:
        if not self.table.doubts:
            return np.empty(0, np.intp)
        return np.flatnonzero(np.isin(self.table.rows, list(self.table.doubts)) & self.kept)

    def _by_shares(self, doubts: dict[int, str], cure: str) -> dict[int, str]:
        """All of these rows or none, whichever alone leaves shares that make a whole."""
        with_them, without = map(self._are_whole, (self.kept, self._without(list(doubts))))
        if with_them == without:
            raise InputError(f"{self.table.sheet.where(self.table.rows[min(doubts)])} {cure}")
        return doubts if without else {}

    def _without(self, places: Sequence[int]) -> Array:
        kept = self.kept.copy()
        kept[list(places)] = False
        return kept

    def _are_whole(self, kept: Array) -> bool:
        return self.shares and all(map(_is_whole, self.values.sum(axis=1, where=kept)))

    def _statistic(self, k: int, summary: Summary, others: Array) -> str | None:
        """Which of the statistics in its name a row is of the others, up to rounding."""
        for name in summary.statistics if others.any() else []:
            compute = _STATISTICS[name][2]
            if all(_is_rounded(vector[k], compute(vector[others])) for vector in self.values):
                return name
        return None


def _is_rounded(shown: float, exact: Any) -> bool:
    rounded = shown != 0 and any(shown in np.round([exact], digits) for digits in range(3))
    return rounded or bool(np.any(_is_near(exact, shown)))
