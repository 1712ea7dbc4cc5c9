"""A user's own build of highs, scip, cbc or glpsol, as a solver."""

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from models.answer import Result
from models.engine import Engine, Requirement
from models.errors import MachineError, ModelError
from models.executables import process
from models.executables.cbc import Cbc
from models.executables.command_line import CommandLine
from models.executables.glpsol import Glpsol
from models.executables.highs import Highs
from models.executables.scip import Scip
from models.lp import Program
from models.options import Options
from models.user_files.companions import file_digest

COMMAND_LINES: dict[str, CommandLine] = {
    "highs": Highs("highs"),
    "scip": Scip("scip"),
    "cbc": Cbc("cbc"),
    "glpk": Glpsol("glpsol"),
}

_NAMED = re.compile(r"(\w[\w.+-]*)=(.+)", re.DOTALL)
_HAS_SOLVE = rb"(?m)\bdef solve\(|^\s*solve\b *[=:,]|\bimport .*(\bsolve\b|\*)"
# These make the dynamic loaders of Linux and macOS print every file that they load, also in the
# processes that a wrapper script starts.
_TRACING = {"LD_DEBUG": "libs", "DYLD_PRINT_LIBRARIES": "1"}
_TRACE_LINE = r"^(?: *\d+:(?:\t.*)?|dyld\[\d+\]: .*)\n"
_LOADED = r"(?:(initialize program): |calling init: |^dyld\[\d+\]: <.*> )(/.+)"
_SYSTEM_PREFIXES = ("/", "/usr")


@dataclass(frozen=True)
class Executable:
    """A build of a solver, as a value that can be sent to a worker. The file is never copied.

    Its ``repr`` goes into the digests of jobs, so it holds only the name and the digest.
    """

    name: str
    """What the rows call it."""
    digest: str
    """The SHA-256 of the file, and of the parts of the build that it loads."""
    engine: str = field(repr=False)
    """A key of ``COMMAND_LINES``."""
    version: str = field(repr=False)
    path: Path = field(repr=False)

    @classmethod
    def read(cls, given: str | os.PathLike[str]) -> "Executable":
        """Run ``PATH`` or ``NAME=PATH`` once to see what it is, or raise ``ModelError``."""
        name, path = _split(given)
        found = _inspect(path)
        return replace(found, name=name or found.name)

    def verify(self) -> None:
        """Raise ``MachineError`` unless the path holds this very build, here and now."""
        try:
            found = _inspect(self.path)
        except ModelError as error:
            raise MachineError(
                f"{self.name}: {error}. Every machine of a run needs the same build at that path"
            ) from None
        if found.digest != self.digest:
            raise MachineError(
                f"{self.name}: {self.path} has the digest {found.digest[:12]}, and the run began "
                f"with {self.digest[:12]}; it was rebuilt, or this machine has another build"
            )


def names_executable(given: str | os.PathLike[str]) -> bool:
    """Whether a solver that is given by its path is an executable, and not a solver file.

    Nothing is run. Either may be text, and may end in ``.py`` or not. Text is a solver file if it
    has a ``solve``, or if it lacks the marks of a script: a first line ``#!`` and the right to be
    run. One mark is enough, unless it ends in ``.py``.
    """
    name, path = _split(given)
    try:
        with path.open("rb") as file:
            start = file.read(2**20)
    except OSError:
        return path.suffix != ".py"
    marks = start.startswith(b"#!"), os.access(path, os.X_OK)
    if path.suffix == ".py":
        return all(marks) and not re.search(_HAS_SOLVE, start)
    return bool(name) or b"\0" in start or (any(marks) and not re.search(_HAS_SOLVE, start))


@cache
def engine_of(executable: Executable, built_in: Engine) -> Engine:
    """The engine that runs an executable, with the cures and limits of the built-in one."""
    path = str(executable.path)
    command_line = type(COMMAND_LINES[executable.engine])(path)

    def solve(program: Program, options: Options, time_limit: float | None) -> Result:
        executable.verify()
        try:
            return command_line.solve(program, options, time_limit)
        finally:
            executable.verify()  # A build that is replaced while it runs may answer wrongly.

    def version() -> str:
        executable.verify()
        return executable.version

    return replace(
        built_in,
        name=executable.name,
        description=f"{executable.engine} {executable.version}, as an executable",
        solve=solve,
        version=version,
        duals=command_line.gives_duals,
        needs=Requirement(path, f"the same build at {path}", is_executable=True),
        settings={},
        best_setting="",
        routes={},
        check_option=command_line.check_option,
        check_request=lambda request: None,
    )


