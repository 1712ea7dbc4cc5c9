"""Judging another program's answers to an export."""

from os import PathLike
from pathlib import Path

from experiments.files.writing import check_outputs, write_frame
from experiments.judging.check import judge_answers
from experiments.report.console.check import Checked
from experiments.report.terminal import note

VERDICTS = "verdicts.csv"


def check(folder: str | PathLike[str], answers: str | PathLike[str]) -> Checked:
    """Judge a table of objectives against an export, and write its ``verdicts.csv``."""
    path = Path(folder, VERDICTS)
    check_outputs([path], [Path(answers)])
    verdicts, unanswered = judge_answers(Path(folder), Path(answers), note)
    write_frame(path, verdicts)
    return Checked(verdicts, unanswered, path)
