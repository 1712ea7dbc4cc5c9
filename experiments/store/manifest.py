"""``manifest.json``: which experiment a folder holds, and what made its rows."""

import json
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any, Literal, TypeAlias

from experiments.errors import InputError
from experiments.store.environment import Environment

FORMAT_VERSION = 4

Role: TypeAlias = Literal["study", "solver", "formulation", "family"]
"""What a user's file is used as. Each is also the column of ``runs.csv`` that names the file."""


@dataclass
class UserFile:
    """One of the user's Python files."""

    roles: list[Role]
    files: dict[str, str]
    """The digest of the file, and of each companion in its folder, by its path from there."""
    found_at: dict[str, str] = field(default_factory=dict)
    """The relative paths to the original that ``user_files.relative_paths`` allows."""


@dataclass
class StoredExecutable:
    """A solver that was given as the path of an executable, which is never copied."""

    file: str
    engine: str
    version: str
    digest: str
    found_at: dict[str, str] = field(default_factory=dict)


@dataclass
class StoredStudy:
    """What a report needs of a user's study, so that it can be made without running the script."""

    question: str
    definitions: list[str]
    captions: dict[str, str]
    """By the figure's file name."""
    findings: list[str] = field(default_factory=list)
    text_columns: list[str] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    main_table: list[list[str]] = field(default_factory=list)
    """Each column as it is printed, with its heading first."""
    table_caption: str = ""


@dataclass(frozen=True)
class StudyEntry:
    """One study's part of the experiment."""

    command: str
    grid: str
    """A digest of every job, in order. A row's ``job`` is its place in that order."""
    solves: int
    measurements: int
    time_limit: float
    memory_limit_mb: float | None
    notes: list[str]
    kept: StoredStudy | None = None
    """None for a built-in study."""
    asked_for: dict[str, list[str]] = field(default_factory=dict)
    """The solvers and formulation files that flags named, by column. Each must get some row."""
    named: dict[str, list[Any]] | None = None
    """By column, all that the latest command named, in its order. None before format 4."""
    tables: list[str] = field(default_factory=list)
    """The endings of its further tables, which are written as ``STUDY-ENDING.csv``."""
    format_version: int = 3
    """The format in which it was started, which says what its rows mean. 3 stands for 1 to 3."""

    @property
    def jobs(self) -> int:
        return self.solves + self.measurements


_PARTS = {"studies": StudyEntry, "user_files": UserFile, "executables": StoredExecutable}


