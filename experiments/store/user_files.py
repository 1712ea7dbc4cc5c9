"""Recording where a user's files and executables are, and naming them again in a command."""

import os
from pathlib import Path

from experiments.store.folder import SCRIPTS, Folder
from experiments.store.manifest import Role
from models.user_files.companions import file_digest

_FROM_RESULTS, _FROM_COMMAND = "from_result_folder", "from_working_folder"


def relative_paths(file: Path, out: Path | None) -> dict[str, str]:
    """The paths to a file that a result may hold, since they say nothing of the machine.

    Such a path names no folder above both the working folder and the result folder.
    """
    file, here, found = file.parent.resolve() / file.name, Path.cwd(), {}
    is_below_here = file.is_relative_to(here) and here != here.parent
    if is_below_here:
        found[_FROM_COMMAND] = file.relative_to(here).as_posix()
    if out is not None:
        out = out.resolve()
        is_in_line = out.is_relative_to(file.parent) or file.is_relative_to(out)
        if is_in_line or (is_below_here and out.is_relative_to(here)):
            found[_FROM_RESULTS] = Path(os.path.relpath(file, out)).as_posix()
    return found


def argument(
    folder: Folder, role: Role, name: str, start: Path | None = None, original: bool = True
) -> str:
    """How to give the solver, formulation or family of a row on a command line.

    A user's file is named by its ``original`` while that is unchanged, since it may read data from
    beside itself, and otherwise by its copy in ``scripts/``. ``start`` is None for a command that
    is printed, and the folder's path for one in a result file, which holds no path of this machine.
    """
    manifest = folder.manifest
    if role == "solver" and (executable := manifest.executables.get(name)):
        places = _places(folder, (role, name), executable.found_at, start)
        path = next((shown for real, shown in places if real.is_file()), None)
        return f"{name}={_as_path(path or Path(executable.file))}"
    if name not in manifest.files_with_role(role):
        return name
    file = manifest.user_files[file_name := f"{name}.py"]
    for real, shown in _places(folder, (role, name), file.found_at, start) if original else ():
        digests = {path: file_digest(real.parent / path) for path in file.files}
        if real.name == file_name and digests == file.files:
            return _as_path(shown)
    home = folder.path if start is None else Path()
    return _as_path(home / SCRIPTS / manifest.copy_folders()[file_name] / file_name)


def _places(
    folder: Folder, key: tuple[Role, str], found_at: dict[str, str], start: Path | None
) -> list[tuple[Path, Path]]:
    """Where the original may be: each as a path from here, and as the command would show it."""
    recorded = [Path(found_at[_FROM_RESULTS])] if _FROM_RESULTS in found_at else []
    if start is not None:
        return [(folder.path / path, path) for path in recorded]
    paths = [folder.originals[key]] if key in folder.originals else []
    paths += [Path(os.path.normpath(folder.path.resolve() / path)) for path in recorded]
    paths += [Path(found_at[_FROM_COMMAND])] if _FROM_COMMAND in found_at else []
    here = Path.cwd()
    return [(p, p.relative_to(here) if p.is_relative_to(here) else p) for p in paths]


def _as_path(path: Path) -> str:
    """Text that cannot be taken for a name or a flag."""
    text = path.as_posix()
    return text if "/" in text and not text.startswith("-") else f"./{text}"
