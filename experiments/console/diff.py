"""The one screen on which ``diff`` says what differs between two runs or two hunts."""

from collections.abc import Sequence

import pandas as pd

from experiments.console import terminal
from experiments.judging.diff import NO_DIFFERENCE, STILL_CORRECT, Difference, HuntDifference

_MAX_SETTINGS, _MAX_MODELS, _MAX_REGRESSIONS = 8, 5, 4
_INCIDENTAL = ("python", "numpy", "scipy", "pandas", "matplotlib", "pot")
_MOVES = ["regressed", "fixed", "changed"]
_NOTABLE_DRIFT = 1.25


def show(found: Difference) -> None:
    _settings(found.settings)
    terminal.say()
    _verdicts(found)
    if isinstance(found, HuntDifference):
        _cases(found)
        return
    _models(found.pairs[found.pairs["change"].isin(_MOVES)])
    terminal.say()
    _times(found.times)
    _iterations(found.iterations)


def _settings(settings: dict[str, tuple[str, str]]) -> None:
    if not settings:
        terminal.say("The settings and versions that the folders record are the same.")
        return
    # Changes go before what only one of the runs recorded, or had installed.
    names = sorted(settings, key=lambda name: (not all(settings[name]), name in _INCIDENTAL))
    rows = [(name, *(value or "-" for value in settings[name])) for name in names[:_MAX_SETTINGS]]
    _table(("differs", "old", "new"), rows)
    if rest := names[_MAX_SETTINGS:]:
        terminal.say(terminal.shorten(f"and {len(rest)} more: {', '.join(rest)}"))


def _verdicts(found: Difference) -> None:
    counts = found.counts
    old, new = counts.pop("only_old"), counts.pop("only_new")
    parts = ", ".join(f"{counts[change]:,} {change}" for change in (*_MOVES, "same"))
    terminal.say(f"Verdicts of {sum(counts.values()):,} paired solves: {parts}.")
    alarms = found.alarms
    bad = "a fault" if isinstance(found, HuntDifference) else "a false optimum or a crash"
    terminal.say(f"worse: {alarms['worse']:,} became {bad}.")
    terminal.say(f"duals: {alarms['duals']:,} went from right duals to wrong ones or none.")
    terminal.say(f"missing: {old:,} only in the old run (and {new:,} only in the new).")
    if found.decides_nothing:
        terminal.say("undecided: no answer in the new run is either correct or provably wrong.")
        return
    still, were = found.still_correct
    too_few = f", which is under {STILL_CORRECT:.0%}" if alarms["undecided"] else ""
    lost = were - still - counts["regressed"]
    terminal.say(
        f"undecided: {lost:,}; of {were:,} that were correct, {still:,} still are{too_few}."
    )


def _cases(found: HuntDifference) -> None:
    if loose := found.loosely_judged:
        terminal.say(f"An earlier release judged {loose:,} rows of the old hunt more loosely.")
        terminal.say("It passed some wrong answers, so a fault that looks new may be an old one.")
    regressed = found.pairs[found.pairs["change"] == "regressed"]
    if regressed.empty:
        return
    rows = regressed[["case", "kind", "new_group"]].head(_MAX_MODELS).astype(str)
    terminal.say()
    _table(["regressed case", "kind", "new fault"], rows.to_numpy().tolist())
    _more(len(regressed) - _MAX_MODELS)
    terminal.say(f"To run them again: {found.command}")


def _models(moved: pd.DataFrame) -> None:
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
    _table([*keys, "time", "solves", "new / old", "heuristic interval"], rows, numbers=3)
    drifts = times["machine"][times["finding"] != NO_DIFFERENCE]
    if len(drifts) and not 1 / _NOTABLE_DRIFT < (drift := drifts.median()) < _NOTABLE_DRIFT:
        terminal.say(f"Even unchanged work took {_factor(drift)} times as long: check the machine.")


def _iterations(ratios: pd.DataFrame) -> None:
    if ratios.empty:
        terminal.say("iterations: no solve is correct and has a count in both runs.")
        return
    worst = ratios.sort_values(["more", "ratio"]).iloc[-1]
    found = "significantly more" if worst["more"] else "no significant rise of over 1.2 times"
    ratio = f"new / old is up to {_factor(worst['ratio'])}"
    where = f"{worst['solver']}, {worst['model']}, {worst['solves']:,} solves"
    print(*terminal.wrap(f"iterations: {found}; {ratio} ({where})."), sep="\n")


def _factor(ratio: float) -> str:
    return f"{ratio:.2f}" if ratio >= 0.1 else f"{ratio:.2g}"


def _more(count: int) -> None:
    if count > 0:
        terminal.say(f"and {count:,} more; --out lists every solve")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], numbers: int = 0) -> None:
    """The last so many columns hold numbers."""
    numeric = [k >= len(header) - numbers for k in range(len(header))]
    print(*terminal.table_lines(header, rows, numeric, fit=True), sep="\n")
