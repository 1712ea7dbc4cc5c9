"""``codebook.csv``: what each column of each of our CSV files in a folder means."""

import csv
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from experiments.errors import Note
from experiments.files.writing import from_text_cell, write_csv

CODEBOOK = "codebook.csv"
UNDESCRIBED = "No meaning is given for this column; a study's file can give one in MEANINGS."
_HEADER = ["file", "column", "meaning"]


def write_codebook(folder: Path, files: Mapping[str, Mapping[str, str]], note: Note) -> None:
    """Describe the columns that these files have. ``files`` holds each one's meanings by column.

    The earlier codebook supplies what is not given: the other files that are still in the folder,
    and the meanings of a user's study, whose script a report does not run.
    """
    path = folder / CODEBOOK
    if path.is_symlink() or (path.exists() and _rows(path, 1) != [_HEADER]):
        note(f"{path} is not our codebook, so it stays as it is; move it to get one")
        return
    known = read_codebook(folder)
    rows = []
    for file in dict.fromkeys([*files, *known]):
        meanings = {**known.get(file, {}), **files.get(file, {})}
        for header in _rows(folder / file, 1) if Path(file).name == file else ():
            rows += [(file, name, meanings.get(name, UNDESCRIBED)) for name in header]
    write_csv(path, _HEADER, [(*key, meaning.replace("`", "")) for *key, meaning in rows])


def read_codebook(folder: Path) -> dict[str, dict[str, str]]:
    """The meanings in a folder's codebook, by file and column. Empty if it has none."""
    found: dict[str, dict[str, str]] = {}
    for file, column, meaning in (row for row in _rows(folder / CODEBOOK)[1:] if len(row) == 3):
        found.setdefault(file, {})[column] = meaning
    return found


def _rows(path: Path, most: int | None = None) -> list[list[str]]:
    """The first rows of a file. A link has none, as it could show a private file."""
    if path.is_symlink() or not path.is_file():
        return []
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        try:
            return [list(map(from_text_cell, row)) for row in islice(csv.reader(file), most)]
        except csv.Error:
            return []
