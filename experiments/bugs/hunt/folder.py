"""A hunt's folder: ``hunt.json`` says which hunt it is, ``hunt.csv`` has a row per case."""

import csv
import json
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from experiments.errors import InputError
from experiments.files.writing import to_cell, write_text
from experiments.jobs import Row

MANIFEST, TABLE, BUGS = "hunt.json", "hunt.csv", "bugs"
COLUMNS = (
    "case",
    "rows",
    "columns",
    "integers",
    "status",
    "verdict",
    "cause",
    "objective",
    "optimum",
)
_WAY_ON = "choose another --out, or pass --overwrite to start afresh"


def claim(path: Path, wanted: Row, overwrite: bool) -> None:
    """Start the hunt that ``wanted`` describes, or check that it is the one in the folder."""
    if not (path / MANIFEST).exists():
        if taken := [name for name in (TABLE, BUGS) if os.path.lexists(path / name)]:
            raise InputError(f"{path / taken[0]} is not ours; move it, or choose another --out")
    elif overwrite:
        (path / TABLE).unlink(missing_ok=True)
        for report in (path / BUGS).glob("*"):
            if report.name.isdigit():
                shutil.rmtree(report)
    else:
        try:
            stored = dict(json.loads((path / MANIFEST).read_bytes()))
        except (ValueError, TypeError):
            raise InputError(f"{path / MANIFEST} is damaged; {_WAY_ON}") from None
        for name, value in wanted.items():
            if stored.get(name) != value:
                difference = f"its {name} is {stored.get(name)!r}, not {value!r}"
                raise InputError(f"{path} holds another hunt: {difference}; {_WAY_ON}")
    write_text(path / MANIFEST, json.dumps(wanted, indent=2) + "\n")


def stored_rows(path: Path, first: int) -> Iterator[Row]:
    """Read the rows of earlier runs, and cut off one that a crash left half written."""
    with (path / TABLE).open("ab+") as file:
        file.seek(size := 0)
        for number, line in enumerate(file, first - 1):
            if not line.endswith(b"\n"):
                break
            cells = next(csv.reader([line.decode(errors="replace")]))
            if len(cells) != len(COLUMNS) or cells[0] != (str(number) if size else "case"):
                raise InputError(f"{path / TABLE} is damaged at case {number}; {_WAY_ON}")
            if size:
                yield dict(zip(COLUMNS, cells, strict=True)) | {"case": number}
            size += len(line)
        file.truncate(size)
    if not size:
        append(path, dict(zip(COLUMNS, COLUMNS, strict=True)))


def append(path: Path, row: Row) -> None:
    with (path / TABLE).open("a", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(to_cell(row.get(name)) for name in COLUMNS)
