"""``experiments.check``: judging another solver's answers to an export."""

from os import PathLike

from experiments.api.values import path
from experiments.files.reader import ReadOptions
from experiments.files.writing import check_outputs, write_frame
from experiments.judging.check import judge_answers
from experiments.report.console.check import Checked
from experiments.report.terminal import note

VERDICTS = "verdicts.csv"


def check(
    folder: str | PathLike[str],
    answers: str | PathLike[str],
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Checked:
    """Judge a table of objectives against an export, and write ``verdicts.csv`` in its folder.

    Parameters
    ----------
    folder : path-like
        A folder that ``export`` wrote.
    answers : path-like
        A table with the columns ``file`` and ``objective``, and perhaps ``status`` and ``seconds``.
    sheet, decimal : optional
        How to read ``answers``, as the flags of the same names.

    Returns
    -------
    Checked
        The verdicts, and the files that have no answer.

    Raises
    ------
    ValueError
        If the table cannot be read, or holds an unknown file or status.
    """
    export, table = path(folder, "DIR"), path(answers, "ANSWERS")
    check_outputs([export / VERDICTS], [table])
    reading = ReadOptions(sheet=sheet, decimal=decimal)
    verdicts, unanswered = judge_answers(export, table, reading, note)
    write_frame(export / VERDICTS, verdicts)
    return Checked(verdicts, unanswered, export / VERDICTS)
