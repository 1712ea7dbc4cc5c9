"""``manifest.json``: which experiment a folder holds, and what made its rows."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from experiments.errors import InputError
from experiments.files.writing import write_text

FORMAT_VERSION = 3


@dataclass
class StoredStudy:
    """What a report needs of a user's study, so that it can be made without running the script."""

    question: str
    definitions: list[str]
    captions: dict[str, str]
    """By the figure's file name."""
    findings: list[str] = field(default_factory=list)
    text_columns: list[str] = field(default_factory=list)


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

    @property
    def jobs(self) -> int:
        return self.solves + self.measurements


@dataclass
class Manifest:
    command: str
    seed: int
    profile: str | None
    versions: dict[str, str]
    cpu: str
    studies: dict[str, StudyEntry] = field(default_factory=dict)
    workers: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The environment behind each value in the ``worker`` column."""
    scripts: dict[str, str] = field(default_factory=dict)
    """The SHA-256 digest of each of the user's study and solver files, by its name."""
    builds: dict[str, str] = field(default_factory=dict)
    """For each "layer/solver", the version of the engine that this route runs."""
    format_version: int = FORMAT_VERSION

    @property
    def solver_files(self) -> list[str]:
        return [name for name in self.scripts if f"matrix/{Path(name).stem}" in self.builds]

    @classmethod
    def load(cls, path: Path) -> "Manifest":
        try:
            fields = json.loads(path.read_text(encoding="utf-8"))
            if (found := fields["format_version"]) <= FORMAT_VERSION:
                studies = {name: _entry(**entry) for name, entry in fields["studies"].items()}
                manifest = cls(**fields | {"studies": studies})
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

    def _check_names(self) -> None:
        """They become paths, and a stranger's manifest must not lead out of its folder."""
        figures = [name for e in self.studies.values() if e.kept for name in e.kept.captions]
        for names, ending in ((self.studies, ""), (self.scripts, ".py"), (figures, ".png")):
            for name in names:
                if Path(name).name != name or "\0" in name or not name.endswith(ending):
                    raise ValueError(f"{name!r} is not the name of one of its files")

    def as_json(self) -> dict[str, Any]:
        return {"format_version": self.format_version, **asdict(self)}

    def save(self, path: Path) -> None:
        self.format_version = FORMAT_VERSION
        write_text(path, json.dumps(self.as_json(), indent=2) + "\n")

    def difference(self, new: "Manifest") -> str | None:
        """Why the rows of ``new`` must not join this experiment, if they must not."""
        pairs: dict[str, tuple[Any, Any]] = {"seed": (self.seed, new.seed)}
        if self.profile and new.profile:
            pairs["profile"] = self.profile, new.profile
        # Our own version may differ, and so may what only one of the two runs had installed.
        for library in sorted(self.versions.keys() & new.versions.keys() - {"barysimplex"}):
            pairs[f"{library} version"] = self.versions[library], new.versions[library]
        shared = [name for name in new.studies if name in self.studies]
        for name in shared:
            old, entry = self.studies[name], new.studies[name]
            pairs[f"time limit of {name}"] = old.time_limit, entry.time_limit
            pairs[f"memory limit of {name}"] = old.memory_limit_mb, entry.memory_limit_mb
        for what, (there, here) in pairs.items():
            if there != here:
                return f"its {what} is {there}, not {here}".replace("None", "none")
        for name, digest in new.scripts.items():
            if self.scripts.get(name, digest) != digest:
                return f"its {name} is not this one, or the file has been edited"
        for name in shared:
            if self.studies[name].grid != new.studies[name].grid:
                return f"its {name} has another grid or input ({self.studies[name].command})"
        return None

    def absorb(self, new: "Manifest") -> None:
        if set(new.studies) - set(self.studies):
            self.command = new.command
        self.profile = self.profile or new.profile
        self.studies |= {name: e for name, e in new.studies.items() if name not in self.studies}
        self.versions = new.versions | self.versions
        self.scripts |= new.scripts
        self.builds = new.builds | self.builds


def _entry(kept: dict[str, Any] | None = None, **fields: Any) -> StudyEntry:
    return StudyEntry(**fields, kept=None if kept is None else StoredStudy(**kept))
