"""Which rows of a study's table are shown, and in which order.

Whatever the command named is shown, in the order typed. Of the rest, a study may show a part. The
screen, the report, LaTeX, the findings and the figures all start from the same rows.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from experiments.study import Rows, Study
from experiments.wording import listed, title

KEYS = {
    "family": "Weights",
    "n": "n",
    "problem": "Problem",
    "formulation": "Formulation",
    "layer": "Layer",
    "solver": "Solver",
}
"""The columns that say what a row is about, with their headings, in the order of sorting."""
_PLURALS = {"family": "the weights ", "n": "n = "}

Choice: TypeAlias = Iterable[Any] | Callable[[pd.DataFrame], pd.Series]
"""An entry of a study's ``SHOWN``: the values to show, or a function that marks the rows."""


def shown_part(
    table: pd.DataFrame, rows: Rows, choices: Mapping[str, Choice]
) -> tuple[pd.DataFrame, Rows]:
    """The part of a table that is shown, and the solves and further tables that belong to it."""
    part, keys = table, [key for key in KEYS if key in table]
    for place, key in enumerate(keys):
        if key in choices and key not in rows.named and len(part):
            # The choice is made apart for each thing that was named, so that none of them is lost.
            apart = [k for k in keys if k in rows.named or keys.index(k) < place]
            groups = [g for _, g in part.groupby(apart, dropna=False)] if apart else [part]
            part = pd.concat([_chosen(group, key, choices[key]) for group in groups]).sort_index()

    def matching(frame: pd.DataFrame) -> pd.DataFrame:
        if len(part) < len(table) and len(frame) and (on := [k for k in keys if k in frame]):
            frame = frame.merge(part[on].dropna().drop_duplicates())
        return _in_order(frame, rows.named)

    tables = {name: matching(frame) for name, frame in rows.tables.items()}
    shown = replace(rows, solves=matching(rows.solves), tables=tables, whole_table=table)
    return _in_order(part, rows.named), shown


def _chosen(group: pd.DataFrame, key: str, choice: Choice) -> pd.DataFrame:
    """The rows that a study chooses, or all if it chooses none of them."""
    if callable(choice):
        marks = choice(group).astype(bool)
    else:
        marks = group[key].isin([_in_rows(value) for value in choice])
    return group[marks | group[key].isna()] if marks.any() else group


def _in_rows(value: Any) -> Any:
    """Rows name a user's file without its folder and its ending."""
    return Path(value).stem if str(value).endswith(".py") else value


def _in_order(frame: pd.DataFrame, named: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """The rows with what was named in the order typed, if they do not have it so already."""
    keys = [key for key in KEYS if key in frame]
    found = {key: list(frame[key].drop_duplicates()) for key in keys}
    wanted = {key: in_order_typed(found[key], named.get(key, ())) for key in keys}
    if wanted != found:
        frame = frame.sort_values(
            keys,
            key=lambda column: pd.Index(wanted[column.name]).get_indexer(column),
            kind="stable",
        )
    return frame.reset_index(drop=True)


def in_order_typed(values: Iterable[Any], typed: Sequence[Any]) -> list[Any]:
    """Those of the values that were typed, in that order, and then the others."""
    return sorted(values, key=lambda value: typed.index(value) if value in typed else len(typed))


def main_table(study: Study, part: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """A study's main rows under readable headings, or its whole table if it gives no headings.

    Whatever the headings leave out, a column that tells rows apart is shown, and so is one that a
    copy of a study has added.
    """
    if not study.headings:
        return part
    found = study.main_rows(part, rows)
    keys = [k for k in KEYS if k in found and (k in study.headings or found[k].nunique() > 1)]
    # A key that the headings lack goes after those that come before it in KEYS.
    names = list(study.headings)
    for key in [key for key in keys if key not in names]:
        earlier = [name for name in names if name in list(KEYS)[: list(KEYS).index(key)]]
        names.insert(names.index(earlier[-1]) + 1 if earlier else 0, key)
    headings = {name: {**KEYS, **study.headings}[name] for name in names}
    headings |= {name: name for name in found if "\n" in str(name)}  # Those made by ``under``.
    if study.reported is not None:
        added = [name for name in part if name not in study.reported and name not in headings]
        headings |= {name: name for name in added}
    found = found.assign(**{k: found[k].map(title) for k in ("layer", "solver") if k in found})
    found = found.filter(items=list(headings))
    is_empty = (found.isna() | found.isin([""])).all()
    is_dropped = [is_empty[name] and "\n" not in str(name) for name in found]
    return found.drop(columns=found.columns[is_dropped]).rename(columns=headings)


def left_out(table: pd.DataFrame, part: pd.DataFrame, file: str) -> str:
    """A sentence on what is in the CSV file only, or "" if the whole table is shown."""
    said = []
    for key in [key for key in KEYS if key in table]:
        if rest := [str(v) for v in table[key].dropna().unique() if v not in set(part[key])]:
            opening = _PLURALS.get(key, f"the {key}{'s' if len(rest) > 1 else ''} ")
            said.append(opening + listed(rest))
    if len(part) < len(table):
        return f"Only in {file}: {'; '.join(said) or 'further combinations'}."
    return ""