def _split(given: str | os.PathLike[str]) -> tuple[str, Path]:
    """The name, which may be empty, and the absolute path."""
    name, text = "", os.fspath(given)
    if isinstance(given, str) and not Path(text).exists() and (named := _NAMED.fullmatch(text)):
        name, text = named.groups()
        if Path(text).name == text and not Path(text).exists():
            text = shutil.which(text) or text
    return name, Path(text).expanduser().absolute()


# Each build that has been seen, with its files and their stamps at that time.
_inspected: dict[Path, tuple[Executable, tuple[Path, ...], list[tuple[int, ...]]]] = {}


def _inspect(path: Path) -> Executable:
    """What is at a path. It is run and read again only if one of its files has changed."""
    if path in _inspected:
        found, files, stamps = _inspected[path]
        if _stamps(files) == stamps:
            return found
    traced = _ask_version(path)
    output = re.sub(_TRACE_LINE, "", traced, flags=re.MULTILINE)
    for engine, command_line in COMMAND_LINES.items():
        if version := re.search(command_line.VERSION_PATTERN, output, re.MULTILINE):
            files = _files_of(path, traced, command_line.LIBRARIES)
            stamps = _stamps(files)
            found = Executable(f"{engine}-local", _digest(files), engine, version[1], path)
            _inspected[path] = found, files, stamps
            return found
    if "error while loading shared libraries" in output or "Library not loaded" in output:
        raise ModelError(
            f"cannot run {path}{process.last_words(output)}; "
            "set LD_LIBRARY_PATH, or give a script that sets it and runs the solver"
        )
    answer = output.strip().partition("\n")[0][:100]
    raise ModelError(
        f"{path} is not highs, scip, cbc or glpsol: it answers --version with {answer!r}. "
        "For another solver, write a solver file"
    )


def _ask_version(path: Path) -> str:
    if not path.is_file():
        raise ModelError(
            f"cannot run {path}: {'it is a folder' if path.is_dir() else 'no such file'}"
        )
    if not os.access(path, os.X_OK):
        raise ModelError(f"{path} is not executable; run chmod +x on it, if it is a solver")
    with process.scratch() as folder:
        try:
            return process.capture([str(path), "--version"], folder, environment=_TRACING).stdout
        except subprocess.TimeoutExpired as error:
            raise ModelError(f"{path} did not answer --version in {error.timeout:g} s") from None
        except OSError as error:
            raise ModelError(f"cannot run {path}: {_why_not_started(path, error)}") from None


def _why_not_started(path: Path, error: OSError) -> str:
    """Of a script that it cannot start, the system says only "no such file" or "format error"."""
    with suppress(OSError), path.open("rb") as file:
        first = file.readline(1024)
        if first.startswith(b"#!") and first.endswith(b"\r\n"):
            return "its lines end as on Windows (CRLF); save it with LF line ends"
        if first.startswith(b"#!"):
            return f"its first line is {first.decode(errors='replace').strip()}: {error.strerror}"
        if b"\0" not in first:
            return "a script needs a first line such as #!/bin/sh, and a solver file a solve()"
    return str(error.strerror)


def _files_of(path: Path, trace: str, libraries: str) -> tuple[Path, ...]:
    """The executable, and whatever it loads from its own tree or under the engine's name.

    The tree of ``build/bin/highs`` is ``build``, and that of ``build/highs`` is too. If the
    executable is a script, the last one that it starts is taken for the solver.
    """
    lines = re.findall(_LOADED, trace, re.MULTILINE)
    loaded = {Path(file).resolve() for _, file in lines}
    solver = [path, *(Path(file) for started, file in lines if started)][-1].resolve()
    tree = solver.parent.parent if solver.parent.name == "bin" else solver.parent
    # Windows traces nothing, and looks for libraries beside the executable.
    beside = set(solver.parent.glob("*.dll") if solver.suffix.lower() == ".exe" else ())
    own = {solver} | {f for f in loaded | beside if re.match(f"(?i)(lib)?({libraries})", f.name)}
    if str(tree) not in _SYSTEM_PREFIXES:
        own |= {file for file in loaded if tree in file.parents}
    return path, *sorted(file for file in own - {path.resolve()} if file.is_file())


def _stamps(files: Iterable[Path]) -> list[tuple[int, ...]]:
    try:
        return [(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in map(Path.stat, files)]
    except OSError:
        return []


def _digest(files: Iterable[Path]) -> str:
    """It depends on the files' contents alone, so a build keeps it when it is moved."""
    digests = []
    for path in files:
        if (digest := file_digest(path)) is None:
            raise ModelError(f"cannot read {path}, which is part of the build")
        digests.append(bytes.fromhex(digest))
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest()
