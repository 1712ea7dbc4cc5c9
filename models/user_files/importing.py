"""Importing a user's file and its neighbours under private names.

Putting the file's folder on ``sys.path`` would let its ``models.py`` replace ours, and let two
users' files share whichever ``helper.py`` came first. Instead, each file's neighbours form a
package of their own, and that file's ``import helper`` is directed to it.
"""

import builtins
import importlib
import linecache
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import decode_source, spec_from_file_location
from pathlib import Path
from types import ModuleType

from models.user_files.companions import MODULE_SUFFIXES, RESERVED


@dataclass(frozen=True)
class Modules(Loader):
    """A user's file and its neighbours, which are run from memory and not from the disk."""

    name: str
    """The private name of the file's own module."""
    file: Path
    source: str
    companions: Mapping[str, bytes | None]
    """By their paths from the file's folder."""

    @property
    def package(self) -> str:
        """The private name of the package that holds the neighbours."""
        return f"{self.name}_neighbours"

    def load(self) -> ModuleType:
        _register({self.name: self, self.package: self})
        return importlib.import_module(self.name)

    def spec(self, name: str) -> ModuleSpec | None:
        """How to import one of the private names."""
        if name == self.name:
            return spec_from_file_location(name, self.file, loader=self)
        parts = name.split(".")[1:]
        if parts and (path := "/".join([*parts, "__init__.py"])) in self.companions:
            file = self.file.parent / path
            return spec_from_file_location(
                name, file, loader=self, submodule_search_locations=[str(file.parent)]
            )
        for suffix in MODULE_SUFFIXES:
            if (path := "/".join(parts) + suffix) in self.companions:
                loader = self if suffix == ".py" else None  # Python loads a compiled module.
                return spec_from_file_location(name, self.file.parent / path, loader=loader)
        if any(path.split("/")[:-1][: len(parts)] == parts for path in self.companions):
            return ModuleSpec(name, None, is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        file, source = str(module.__file__), self.source
        if module.__name__ != self.name:
            path = Path(file).relative_to(self.file.parent).as_posix()
            source = decode_source(self.companions[path] or b"")
        if self._neighbours:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        # With no time of change, the entry is kept even if the file is missing or edited.
        linecache.cache[file] = (len(source), None, [f"{x}\n" for x in source.split("\n")], file)
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))

    @cached_property
    def _neighbours(self) -> set[str]:
        modules = (path for path in self.companions if path.endswith(MODULE_SUFFIXES))
        return {path.split("/")[0].partition(".")[0] for path in modules} - RESERVED - {""}

    def _private(self, name: str) -> str:
        return f"{self.package}.{name}" if name.partition(".")[0] in self._neighbours else name

    def _import(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> ModuleType:
        """What an ``import`` statement calls in these modules."""
        private = name if level else self._private(name)
        module = builtins.__import__(private, globals, locals, fromlist, level)
        if private != name and not fromlist:  # `import a.b` binds a.
            return sys.modules[self._private(name.partition(".")[0])]
        if module is importlib:  # Its import_module would bypass this method.
            module = ModuleType("importlib")
            vars(module).update(
                __getattr__=partial(getattr, importlib), import_module=self._import_module
            )
        return module

    def _import_module(self, name: str, package: str | None = None) -> ModuleType:
        return importlib.import_module(self._private(name), package and self._private(package))


_known: dict[str, Modules] = {}
"""By each of their two private names."""


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        modules = _known.get(name.partition(".")[0])
        return None if modules is None else modules.spec(name)


class _PathEntry(str):
    """An entry of ``sys.path`` that names no folder, and takes users' files to child processes.

    A process that ``multiprocessing`` starts by spawn or forkserver inherits no modules, but it is
    sent a pickle of ``sys.path``. Unpickling this entry lets it import a user's functions.
    """

    def __reduce__(self) -> tuple[object, ...]:
        return _register, (dict(_known),)


_FINDER, _PATH_ENTRY = _Finder(), _PathEntry("barysimplex-user-files.placeholder")


def _register(modules: Mapping[str, Modules]) -> _PathEntry:
    _known.update(modules)
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    if not any(entry is _PATH_ENTRY for entry in sys.path):
        sys.path.append(_PATH_ENTRY)
    return _PATH_ENTRY
