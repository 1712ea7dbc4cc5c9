"""What ``run``, ``compare`` and ``report`` print: the main tables, and then what to do next."""

import re
import shlex
from collections.abc import Sequence

import pandas as pd

from experiments.console import terminal
from experiments.jobs import Row
from experiments.metrics import after_warnings, breakdown, count_verdicts, is_hard, out_of, tally
from experiments.report.codebook import CODEBOOK
from experiments.report.failures import Commands
from experiments.report.formatting import as_rows, as_text, shown
from experiments.report.sections import Section
from experiments.store.folder import FAILURES, HTML_REPORT, RUNS, Folder
from experiments.studies import COMPARE
from experiments.studies.compare import is_users, layers_that_round, users_models

_LINES = 40
"""The most that a comparison prints."""
_STUDY_LINES = 60
"""The most that the studies' tables take together, with what is said of them."""
_PROBLEMS = (
    "(P) maximises tr U over stochastic U with Uᵀq = p; (D) is its dual; (P-Perm) may reorder p."
)
_ROUTE = ["problem", "formulation", "layer", "solver"]
_LONGEST_NAME = 50


def summarize(
    folder: Folder,
    sections: Sequence[Section],
    solved_now: int | None = None,
    reused: int | None = None,
) -> None:
    """Print lines of 100 columns. Only a long path or a wide table makes a line longer."""
    texts = dict.fromkeys(text for section in sections for text in section.caveats)
    caveats = [line for text in texts for line in terminal.bullet(text)]
    ending = [*_first(caveats, 10, "lines"), ""]
    if solved_now is not None:
        ending.append(f"Rows: {solved_now:,} solved now, {reused:,} reused from an earlier run")
    ending += _next_steps(folder, sections)
    is_comparison = [section.study.name for section in sections] == [COMPARE]
    if is_comparison and len(sections[0].solves):
        body = _comparison(sections, _LINES - len(ending))
    else:
        body = _studies(sections, _STUDY_LINES - len(ending))
    for line in (*body, *ending):
        terminal.say(line)


def _first(lines: list[str], room: int, what: str) -> list[str]:
    """As many lines as there is room for, the last of which counts the rest."""
    if len(lines) <= room:
        return lines
    count = max(room - 1, 0)
    return [*lines[:count], f"and {len(lines) - count:,} more {what}, which are in the report"]


def _studies(sections: Sequence[Section], room: int) -> list[str]:
    """The three main tables, a sentence on each other study, and more findings while they fit.

    In a run of three studies or fewer, each gets its table.
    """
    done = [section for section in sections if section.table is not None]
    tabled = [s for s in done if s.has_main_table and (s.is_main or len(sections) <= 3)]
    tables = {section.study.name: _main_table(section) for section in tabled}
    counts = {section.study.name: 1 for section in done}
    totals = _totals(pd.concat([section.solves for section in sections]))

    def block(section: Section) -> list[str]:
        name = section.study.name
        said = " ".join(section.findings[: counts[name]])
        if name not in tables:
            return terminal.bullet(f"{name}: {said or 'see its table.'}")
        title = terminal.wrap(f"{name}: {section.table_caption}")
        return [*title, *tables[name], *(terminal.bullet(said) if said else ()), ""]

    def lines(part: Sequence[Section]) -> list[str]:
        opening = [_PROBLEMS, ""] if any(s.is_main and s.has_main_table for s in part) else []
        return [*opening, *(line for section in part for line in block(section))]

    whole = dict(tables)
    while len(lines(tabled)) > _STUDY_LINES and max(map(len, tables.values())) > 4:
        longest = max(tables, key=lambda name: len(tables[name]))
        shorter = min(len(tables[longest]) - 1, _STUDY_LINES)
        tables[longest] = _first(whole[longest], shorter, "rows")
    for _ in range(max((len(section.findings) for section in done), default=0)):
        for section in done if len(sections) <= 3 else tabled:
            counts[section.study.name] += 1
            if len(lines(done)) + len(totals) > room:
                counts[section.study.name] -= 1
    others = lines([section for section in done if section.study.name not in tables])
    return [*lines(tabled), *others, *([""] if others and totals else []), *totals]


def _main_table(section: Section) -> list[str]:
    columns = as_text(section.main_table)
    header, numeric = [c.heading for c in columns], [c.is_numeric for c in columns]
    rows = as_rows(columns)
    lines = terminal.table_lines(header, rows[:_STUDY_LINES], numeric, fit=True)
    return lines + [""] * (len(rows) - _STUDY_LINES)  # Rows past a screenful are only counted.


def _totals(solves: pd.DataFrame) -> list[str]:
    """How many solves were correct, with those on weights that are hard on purpose apart."""
    counts = count_verdicts(solves, ["family"])
    is_apart = counts["family"].map(is_hard).astype(bool)
    hard, rest = counts[is_apart], counts[~is_apart]
    opening = "With ordinary weights" if len(hard) else "In all"
    said = [f"{opening}, {tally(rest)}."] if len(rest) else []
    if len(hard):
        correct = out_of(hard["correct"].sum(), hard["instances"].sum())
        said.append(f"With weights that are hard on purpose, {correct} solves were correct.")
    return terminal.wrap(" ".join(said)) if said else []


