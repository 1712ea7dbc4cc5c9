"""What ``run``, ``compare`` and ``report`` print: the main tables, and then what to do next."""

import re
from collections.abc import Sequence
from itertools import groupby

import pandas as pd
from rich.cells import cell_len

from experiments.console import terminal
from experiments.jobs import Row
from experiments.metrics import (
    after_warnings,
    breakdown,
    count_verdicts,
    is_hard,
    layers_that_round,
    out_of,
    tally,
)
from experiments.report.codebook import CODEBOOK
from experiments.report.failures import Commands
from experiments.report.formatting import as_rows
from experiments.report.sections import Section
from experiments.store.commandline import continued, shell_join
from experiments.store.folder import FAILURES, HTML_REPORT, RUNS, Folder
from experiments.studies import COMPARE
from experiments.studies.compare import is_users, users_models

_SCREEN = 60
"""Findings past the first are printed while they fit into so many lines."""
_MOST_ROWS = 60
"""Of a table whose rows the command did not name one by one."""
_PROBLEMS = (
    "(P) maximises tr U over stochastic U with Uᵀq = p; (D) is its dual; (P-Perm) may reorder p."
)
_ROUTE = ["problem", "formulation", "layer", "solver"]
_LONGEST_NAME = 40
_MOST_INSTANCES = 12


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
    if is_comparison and sections[0].table is not None:
        body = _comparison(sections[0])
    else:
        body = _studies(sections, _SCREEN - len(ending))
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

    for _ in range(max((len(section.findings) for section in done), default=0)):
        for section in done if len(sections) <= 3 else tabled:
            counts[section.study.name] += 1
            if len(lines(done)) + len(totals) > room:
                counts[section.study.name] -= 1
    others = lines([section for section in done if section.study.name not in tables])
    return [*lines(tabled), *others, *([""] if others and totals else []), *totals]


def _main_table(section: Section) -> list[str]:
    """The main table under its headings. A group's heading ends where its last column does."""
    is_named = section.rows.named and section.solves["seed"].notna().all()
    routes = len(section.solves.drop_duplicates(_ROUTE))
    count, most = len(section.columns[0].cells), None if is_named else max(_MOST_ROWS, routes)
    columns = [
        c._replace(
            cells=[
                t if c.is_numeric else terminal.shorten(t, _LONGEST_NAME) for t in c.cells[:most]
            ]
        )
        for c in section.columns
    ]
    headings, above = [], []
    for group, run in groupby(columns, key=lambda column: column.group):
        members = list(run)
        widths = [max(map(cell_len, (c.heading, *c.cells))) for c in members]
        span = sum(widths) + 2 * (len(widths) - 1)
        first = members[0].heading
        headings += [
            first.rjust(widths[0] + cell_len(group) - span),
            *(c.heading for c in members[1:]),
        ]
        above.append(group.rjust(span))
    lines = terminal.table_lines(headings, as_rows(columns), [c.is_numeric for c in columns])
    rest = (
        [f"and {count - most:,} more rows, which are in the report"]
        if most and count > most
        else []
    )
    return [*filter(None, ["  ".join(above).rstrip()]), *lines, *rest]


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


def _comparison(section: Section) -> list[str]:
    """The main table, and a row per instance that is the user's own or that failed."""
    table, _ = section.shown
    said = [f"{tally(table)}.", *layers_that_round(table), *after_warnings(table)]
    own_models = [line for text in users_models(table) for line in terminal.bullet(text)]
    lines = [*terminal.wrap(" ".join(said))[:6], *_first(own_models, 12, "lines"), ""]
    lines += [*terminal.wrap(section.table_caption)[:6], *_main_table(section)]
    instances = _by_instance(section.solves)
    return [*lines, "", *instances] if instances else lines


def _by_instance(solves: pd.DataFrame) -> list[str]:
    counts = count_verdicts(solves, ["instance", "n"], own=("seed", "count"))
    counts["sound"] = counts["correct"] == counts["instances"]
    counts = counts[~counts["sound"] | (counts["own"] == 0)].sort_values("sound", kind="stable")
    if counts.empty:
        return []
    rows = [
        (
            row.instance,
            f"{row.n:,}",
            out_of(row.correct, row.instances),
            breakdown(counts.loc[[row.Index]]),
        )
        for row in counts.head(_MOST_INSTANCES).itertuples()
    ]
    header = ["Instance", "n", "Correct", "" if counts["sound"].all() else "The rest"]
    lines = terminal.table_lines(header, rows, [False, True, True, False], fit=True)
    rest = len(counts) - len(rows)
    return [*lines, f"and {rest:,} more instances, which are in {RUNS}"] if rest else lines


def _next_steps(folder: Folder, sections: Sequence[Section]) -> list[str]:
    solves = pd.concat([section.solves for section in sections])
    done = [section for section in sections if section.table is not None]
    tables = ["STUDY.csv for each study"] if len(done) > 3 else [s.study.table_file for s in done]
    tables += [name for section in done for name in section.more_files]
    tables += [RUNS, FAILURES] if (solves["verdict"] != "correct").any() else [RUNS]
    lines = terminal.wrap(f"Tables in {folder.path}: {', '.join([*tables, CODEBOOK])}")[:4]
    lines.append(f"Report: {folder.path / HTML_REPORT}")
    if main := [section for section in sections if section.is_main]:
        if len(main) > 1 and re.search(r"--instances \d\d?\b", main[0].entry.command):
            lines.append("For a larger sample, in a new --out: --instances gaps=10,uniqueness=5000")
        command = shell_join(["barysimplex", "report", str(folder.path)])
        return [*lines, f"For a paper: {command} --latex --figures pdf"]
    failed = solves[(solves["cause"] != "") & ~is_users(solves)].to_dict("records")
    if failed:
        row = min(failed, key=_weakness_as_a_bug)
        (study,) = (section.study for section in sections if section.study.name == row["study"])
        lines.append(f"To shrink a failure ({row['cause']}) to a bug report:")
        lines += continued(Commands(folder, study, inside_folder=False).reduce(row))
    return lines


def _weakness_as_a_bug(row: Row) -> tuple[bool, bool, bool, int]:
    """A plain error on a small instance, with no warning before it, makes the best bug report."""
    return row["cause"] == "gave_up", row["cause"] == "superoptimal", bool(row["warning"]), row["n"]
