"""What ``run`` and ``compare`` do once they know their studies."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd
import typer

from experiments.metrics import count_verdicts
from experiments.report import terminal
from experiments.report.pages import write_pages
from experiments.report.sections import Section, write_sections
from experiments.running.runner import Experiment, Settings
from experiments.store.folder import HTML_REPORT, RUNS, Folder, claim
from experiments.studies import COMPARE
from experiments.study import Study

_MAX_PRINTED_ROWS = 200


def carry_out(
    studies: Sequence[Study], settings: Settings, out: Path, overwrite: bool, strict: bool
) -> None:
    experiment = Experiment(studies, settings, terminal.note)
    manifest = experiment.survey()
    # The backend comes first, so that a scheduler that is down leaves the folder as it was.
    with closing(experiment.backend()) as backend, claim(out, manifest, overwrite) as folder:
        try:
            with terminal.progress() as progress:
                experiment.run(backend, folder, progress)
            sections = present(folder, [study.name for study in studies])
        except (KeyboardInterrupt, OSError):
            again = "the same command without --overwrite" if overwrite else "the same command"
            terminal.note(f"stopped; the finished rows are in {out}, and {again} carries on")
            raise
    if strict and any(len(section.failures) or section.caveats for section in sections):
        raise typer.Exit(1)


def present(folder: Folder, names: Sequence[str]) -> list[Section]:
    """Write the tables and reports of the whole folder, and print those of the named studies."""
    everything = write_sections(folder)
    write_pages(folder, everything)
    sections = [section for section in everything if section.study.name in names]

    if list(names) == [COMPARE] and (table := sections[0].table) is not None:
        _print_comparison(table)
    elif len(solves := pd.concat([section.solves for section in sections])):
        counts = count_verdicts(solves, ["study"], solver_s=("total_s", "sum"))
        terminal.print_frame(counts.rename(columns={"instances": "solves", "solver_s": "seconds"}))
    terminal.say()
    terminal.say_sentences(line for s in sections for line in (*s.findings, *s.caveats))
    terminal.say()
    tables = [s.study.table_file for s in sections if s.table is not None]
    terminal.say(f"Tables in {folder.path}: {', '.join([*tables, RUNS])}")
    terminal.say(f"Report: {folder.path / HTML_REPORT}")
    return sections


def _print_comparison(table: pd.DataFrame) -> None:
    """Whatever all rows share goes into a line above them, to keep the table narrow."""
    shared = [c for c in ("family", "n", "layer", "solver", "instances") if table[c].nunique() == 1]
    terminal.say(", ".join(f"{column} {table[column].iloc[0]}" for column in shared))
    terminal.print_frame(table.drop(columns=shared).head(_MAX_PRINTED_ROWS))
    if len(table) > _MAX_PRINTED_ROWS:
        terminal.say(f"and {len(table) - _MAX_PRINTED_ROWS:,} more rows")
