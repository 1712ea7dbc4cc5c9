"""Opening a result folder to read it, or claiming it to write to it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
from filelock import FileLock, Timeout

from experiments.errors import InputError
from experiments.files.writing import PARTIAL_SUFFIX
from experiments.jobs import Row
from experiments.store.columns import COLUMNS
from experiments.store.environment import environment_id
from experiments.store.journal import Journal, MeasurementJournal, SolveJournal
from experiments.store.manifest import Manifest
from experiments.studies import COMPARE, load_study, study_names

MANIFEST, RUNS, MEASUREMENTS = "manifest.json", "runs.csv", "measurements.jsonl"
FAILURES, HTML_REPORT, MARKDOWN_REPORT = "failures.csv", "report.html", "report.md"
_COMMON_FILES = (RUNS, MEASUREMENTS, FAILURES, HTML_REPORT, MARKDOWN_REPORT, MANIFEST)


class Folder:
    """A manifest and its rows. Everything else in the folder is computed from them."""

    def __init__(self, path: Path, manifest: Manifest | None = None) -> None:
        self.path = path
        self.manifest = manifest or Manifest.load(path / MANIFEST)
        self.solves = SolveJournal(path / RUNS)
        self.measurements = MeasurementJournal(path / MEASUREMENTS)

    def finished_jobs(self) -> dict[str, set[int]]:
        finished: dict[str, set[int]] = {name: set() for name in self.manifest.studies}
        for journal in (self.solves, self.measurements):
            for row in journal:
                finished.setdefault(row["study"], set()).add(row["job"])
        return finished

    def record(self, journal: Journal, row: Row, environment: Row) -> None:
        """Store a row, after the description of the worker that it refers to."""
        workers = self.manifest.workers
        worker = next((name for name, known in workers.items() if known == environment), None)
        if worker is None:
            workers[worker := environment_id(environment)] = environment
            self.manifest.save(self.path / MANIFEST)
        journal.append(row | {"worker": worker})

    def all_solves(self) -> pd.DataFrame:
        frame = pd.DataFrame((tuple(row.values()) for row in self.solves), columns=list(COLUMNS))
        floats = [column for column, kind in COLUMNS.items() if kind is float]
        frame = frame.astype(dict.fromkeys([*floats, "unique"], float) | {"seed": "Int64"})
        return frame.sort_values(["study", "job"], ignore_index=True)

    def all_measurements(self) -> list[Row]:
        """A record per ``Measure`` job, in the order of the jobs."""
        return sorted(self.measurements, key=lambda job: job["job"])


@contextmanager
def claim(path: Path, wanted: Manifest, overwrite: bool) -> Iterator[Folder]:
    """Lock a folder for the experiment ``wanted``, to start it or to carry on with it."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file; --out takes a folder")
    path.mkdir(parents=True, exist_ok=True)
    # The system drops this lock when its process ends, however it ends.
    lock = FileLock(path / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another run is writing to {path}; wait for it to end, or choose another --out"
        ) from None
    try:
        folder = _prepare(path, wanted, overwrite)
        try:
            yield folder
        finally:
            folder.solves.close()
            folder.measurements.close()
    finally:
        lock.release()


def _prepare(path: Path, wanted: Manifest, overwrite: bool) -> Folder:
    ours = _own_files(path)
    for name in _files(wanted.studies):
        if name not in ours and (path / name).exists():
            raise InputError(
                f"{path / name} is not ours to replace; move it or choose another --out"
            )
    for leftover in path.glob(f".*{PARTIAL_SUFFIX}"):
        leftover.unlink()
    if overwrite:
        for name in ours:
            (path / name).unlink(missing_ok=True)

    manifest = wanted
    if ours and not overwrite:
        way_on = "choose another --out, or pass --overwrite to start afresh"
        try:
            manifest = Manifest.load(path / MANIFEST)
        except InputError as error:
            raise InputError(f"{error}; {way_on}") from None
        if difference := manifest.difference(wanted):
            raise InputError(f"{path} holds another experiment: {difference}; {way_on}")
        manifest.absorb(wanted)
    manifest.save(path / MANIFEST)
    folder = Folder(path, manifest)
    folder.solves.create()
    return folder


def _own_files(path: Path) -> list[str]:
    """The names in a folder that earlier runs wrote, the manifest last."""
    with suppress(InputError):
        return _files(Manifest.load(path / MANIFEST).studies)
    # A manifest that is newer, damaged or lost does not say which studies there were.
    for name, sign in ((MANIFEST, b'"format_version"'), (RUNS, b"study,instance,family,n,seed,")):
        with suppress(OSError), (path / name).open("rb") as file:
            if sign in file.read(4096):
                return _files([COMPARE, *study_names()])
    return []


def _files(names: Iterable[str]) -> list[str]:
    studies = [load_study(name) for name in names if name in (COMPARE, *study_names())]
    own = [name for s in studies for name in (s.table_file, s.input_file, *s.figures)]
    return [*own, *_COMMON_FILES]
