"""Taking a folder for an experiment, without touching a file that is not ours."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import product
from pathlib import Path

from experiments.errors import InputError
from experiments.files.writing import PARTIAL_SUFFIX
from experiments.store import folder as names
from experiments.store.folder import MANIFEST, RUNS, SCRIPTS, Folder, stored_manifest
from experiments.store.locking import locked
from experiments.store.manifest import FORMAT_VERSION, Manifest, StudyEntry
from experiments.store.paper_files import VECTOR_FORMATS, is_ours
from experiments.studies import COMPARE, load_study, study_names

_REPORTS = (names.FAILURES, names.HTML_REPORT, names.MARKDOWN_REPORT)
_COMMON_FILES = (RUNS, names.MEASUREMENTS, *_REPORTS, MANIFEST)
_ADVICE = "choose another --out, or pass --overwrite to start afresh"


def check_study_name(name: str) -> None:
    """Refuse a user's study whose files would have the names of ours."""
    ours = {file.lower() for file in _files(None)}
    if f"{name}.csv".lower() in ours or name.lower().endswith("-input") or name.startswith("."):
        raise InputError(f"a study cannot be named {name}, which barysimplex uses; rename the file")


def check_claim(path: Path, wanted: Manifest, overwrite: bool) -> Manifest:
    """The manifest that the folder would have with ``wanted`` in it. This writes nothing."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file; --out takes a folder")
    ours = _own_files(path)
    manifest = wanted
    if ours and not overwrite:
        try:
            manifest = Manifest.load(path / MANIFEST)
        except InputError as error:
            raise InputError(f"{error}; {_ADVICE}") from None
        if difference := manifest.difference(wanted):
            raise InputError(f"{path} holds another experiment: {difference}; {_ADVICE}")
        manifest.absorb(wanted)
    for name in _files(manifest):
        if name not in ours and (path / name).exists():
            raise InputError(
                f"{path / name} is not ours to replace; move it or choose another --out"
            )
    return manifest


@contextmanager
def claim(path: Path, wanted: Manifest, overwrite: bool) -> Iterator[Folder]:
    """Lock a folder for the experiment ``wanted``, to start it or to carry on with it."""
    path.mkdir(parents=True, exist_ok=True)
    with locked(path):
        folder = Folder(path, check_claim(path, wanted, overwrite))
        for leftover in path.glob(f".*{PARTIAL_SUFFIX}"):
            leftover.unlink()
        old = _own_files(path) if overwrite else []
        for name, version in paper_files(stored_manifest(path)) if old else ():
            if is_ours(path / name, version):
                (path / name).unlink()
        for name in old:
            (path / name).unlink(missing_ok=True)
        folder.save_manifest()
        try:
            folder.solves.create()
            yield folder
        finally:
            folder.solves.close()
            folder.measurements.close()


def paper_files(manifest: Manifest | None) -> Iterator[tuple[str, int]]:
    """Each name that ``--latex`` or ``--figures`` may write, with the format of its study."""
    for name, entry in _entries(manifest).items():
        version = entry.format_version if entry else FORMAT_VERSION
        yield f"{name}.tex", version
        for figure, kind in product(_figures(name, entry), VECTOR_FORMATS):
            yield str(Path(figure).with_suffix(f".{kind}")), version


def _own_files(path: Path) -> list[str]:
    """The names in a folder that earlier runs wrote, the manifest last."""
    if (manifest := stored_manifest(path)) is not None:
        return _files(manifest)
    # A manifest that is newer, damaged or lost does not say which studies there were.
    for name, sign in ((MANIFEST, b'"format_version"'), (RUNS, b"study,instance,family,n,seed,")):
        with suppress(OSError), (path / name).open("rb") as file:
            if sign in file.read(4096):
                return _files(None)
    return []


def _files(manifest: Manifest | None) -> list[str]:
    """The files of an experiment, or with None those of every built-in study."""
    found = []
    if manifest is not None:
        for name, home in manifest.copy_folders().items():
            found += [f"{SCRIPTS}/{home / path}" for path in manifest.user_files[name].files]
    for name, entry in _entries(manifest).items():
        endings = entry.tables if entry else load_study(name).more_tables
        found += [f"{name}.csv", *(f"{name}-{end}.csv" for end in ("input", *endings))]
        found += _figures(name, entry)
    return [*found, *_COMMON_FILES]


def _entries(manifest: Manifest | None) -> Mapping[str, StudyEntry | None]:
    return manifest.studies if manifest else dict.fromkeys([COMPARE, *study_names()])


def _figures(name: str, entry: StudyEntry | None) -> list[str]:
    if entry and entry.kept:
        return list(entry.kept.captions)
    return list(load_study(name).figures) if name in _entries(None) else []