@dataclass
class Manifest:
    """``docs/results.md`` describes each field."""

    command: str
    seed: int
    profile: str | None
    versions: dict[str, str]
    cpu: str
    studies: dict[str, StudyEntry] = field(default_factory=dict)
    workers: dict[str, Environment] = field(default_factory=dict)
    """The environment behind each value in the ``worker`` column."""
    scripts: dict[str, str] = field(default_factory=dict)
    """``Script.digest`` of each of the user's Python files, by file name."""
    builds: dict[str, str] = field(default_factory=dict)
    """For each "layer/solver", the version of the engine that this route runs."""
    user_files: dict[str, UserFile] = field(default_factory=dict)
    """By file name, in the order in which they joined the experiment."""
    executables: dict[str, StoredExecutable] = field(default_factory=dict)
    """By the name in the ``solver`` column."""
    format_version: int = FORMAT_VERSION

    def files_with_role(self, role: Role) -> set[str]:
        """The values in the column ``role`` that stand for a user's Python file."""
        return {Path(name).stem for name, file in self.user_files.items() if role in file.roles}

    def copy_folders(self) -> dict[str, PurePosixPath]:
        """Where in ``scripts/`` each user's file is copied with its companions, by file name.

        They lie side by side, unless one would replace a different file of the same name.
        """
        shared: dict[str, str] = {}
        folders = {}
        for name, file in self.user_files.items():
            if all(shared.get(path, digest) == digest for path, digest in file.files.items()):
                shared |= file.files
                folders[name] = PurePosixPath()
            else:
                folders[name] = PurePosixPath(f"{Path(name).stem}-files")
        return folders

    @classmethod
    def load(cls, path: Path) -> "Manifest":
        """Read a manifest of any format up to ours, or raise ``InputError``."""
        try:
            fields = json.loads(path.read_text(encoding="utf-8"))
            if (found := fields["format_version"]) <= FORMAT_VERSION:
                for entry in fields.get("studies", {}).values():
                    entry["kept"] = entry.get("kept") and StoredStudy(**entry["kept"])
                for key, kind in _PARTS.items():
                    fields[key] = {name: kind(**part) for name, part in fields.get(key, {}).items()}
                manifest = cls(**fields)
                manifest._infer_roles()
                manifest._check_names()
                return manifest
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{path.parent} has no {path.name}, so it holds no results") from None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path} is damaged or not ours ({error!r})") from None
        raise InputError(
            f"{path.parent} has format_version {found}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade barysimplex to open it"
        )

    def _infer_roles(self) -> None:
        """Format 2 had only study and solver files, and did not say which was which."""
        for name, digest in self.scripts.items():
            role: Role = "solver" if f"matrix/{Path(name).stem}" in self.builds else "study"
            self.user_files.setdefault(name, UserFile([role], {name: digest}))

    def _check_names(self) -> None:
        """These names become paths, and a stranger's manifest must not lead out of its folder."""
        figures = [name for e in self.studies.values() if e.kept for name in e.kept.captions]
        files = [*self.user_files, *(path for f in self.user_files.values() for path in f.files)]
        parts = [part for path in files for part in path.split("/")]
        parts += [ending for entry in self.studies.values() for ending in entry.tables]
        kinds = ((self.studies, ""), (self.user_files, ".py"), (figures, ".png"), (parts, ""))
        for names, ending in kinds:
            for name in names:
                is_plain = Path(name).name == name and name not in ("", "..") and "\0" not in name
                if not (is_plain and name.endswith(ending)):
                    raise ValueError(f"{name!r} is not the name of one of its files")

    def as_json(self) -> dict[str, Any]:
        return {"format_version": self.format_version, **asdict(self)}

    def difference(self, new: "Manifest") -> str | None:
        """Why the rows of ``new`` must not join this experiment, if they must not."""
        pairs: dict[str, tuple[object, object]] = {"seed": (self.seed, new.seed)}
        if self.profile and new.profile:
            pairs["profile"] = self.profile, new.profile
        # Our own version may differ, and so may what only one of the two runs had installed.
        for library in sorted(self.versions.keys() & new.versions.keys() - {"barysimplex"}):
            pairs[f"{library} version"] = self.versions[library], new.versions[library]
        shared = [name for name in new.studies if name in self.studies]
        for name in shared:
            old, entry = self.studies[name], new.studies[name]
            pairs[f"time limit of {name}"] = old.time_limit, entry.time_limit
            before, now = old.memory_limit_mb, entry.memory_limit_mb
            pairs[f"memory limit of {name}"] = before or "none", now or "none"
        for what, (there, here) in pairs.items():
            if there != here:
                return f"its {what} is {there}, not {here}"
        for name, digest in new.scripts.items():
            if self.scripts.get(name, digest) != digest:
                return f"its {name} is not this one, or it or a file that it uses has been edited"
        for name, executable in new.executables.items():
            if self.executables.get(name, executable).digest != executable.digest:
                return f"its {name} is another executable, or it has been rebuilt"
        for route, build in new.builds.items():
            if self.builds.get(route, build) != build:
                return f"its version of {route} is {self.builds[route]}, not {build}"
        for name in shared:
            if self.studies[name].grid != new.studies[name].grid:
                return f"its {name} has another grid or input ({self.studies[name].command})"
        return None

    def absorb(self, new: "Manifest") -> None:
        """Add what is new in a run that has no ``difference`` from this experiment."""
        if set(new.studies) - set(self.studies):
            self.command = new.command
        self.profile = self.profile or new.profile
        for name, entry in new.studies.items():
            first = self.studies.get(name, entry)
            self.studies[name] = replace(first, asked_for=entry.asked_for, named=entry.named)
        for name, file in new.user_files.items():
            roles = {*file.roles, *self.user_files.get(name, file).roles}
            self.user_files[name] = replace(file, roles=sorted(roles))
        self.versions = new.versions | self.versions
        self.scripts |= new.scripts
        self.executables |= new.executables
        self.builds = new.builds | self.builds
