"""A hunt's folder: ``hunt.json`` says which hunt it is, and ``hunt.csv`` has a row per solve."""

import csv
import json
import os
import re
import shutil
from pathlib import Path

from experiments.bugs.hunt.kinds import Kind
from experiments.errors import InputError
from experiments.files.writing import from_text_cell, to_cell, write_csv, write_text
from experiments.jobs import Row

MANIFEST, TABLE, BUGS = "hunt.json", "hunt.csv", "bugs"
LOOSELY_JUDGED = "loosely judged"
"""The manifest's key for the number of leading rows that release 0.3.0 judged."""
COLUMNS = {
    "case": "The case's number. With the seed, it determines the model.",
    "rows": "The number of the model's constraints.",
    "columns": "The number of its variables.",
    "integers": "The number of its integer variables.",
    "status": "What the solver claimed.",
    "verdict": "What we make of the answer. One that is not correct and has no cause is undecided.",
    "cause": "The fault, or empty if there is none.",
    "objective": "The objective of the solver's point, in the model's own units.",
    "optimum": "The proved optimum, or empty if the model is infeasible or unbounded.",
    "kind": f"What was asked of the case: {', '.join(Kind)}.",
    "group": "A text that faults share if they look like one bug: cause, cure and warning.",
    "message": "What the solver said, or the text of an exception, unless the answer is correct.",
}
_FIRST_COLUMNS = list(COLUMNS)[:9]
_WAY_ON = "choose another --out, or pass --overwrite to start afresh"


def is_hunt(path: Path) -> bool:
    return (path / MANIFEST).is_file()


def report_folder(path: Path, row: Row) -> Path:
    """Where the report of a row's fault belongs."""
    prefix = "" if row["kind"] == Kind.OPTIMUM else f"{row['kind']}-"
    return path / BUGS / f"{prefix}{row['case']}"


def read_hunt(path: Path, way_on: str = "restore it") -> tuple[Row, list[Row]]:
    """The manifest and the rows of a hunt of any release, without a row that is half written."""
    try:
        manifest = dict(json.loads((path / MANIFEST).read_bytes()))
    except (ValueError, TypeError):
        raise InputError(f"{path / MANIFEST} is damaged; {way_on}") from None
    data = (path / TABLE).read_bytes() if (path / TABLE).exists() else b""
    whole_lines = data.decode("utf-8-sig", errors="replace").split("\n")[:-1]
    header, *lines = list(csv.reader(whole_lines)) or [list(COLUMNS)]
    if header not in (list(COLUMNS), _FIRST_COLUMNS):
        raise InputError(f"{path / TABLE} does not have the columns of a hunt; {way_on}")
    rows: dict[tuple[int, Kind], Row] = {}
    for number, cells in enumerate(lines, 2):
        try:
            row: Row = dict(zip(header, map(from_text_cell, cells), strict=True))
            key = int(row["case"]), Kind(row.get("kind", Kind.OPTIMUM))
        except ValueError:
            raise InputError(f"{path / TABLE} is damaged at line {number}; {way_on}") from None
        rows[key] = {"group": row["cause"], "message": "", **row, "case": key[0], "kind": key[1]}
    if header == _FIRST_COLUMNS:
        manifest[LOOSELY_JUDGED] = len(rows)
    return manifest, list(rows.values())


def claim(path: Path, wanted: Row, overwrite: bool) -> tuple[Row, list[Row]]:
    """Start the hunt that ``wanted`` describes, or resume it. Returns what ``read_hunt`` would."""
    manifest, rows = wanted, list[Row]()
    if not is_hunt(path):
        if taken := [name for name in (TABLE, BUGS) if os.path.lexists(path / name)]:
            raise InputError(f"{path / taken[0]} is not ours; move it, or choose another --out")
    elif overwrite:
        (path / TABLE).unlink(missing_ok=True)
        for report in (path / BUGS).glob("*"):
            if re.fullmatch(rf"(({'|'.join(Kind)})-)?\d+", report.name):
                shutil.rmtree(report)
    else:
        manifest, rows = read_hunt(path, _WAY_ON)
        for name, value in wanted.items():
            if manifest.get(name) != value:
                difference = f"its {name} is {manifest.get(name)!r}, not {value!r}"
                raise InputError(f"{path} holds another hunt: {difference}; {_WAY_ON}")
    write_text(path / MANIFEST, json.dumps(manifest, indent=2) + "\n")
    write_csv(path / TABLE, list(COLUMNS), map(_cells, rows))
    return manifest, rows


def append(path: Path, row: Row) -> None:
    with (path / TABLE).open("a", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(to_cell, _cells(row)))


def _cells(row: Row) -> list[object]:
    """A row stays on one line, so that one which is half written can be told."""
    one_line = row | {"message": " ".join(row.get("message", "").replace("\0", "").split())}
    return [one_line.get(name) for name in COLUMNS]