def _comparison(sections: Sequence[Section], room: int) -> list[str]:
    """A row per route, and a row per instance that is the user's own or that failed."""
    solves = sections[0].solves
    shared = [c for c in ("family", "n", "layer", "solver") if solves[c].nunique() == 1]
    about = ", ".join(f"{column} {solves[column].iloc[0]}" for column in shared)
    said = f"{tally(count_verdicts(solves, ['study']))}" + (f"; {about}" if about else "")
    table = sections[0].table
    warnings = " ".join([*layers_that_round(table), *after_warnings(table)])
    own_models = [line for text in users_models(table) for line in terminal.bullet(text)]
    head = [*terminal.wrap(f"{said}. {warnings}")[:6], *_first(own_models, 12, "lines"), ""]
    routes, instances = _table(_by_route(solves, shared)), _table(_by_instance(solves))
    room -= len(head) + bool(instances)
    instances = _first(instances, max(room - len(routes), room // 3), "instances")
    routes = _first(routes, room - len(instances), "rows")
    return [*head, *routes, "", *instances] if instances else [*head, *routes]


def _by_route(solves: pd.DataFrame, shared: list[str]) -> pd.DataFrame:
    keys = [key for key in _ROUTE if key not in shared]
    counts = count_verdicts(
        solves,
        keys,
        gap=("rel_gap", "max"),
        s=("total_s", "median"),
        found=("objective", "first"),
        optimum=("optimum", "first"),
    )
    frame = counts[keys].assign(correct=_correct(counts))
    if solves["instance"].nunique() == 1:
        frame["objective"] = [shown(value, "objective") for value in counts["found"]]
        frame["optimum"] = [shown(value, "optimum") for value in counts["optimum"]]
    else:
        frame["largest gap"] = [f"{gap:.2g}" if pd.notna(gap) else "" for gap in counts["gap"]]
    frame["median time (s)"] = [f"{s:.3g}" if pd.notna(s) else "" for s in counts["s"]]
    return frame.assign(**{"the rest": _rest(counts)})


def _by_instance(solves: pd.DataFrame) -> pd.DataFrame:
    counts = count_verdicts(solves, ["instance", "n"], own=("seed", "count"))
    counts["sound"] = counts["correct"] == counts["instances"]
    counts = counts[~counts["sound"] | (counts["own"] == 0)].sort_values("sound", kind="stable")
    names = [terminal.shorten(name, _LONGEST_NAME) for name in counts["instance"]]
    cells = {"instance": names, "n": counts["n"].astype(str), "correct": _correct(counts)}
    return pd.DataFrame(cells | {"the rest": _rest(counts)})


def _correct(counts: pd.DataFrame) -> list[str]:
    return [f"{r.correct:,}/{r.instances:,}" for r in counts.itertuples()]


def _rest(counts: pd.DataFrame) -> list[str]:
    """What went wrong in each row, for as many rows as a screen can hold."""
    return [breakdown(counts.iloc[[k]]) if k < _LINES else "" for k in range(len(counts))]


def _table(frame: pd.DataFrame) -> list[str]:
    """Lay out a table. If it is too wide, drop the rarer causes, and then the times."""
    frame = frame.loc[:, (frame != "").any()]
    if frame.empty:
        return []
    rows = list(frame.head(_LINES).itertuples(index=False))
    numeric = [name not in (*_ROUTE, "instance", "the rest") for name in frame]
    lines = terminal.table_lines(list(frame), rows, numeric, fit=True)
    if lines != terminal.table_lines(list(frame), rows, numeric):
        if not (brief := frame.replace({"the rest": {r", .*": ", …"}}, regex=True)).equals(frame):
            return _table(brief)
        if "median time (s)" in frame:
            return _table(frame.drop(columns="median time (s)"))
    return lines + [""] * (len(frame) - _LINES)  # Rows past a screenful are only counted.


def _next_steps(folder: Folder, sections: Sequence[Section]) -> list[str]:
    solves = pd.concat([section.solves for section in sections])
    tables = [section.study.table_file for section in sections if section.table is not None]
    tables = ["STUDY.csv for each study"] if len(tables) > 3 else tables
    tables += [RUNS, FAILURES] if (solves["verdict"] != "correct").any() else [RUNS]
    lines = terminal.wrap(f"Tables in {folder.path}: {', '.join([*tables, CODEBOOK])}")[:3]
    lines.append(f"Report: {folder.path / HTML_REPORT}")
    if main := [section for section in sections if section.is_main]:
        if len(main) > 1 and re.search(r"--instances \d\d?\b", main[0].entry.command):
            lines.append("For a larger sample in one study: --instances gaps=10,uniqueness=5000")
        command = shlex.join(["barysimplex", "report", str(folder.path)])
        return [*lines, f"For a paper: {command} --latex --figures pdf"]
    failed = solves[(solves["cause"] != "") & ~is_users(solves)].to_dict("records")
    if failed:
        row = min(failed, key=_weakness_as_a_bug)
        (study,) = (section.study for section in sections if section.study.name == row["study"])
        lines.append(f"To shrink a failure ({row['cause']}) to a bug report:")
        lines += _continued(Commands(folder, study, inside_folder=False).reduce(row))
    return lines


def _weakness_as_a_bug(row: Row) -> tuple[bool, bool, bool, int]:
    """A plain error on a small instance, with no warning before it, makes the best bug report."""
    return row["cause"] == "gave_up", row["cause"] == "superoptimal", bool(row["warning"]), row["n"]


def _continued(command: str) -> list[str]:
    """A command in lines that fit, which a shell joins again."""
    lines = [" "]
    for word in map(shlex.quote, shlex.split(command)):
        longer = f"{lines[-1]} {word}"
        if terminal.shorten(f"{longer} \\") == f"{longer} \\":
            lines[-1] = longer
        else:
            lines[-1:] = [f"{lines[-1]} \\", f"    {word}"]
    return lines
