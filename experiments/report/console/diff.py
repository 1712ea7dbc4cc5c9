"""The one screen on which ``diff`` says what differs between two runs."""

from collections.abc import Sequence

import pandas as pd
from rich.cells import cell_len, set_cell_size

from experiments.judging.diff import NO_DIFFERENCE, Difference
from experiments.report import terminal

_WIDTH = 100
_MAX_SETTINGS, _MAX_MODELS, _MAX_REGRESSIONS = 10, 6, 4
_INCIDENTAL = ("python", "numpy", "scipy", "pandas", "matplotlib", "pot")
_MOVES = ["regressed", "fixed", "changed"]
_NOTABLE_DRIFT = 1.25


def show(found: Difference) -> None:
    _settings(found.settings)
    terminal.say()
    _verdicts(found)
    terminal.say()
    _times(found.times)


def _settings(settings: dict[str, tuple[str, str]]) -> None:
    if not settings:
        terminal.say("The versions, options and hardware are the same.")
        return
    # Changes go before what only one of the runs recorded, or had installed.
    names = sorted(settings, key=lambda name: (not all(settings[name]), name in _INCIDENTAL))
    rows = [(name, *(value or "-" for value in settings[name])) for name in names[:_MAX_SETTINGS]]
    _table(("differs", "old", "new"), rows)
    if rest := names[_MAX_SETTINGS:]:
        terminal.say(_cut(f"and {len(rest)} more: {', '.join(rest)}", _WIDTH))


def _verdicts(found: Difference) -> None:
    counts = found.counts
    old, new = counts.pop("only_old"), counts.pop("only_new")
    parts = ", ".join(f"{counts[change]:,} {change}" for change in (*_MOVES, "same"))
    terminal.say(f"Verdicts of {sum(counts.values()):,} paired solves: {parts}.")
    if old or new:
        terminal.say(f"Not paired: {old:,} only in the old run, {new:,} only in the new.")
    moved = found.pairs[found.pairs["change"].isin(_MOVES)]
    if moved.empty:
        return
    keys = ["solver", "layer", "problem", "formulation"]
    table = moved[keys].assign(**{move: moved["change"] == move for move in _MOVES})
    table = table.groupby(keys, as_index=False).sum().sort_values(_MOVES, ascending=False)
    terminal.say()
    _table([*keys, *_MOVES], table.head(_MAX_MODELS).astype(str).to_numpy().tolist(), numbers=3)
    _more(len(table) - _MAX_MODELS)

    regressed = moved[moved["change"] == "regressed"]
    if len(regressed):
        terminal.say()
        smallest = regressed.sort_values("new_n", kind="stable").head(_MAX_REGRESSIONS)
        rows = [
            [row["instance"], *(row[key] for key in keys), _outcome(row)]
            for row in smallest.to_dict("records")
        ]
        _table(["regressed", *keys, "new verdict"], rows)
        _more(len(regressed) - _MAX_REGRESSIONS)


def _outcome(row: dict[str, str]) -> str:
    return ": ".join(filter(None, (row["new_verdict"], row["new_cause"])))


def _times(times: pd.DataFrame) -> None:
    if times.empty:
        terminal.say("No solve is correct in both runs, so no times are compared.")
        return
    keys = list(times.columns[: times.columns.get_loc("solves")])
    rows = [
        [
            *(row[key] for key in keys),
            row["finding"],
            f"{row['solves']:,}",
            _factor(row["ratio"]),
            "" if pd.isna(row["low"]) else f"{_factor(row['low'])} to {_factor(row['high'])}",
        ]
        for row in times.to_dict("records")
    ]
    _table([*keys, "time", "solves", "new / old", "interval"], rows, numbers=3)
    drifts = times["machine"][times["finding"] != NO_DIFFERENCE]
    if len(drifts) and not 1 / _NOTABLE_DRIFT < (drift := drifts.median()) < _NOTABLE_DRIFT:
        terminal.say(f"Even unchanged work took {_factor(drift)} times as long: check the machine.")


def _factor(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio >= 0.1 else f"{ratio:.2g}"


def _more(count: int) -> None:
    if count > 0:
        terminal.say(f"and {count:,} more; --out lists every solve")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], numbers: int = 0) -> None:
    """The widest columns are cut until it fits. The last ``numbers`` columns align right."""
    rows = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    widths = [min(width, _WIDTH) for width in widths]
    while sum(widths) + 2 * (len(widths) - 1) > _WIDTH:
        widths[widths.index(max(widths))] -= 1
    numeric = [k >= len(header) - numbers for k in range(len(header))]
    terminal.print_table(header, (list(map(_cut, row, widths)) for row in rows), numeric)


def _cut(text: str, width: int) -> str:
    """Without its middle, since names and options tend to differ at their ends."""
    if cell_len(text) <= width:
        return text
    tail = set_cell_size(text[::-1], width // 2)[::-1]
    return f"{set_cell_size(text, (width - 1) // 2)}…{tail}"
