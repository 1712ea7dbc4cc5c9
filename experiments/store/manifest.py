"""``manifest.json``: which experiment a folder holds, and what made its rows."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from experiments.errors import InputError
from experiments.files.writing import write_text

FORMAT_VERSION = 2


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

    @classmethod
    def load(cls, path: Path) -> "Manifest":
        try:
            fields = json.loads(path.read_text(encoding="utf-8"))
            if (found := fields.pop("format_version")) <= FORMAT_VERSION:
                studies = {name: StudyEntry(**entry) for name, entry in fields["studies"].items()}
                return cls(**fields | {"studies": studies})
        except FileNotFoundError:
            raise InputError(f"{path.parent} has no {path.name}, so it holds no results") from None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{path} is damaged or not ours ({error!r})") from None
        raise InputError(
            f"{path.parent} has format_version {found}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade barysimplex to open it"
        )

    def save(self, path: Path) -> None:
        write_text(
            path, json.dumps({"format_version": FORMAT_VERSION, **asdict(self)}, indent=2) + "\n"
        )

    def difference(self, new: "Manifest") -> str | None:
        """Why the rows of ``new`` must not join this experiment, if they must not."""
        pairs: dict[str, tuple[Any, Any]] = {"seed": (self.seed, new.seed)}
        if self.profile and new.profile:
            pairs["profile"] = self.profile, new.profile
        for library in self.versions | new.versions:
            pairs[f"{library} version"] = self.versions.get(library), new.versions.get(library)
        shared = [name for name in new.studies if name in self.studies]
        for name in shared:
            old, entry = self.studies[name], new.studies[name]
            pairs[f"time limit of {name}"] = old.time_limit, entry.time_limit
            pairs[f"memory limit of {name}"] = old.memory_limit_mb, entry.memory_limit_mb
        for what, (there, here) in pairs.items():
            if there != here:
                return f"its {what} is {there}, not {here}".replace("None", "none")
        for name in shared:
            if self.studies[name].grid != new.studies[name].grid:
                return f"its {name} has another grid or input ({self.studies[name].command})"
        return None

    def absorb(self, new: "Manifest") -> None:
        if set(new.studies) - set(self.studies):
            self.command = new.command
        self.profile = self.profile or new.profile
        self.studies |= {name: e for name, e in new.studies.items() if name not in self.studies}
