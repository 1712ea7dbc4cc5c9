"""The files that belong to a user's Python file: the neighbours it imports, and its ``DEPENDS``.

Imports are found by reading the source, so those inside functions count, and no code is run.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.machinery import EXTENSION_SUFFIXES, PathFinder
from pathlib import Path, PurePosixPath

MODULE_SUFFIXES = (*EXTENSION_SUFFIXES, ".py")
RESERVED = frozenset(
    {*sys.stdlib_module_names, "closedform", "experiments", "models"}
    | {"cvxpy", "highspy", "linopy", "matplotlib", "numpy", "pandas", "pulp", "pyomo", "scipy"}
)
"""Names that never mean a neighbour, since a user's file and we must share these modules."""

# A file is sent to a worker with every job, so only this much data goes along with its source.
_MAX_CARRIED_BYTES = 5_000_000


@dataclass(frozen=True)
class Companion:
    """A file whose contents count as part of a user's Python file."""

    name: str
    """Its path from the folder of that file, with forward slashes."""
    digest: str
    data: bytes | None = field(default=None, compare=False, repr=False)
    """None if it is too large to carry or lies outside that folder. It must then stay in place."""

    @property
    def is_inside(self) -> bool:
        return PurePosixPath(self.name).parts[0] != ".."


def file_digest(path: Path) -> str | None:
    """The SHA-256 digest of a regular file, or None if there is none to read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


def find_companions(main: Path, source: bytes, depends: Iterable[Path]) -> tuple[Companion, ...]:
    """The files of ``depends``, and each neighbour that ``main`` imports, directly or not."""
    folder, seen = main.parent, {main.stem, *RESERVED}
    waiting = [file for path in depends for file in _files_of(path)]
    found: dict[Path, Companion] = {}
    room = _MAX_CARRIED_BYTES

    def follow_imports(code: bytes) -> None:
        for name in sorted(_imported_names(code) - seen):
            seen.add(name)
            waiting.extend(_module_files(folder, name))

    follow_imports(source)
    for path in waiting:  # It grows as imports are followed.
        if path == main or path in found:
            continue
        name, size = Path(os.path.relpath(path, folder)).as_posix(), path.stat().st_size
        if path.is_relative_to(folder) and (path.suffix == ".py" or size <= room):
            data = path.read_bytes()
            found[path] = Companion(name, hashlib.sha256(data).hexdigest(), data)
            if path.suffix == ".py":
                follow_imports(data)
            else:
                room -= size
        else:
            with path.open("rb") as file:
                found[path] = Companion(name, hashlib.file_digest(file, "sha256").hexdigest())
    return tuple(sorted(found.values(), key=lambda companion: companion.name))


@lru_cache(maxsize=256)
def syntax_nodes(source: bytes) -> tuple[ast.AST, ...]:
    """Every node of a file's syntax tree. A file with a syntax error fails later, when it runs."""
    try:
        return tuple(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return ()


def _imported_names(source: bytes) -> set[str]:
    names = []
    for node in syntax_nodes(source):
        match node:
            case ast.Import(names=aliases):
                names += [alias.name for alias in aliases]
            case ast.ImportFrom(module=str(name), level=0):
                names.append(name)
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name("import_module" | "__import__"),
                args=[ast.Constant(str(name)), *_],
            ):
                names.append(name)
    return {top for name in names if (top := name.partition(".")[0]).isidentifier()}


def _module_files(folder: Path, name: str) -> list[Path]:
    """What ``import name`` finds in a folder, in Python's order. A package is taken whole."""
    package = folder / name
    if not (package / "__init__.py").is_file():
        for suffix in MODULE_SUFFIXES:
            if (module := folder / f"{name}{suffix}").is_file():
                return [module]
        # A folder without __init__.py is a package only if no installed one has its name.
        if not package.is_dir() or getattr(PathFinder.find_spec(name), "origin", None):
            return []
    return [file for file in _files_of(package) if file.name.endswith(MODULE_SUFFIXES)]


def _files_of(path: Path) -> Iterator[Path]:
    """A file itself, or the files below a folder, apart from hidden ones and Python's caches."""
    if not path.is_dir():
        yield path
        return
    for parent, folders, names in os.walk(path):
        folders[:] = sorted(f for f in folders if f != "__pycache__" and not f.startswith("."))
        files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        yield from filter(Path.is_file, files)
