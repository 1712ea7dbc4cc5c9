"""A result folder: a manifest and its rows."""

import json
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import filterfalse
from pathlib import Path

import pandas as pd

from experiments.compat.rows import is_lost
from experiments.errors import InputError
from experiments.files.writing import from_text_cell, replacing, write_text
from experiments.jobs import Row
from experiments.store.environment import Environment, environment_id
from experiments.store.journal import COLUMNS, Journal, SolveJournal
from experiments.store.manifest import FORMAT_VERSION, Manifest, Role
from models.user_files.script import Script

MANIFEST, RUNS, MEASUREMENTS = "manifest.json", "runs.csv", "measurements.jsonl"
FAILURES, HTML_REPORT, MARKDOWN_REPORT = "failures.csv", "report.html", "report.md"
SCRIPTS = "scripts"
"""The subfolder for copies of users' files, where Python cannot import one by accident."""


class Folder:
    """The manifest and the rows, from which everything else in the folder is computed."""

    def __init__(self, path: Path, manifest: Manifest | None = None) -> None:
        self.path = path
        self.manifest = manifest or Manifest.load(path / MANIFEST)
        self.solves = SolveJournal(path / RUNS)
        self.measurements = Journal(path / MEASUREMENTS)
        self.originals: dict[tuple[Role, str], Path] = {}
        """Where this run found each user's file or executable. No file records these paths."""

    def save_manifest(self) -> None:
        self.manifest.format_version = FORMAT_VERSION
        write_text(self.path / MANIFEST, json.dumps(self.manifest.as_json(), indent=2) + "\n")

    def finished_jobs(self) -> dict[str, set[int]]:
        """The numbers of the jobs that are stored, by study."""
        finished: dict[str, set[int]] = {name: set() for name in self.manifest.studies}
        for journal in (self.solves, self.all_measurements()):
            for row in journal:
                finished.setdefault(row["study"], set()).add(row["job"])
        return finished

    def record(self, journal: Journal, row: Row, environment: Environment) -> None:
        """Store a row, after the description of the worker that it refers to."""
        workers = self.manifest.workers
        worker = next((name for name, known in workers.items() if known == environment), None)
        if worker is None:
            workers[worker := environment_id(environment)] = environment
            self.save_manifest()
        journal.append(row | {"worker": worker})

    def save_copy(self, script: Script) -> None:
        """Copy a user's file that the manifest lists, with its companions, into ``scripts/``."""
        home = self.path / SCRIPTS / self.manifest.copy_folders()[script.file_name]
        for name, data in script.contents.items():
            with replacing(home / name) as scratch:
                scratch.write_bytes(data)

    def holds(self, name: str) -> bool:
        """Whether it has this file. A link does not count, as it could show a private file."""
        return (self.path / name).is_file() and not (self.path / name).is_symlink()

    def all_solves(self) -> pd.DataFrame:
        """``runs.csv`` in the order of the jobs, with the columns of the current format."""
        frame = pd.DataFrame((tuple(row.values()) for row in self.solves), columns=list(COLUMNS))
        floats = [column for column, kind in COLUMNS.items() if kind is float]
        types = dict.fromkeys([*floats, "unique", "iterations", "rounds", "model_at_fault"], float)
        # Beside a missing seed, pandas has rounded the others to floats, so read them again.
        if frame["seed"].dtype == float:
            frame["seed"] = pd.array([row["seed"] for row in self.solves], dtype="Int64")
        frame = frame.astype(types | {"seed": "Int64"})
        return frame.sort_values(["study", "job"], ignore_index=True)

    def all_measurements(self) -> list[Row]:
        """A record per job that gave no row of ``runs.csv``, in the order of the jobs."""
        return sorted(filterfalse(is_lost, self.measurements), key=lambda job: job["job"])

    def stored_table(self, name: str, text_columns: Sequence[str]) -> pd.DataFrame | None:
        """The table that a user's study wrote earlier, or None if there is none."""
        if not self.holds(name):
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # pandas 3.1 is exact without float_precision.
                header = pd.read_csv(self.path / name, nrows=0)
                table = pd.read_csv(
                    self.path / name,
                    converters=dict.fromkeys(text_columns, from_text_cell),
                    keep_default_na=False,
                    na_values={column: [""] for column in header if column not in text_columns},
                    float_precision="round_trip",
                )
        except pd.errors.EmptyDataError:
            return pd.DataFrame()
        except ValueError as error:
            raise InputError(f"{self.path / name} is damaged ({error})") from None
        return table.rename(columns=from_text_cell)


def stored_manifest(path: Path) -> Manifest | None:
    """The manifest of a folder, or None if it has none that can be read."""
    with suppress(InputError, OSError):
        return Manifest.load(path / MANIFEST)
    return None
