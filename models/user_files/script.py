"""A user's Python file, as a value that can be sent to another process or machine."""

import hashlib
import linecache
import sys
import traceback
from dataclasses import dataclass, field
from importlib.util import decode_source
from os import PathLike
from pathlib import Path
from types import ModuleType

from models.errors import ScriptError


@dataclass(frozen=True, repr=False)
class Script:
    """A solver file or study script. Two are equal if their names and contents are."""

    name: str
    source: str
    path: Path = field(compare=False)
    """Where it was read. Nothing needs the file to be there still."""
    data: bytes = b""
    """The file byte for byte: ``source`` in UTF-8 unless given."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "data", self.data or self.source.encode())

    @classmethod
    def read(cls, path: str | PathLike[str]) -> "Script":
        """Read a file, and run none of it."""
        file = Path(path).expanduser()
        try:
            data = file.read_bytes()
            return cls(file.stem, decode_source(data), file.absolute(), data)
        except OSError as error:
            raise ScriptError(f"cannot read {path}: {error.strerror}") from None
        except (SyntaxError, UnicodeError):
            raise ScriptError(f"cannot read {path}: it is not Python source in UTF-8") from None

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def __repr__(self) -> str:
        return f"Script({self.name!r}, {self.digest})"

    def load(self) -> ModuleType:
        """The script as a module, run once in each process. Raises ``ScriptError`` if it fails."""
        name = self._module_name
        if name in sys.modules:
            return sys.modules[name]
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = file = str(self.path)
        # With no time of change, the entry is kept even if the file is missing or edited.
        linecache.cache[file] = (len(self.source), None, self._lines, file)
        try:
            exec(compile(self.source, file, "exec", dont_inherit=True), vars(module))
        except BaseException as error:
            del sys.modules[name]
            if isinstance(error, KeyboardInterrupt):
                raise
            raise ScriptError(self.explain(error)) from error
        return module

    def explain(self, error: BaseException) -> str:
        """One line on an error: what it is, and the last line of the script that led to it."""
        # An equal script may have been loaded from another folder.
        files = {str(self.path), getattr(sys.modules.get(self._module_name), "__file__", "")}
        frames = traceback.walk_tb(error.__traceback__)
        numbers = [number for frame, number in frames if frame.f_code.co_filename in files]
        reason = str(error)
        if isinstance(error, SyntaxError) and error.filename in files and error.lineno:
            numbers, reason = [error.lineno], error.msg
        what = " ".join(f"{type(error).__name__}: {reason}".split()).removesuffix(":")
        if not numbers:
            return f"{Path(self.path).name}: {what}"
        line = "".join(self._lines[numbers[-1] - 1 : numbers[-1]]).strip()
        return f"{Path(self.path).name}, line {numbers[-1]}: {what} (in `{line}`)"

    @property
    def _module_name(self) -> str:
        return "_barysimplex_script_" + hashlib.sha256(repr(self).encode()).hexdigest()[:16]

    @property
    def _lines(self) -> list[str]:
        return [f"{line}\n" for line in self.source.split("\n")]
