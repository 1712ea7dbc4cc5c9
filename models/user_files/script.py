"""A user's Python file, as a value that can be sent to another process or machine."""

import ast
import atexit
import hashlib
import linecache
import os
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.util import decode_source
from pathlib import Path, PurePosixPath
from types import ModuleType
from weakref import WeakValueDictionary

from models.errors import ScriptError
from models.user_files.companions import Companion, file_digest, find_companions, syntax_nodes
from models.user_files.importing import Modules

# A study may name one file in each of a million jobs, and they should share its contents.
_already_read: "WeakValueDictionary[tuple[Path, str], Script]" = WeakValueDictionary()


@dataclass(frozen=True, repr=False)
class Script:
    """A user's solver, formulation, family or study, with the files that belong to it.

    Two are equal if their names and all their contents are.
    """

    name: str
    """The file's name without ``.py``."""
    source: str
    path: Path = field(compare=False)
    """Where it was read. The file need not be there any more."""
    data: bytes = b""
    """The file byte for byte, which is ``source`` in UTF-8 unless given."""
    companions: tuple[Companion, ...] = ()
    """The neighbours that it imports, and the files that it lists in ``DEPENDS``."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", self.data or self.source.encode())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Script":
        """Read a file and its companions. It is run only if it computes its ``DEPENDS``."""
        file = Path(path).expanduser().absolute()
        try:
            data = file.read_bytes()
            script = cls(file.stem, decode_source(data), file, data)
        except OSError as error:
            raise ScriptError(f"cannot read {path}: {error.strerror}") from None
        except (SyntaxError, UnicodeError):
            raise ScriptError(f"cannot read {path}: it is not Python source in UTF-8") from None
        script = script._with_companions([])
        if depends := script._depends():
            script = script._with_companions(depends)
        return _already_read.setdefault((file, script.digest), script)

    @cached_property
    def digest(self) -> str:
        """The SHA-256 digest of the file, into which those of any companions are folded."""
        digest = hashlib.sha256(self.data)
        for companion in self.companions:
            # The path to a file outside the folder may differ from one machine to the next.
            name = companion.name if companion.is_inside else PurePosixPath(companion.name).name
            digest.update(os.fsencode(f"\0{name}\0{companion.digest}"))
        return digest.hexdigest()

    @property
    def file_name(self) -> str:
        return f"{self.name}.py"

    @property
    def contents(self) -> dict[str, bytes]:
        """The file and the companions that travel with it, by their paths from its folder."""
        carried = {c.name: c.data for c in self.companions if c.data is not None}
        return {self.file_name: self.data} | carried

    def __repr__(self) -> str:
        return f"Script({self.name!r}, {self.digest})"

    def load(self) -> ModuleType:
        """The file as a module, run once in each process. Raises ``ScriptError`` if it fails."""
        if (name := self._module_name) in sys.modules:
            return sys.modules[name]
        inside = {c.name: c.data for c in self.companions if c.is_inside}
        modules = Modules(name, self._place(), self.source, inside)
        try:
            return modules.load()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise ScriptError(self.explain(error)) from error

    @contextmanager
    def explaining(self, ending: str = "") -> Iterator[None]:
        """Turn an exception of the user's code into a ``ScriptError`` that shows their line."""
        try:
            yield
        except (ScriptError, MemoryError):
            raise
        except (Exception, SystemExit) as error:
            raise ScriptError(self.explain(error) + ending) from error

    def explain(self, error: BaseException) -> str:
        """One line on an error: what it is, and the last line of the user's that led to it."""
        places = [
            (frame.f_code.co_filename, number)
            for frame, number in traceback.walk_tb(error.__traceback__)
            if str(frame.f_globals.get("__name__")).startswith(self._module_name)
        ]
        reason, file = str(error), getattr(error, "filename", None)
        if isinstance(error, SyntaxError) and error.lineno and self._name_of(str(file)):
            places, reason = [(str(file), error.lineno)], error.msg
        reason = reason.replace(f"{self._module_name}_neighbours.", "")
        what = " ".join(f"{type(error).__name__}: {reason}".split()).removesuffix(":")
        if not places:
            return f"{self.path.name}: {what}"
        file, number = places[-1]
        line = linecache.getline(file, number).strip()
        return f"{self._name_of(file) or self.path.name}, line {number}: {what} (in `{line}`)"

    @cached_property
    def _module_name(self) -> str:
        return "_barysimplex_script_" + hashlib.sha256(repr(self).encode()).hexdigest()[:16]

    def _name_of(self, file: str) -> str:
        """Which of the user's files this is, in whatever folder it was run; "" if none."""
        names = [self.path.name, *(companion.name for companion in self.companions)]
        matches = (name for name in names if f"/{Path(file).as_posix()}".endswith(f"/{name}"))
        return max(matches, key=len, default="")

    def _with_companions(self, depends: Iterable[str | os.PathLike[str]]) -> "Script":
        main = self.path.resolve()  # As for a script, the neighbours are those of a link's target.
        paths = [Path(os.path.normpath(main.parent / Path(p).expanduser())) for p in depends]
        try:
            return replace(self, companions=find_companions(main, self.data, paths))
        except OSError as error:
            raise ScriptError(
                f"cannot read {error.filename}, on which {self.path.name} depends: {error.strerror}"
            ) from None

    def _depends(self) -> list[str | os.PathLike[str]]:
        nodes = syntax_nodes(self.data)
        mentions = [node for node in nodes if isinstance(node, ast.Name) and node.id == "DEPENDS"]
        if not mentions:
            return []
        paths = None
        for node in nodes:
            if isinstance(node, ast.Assign) and node.targets == mentions:
                with suppress(ValueError):
                    paths = ast.literal_eval(node.value)
        if paths is None:
            paths = getattr(self.load(), "DEPENDS", [])
        if isinstance(paths, list | tuple) and all(isinstance(p, str | os.PathLike) for p in paths):
            return list(paths)
        raise ScriptError(f"DEPENDS in {self.path.name} must be a list of paths, not {paths!r:.60}")

    def _place(self) -> Path:
        """The path to run the file under, beside which its data and compiled modules are found."""
        if not self.companions:
            return self.path
        file = self.path.resolve()
        lacking = [
            companion
            for companion in self.companions
            if file_digest(path := file.parent / companion.name) != companion.digest
            # An edited module does no harm, since it is imported from memory.
            if not (companion.data is not None and path.suffix == ".py" and path.exists())
        ]
        if not lacking:
            return file
        for companion in lacking:
            if companion.data is None:
                raise ScriptError(
                    f"{companion.name}, on which {self.path.name} depends, is missing here or has "
                    "changed; it is too large to be sent or outside that file's folder, so every "
                    "machine needs it at the same path"
                )
        folder = Path(tempfile.mkdtemp(prefix="barysimplex-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        for name, data in self.contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        for companion in self.companions:
            if companion.data is None and companion.is_inside:
                (folder / companion.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / companion.name).symlink_to(file.parent / companion.name)
        return folder / self.file_name
