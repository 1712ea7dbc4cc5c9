"""Listing an experiment's jobs before any is run: how many there are, and what they need."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from experiments.errors import InputError, Note, ignore
from experiments.families import parse_family
from experiments.files.writing import Progress
from experiments.instances import FamilyFile, Generated, Given, Instance
from experiments.jobs import Job, Limits, Measure, Setup, Solve
from experiments.store.commandline import list_flags
from experiments.store.environment import environment
from experiments.store.manifest import (
    FORMAT_VERSION,
    Manifest,
    Role,
    StoredExecutable,
    StoredStudy,
    StudyEntry,
    UserFile,
)
from experiments.store.user_files import relative_paths
from experiments.store.weights import stored_name
from experiments.studies import COMPARE
from experiments.study import (
    Block,
    GridOverride,
    Plan,
    Sample,
    Study,
    explained,
    missing_note,
    paragraphs,
)
from models import catalog
from models.executables.builds import Executable
from models.request import make_request
from models.user_files.script import Script
from models.weights import check_size

_PROGRESS_EVERY_S = 0.25


@dataclass(frozen=True)
class Settings:
    """How to run an experiment: the flags of ``run`` or ``compare``, checked."""

    seed: int
    jobs: int | None
    time_limit: float | None
    memory_limit_mb: float | None
    scheduler: str | None
    out: Path | None
    overwrite: bool
    command: str = ""
    profile: str | None = None
    grid: GridOverride = field(default_factory=GridOverride)
    asked_for: Mapping[str, list[str]] = field(default_factory=dict)
    named: Mapping[str, list[Any]] = field(default_factory=dict)
    """Both are as in ``StudyEntry``."""
    latex: bool = False
    figures: str | None = None

    @property
    def flags(self) -> dict[str, float | None]:
        """The flags that can change a row, and so belong to the recorded command."""
        limits = {"time_limit": self.time_limit, "memory_limit": self.memory_limit_mb}
        return {"seed": self.seed, "jobs": self.jobs, **limits}

    def plan(self, study: Study, note: Note = ignore) -> Plan:
        grid = replace(self.grid, instances=study.instances or self.grid.instances)
        return Plan(self.profile or "quick", self.seed, note, grid)

    def limits(self, study: Study) -> Limits:
        return Limits(self.time_limit or study.time_limit, self.memory_limit_mb)


@dataclass
class Experiment:
    """The studies of one command, with their jobs counted and checked, and all that they need.

    The jobs themselves are not held, since a built-in study may have millions.
    """

    settings: Settings
    manifest: Manifest
    studies: list[Study] = field(default_factory=list)
    setups: set[Setup] = field(default_factory=set)
    modules: set[str] = field(default_factory=set)
    """For a worker to import before it takes a job."""
    user_files: dict[tuple[Role, str], Script | Executable] = field(default_factory=dict)
    """By role, and by the name that rows give them."""
    to_store: dict[str, dict[str, Instance]] = field(default_factory=dict)
    """Each study's instances that we could not draw again by ourselves, by their stored names."""
    smallest: dict[Script, tuple[Solve, Limits]] = field(default_factory=dict)
    """The smallest job of each formulation file, with which to find out whether the file works."""

    def add_study(self, study: Study, progress: Progress | None = None) -> Plan:
        """List a study's jobs and enter it in the manifest. Returns the plan that it was given."""
        settings, counts = self.settings, {Solve: 0, Measure: 0}
        notes: list[str] = []
        plan = settings.plan(study, notes.append)
        if study.script is not None:
            self._add_user_file("study", study.script)
            # Listed once, since a second call might give other jobs than those on record.
            with explained(study.script):
                held = list(study.jobs(plan))
            study = replace(study, jobs=lambda plan: held)

        def counted(job: Job) -> Job:
            if isinstance(job, Solve):
                self._add_solve(study, job)
            elif isinstance(job, Measure):
                self._add_measure(study, job)
            else:
                raise InputError(
                    f"the jobs of {study.name} must be Solve or Measure, not {job!r:.60}"
                )
            counts[Solve if isinstance(job, Solve) else Measure] += 1
            return job

        grid = _digest(map(counted, study.jobs(plan)), progress)
        if "family" in plan.asked:
            for family in settings.grid.family or ():
                self._add_family(family)
        for flag, value in vars(plan.grid).items():
            if value is not None and flag not in plan.asked:
                notes.append(f"--{flag} means nothing to {study.name}, which runs without it")
        if plan.missing:
            notes.append(missing_note(plan.missing))
        limits = settings.limits(study)
        flags = {*settings.named, *settings.asked_for} if study.name == COMPARE else {*plan.asked}
        flags |= {"n"} if "sizes" in flags else {"family", "n"} if "input" in flags else set()
        captions = {name: " ".join(paragraphs(draw)) for name, draw in study.figures.items()}
        kept = StoredStudy(study.question, study.definitions, captions, headings={**study.headings})
        self.studies.append(study)
        self.manifest.studies[study.name] = StudyEntry(
            command=settings.command,
            grid=grid,
            solves=counts[Solve],
            measurements=counts[Measure],
            time_limit=limits.seconds,
            memory_limit_mb=limits.memory_mb,
            notes=list(dict.fromkeys(notes)),
            kept=None if study.script is None else kept,
            asked_for={k: v for k, v in settings.asked_for.items() if k in flags},
            named={k: v for k, v in settings.named.items() if k in flags},
            tables=list(study.more_tables),
            format_version=FORMAT_VERSION,
        )
        return plan

    def _add_solve(self, study: Study, job: Solve) -> None:
        instance, setup = job.instance, job.setup
        if not (isinstance(instance, Generated | Given) and isinstance(setup, Setup)):
            raise InputError(f"in {study.name}, Solve takes an instance and a Setup: {job!r:.120}")
        check_size(instance.n)
        if setup not in self.setups:
            self._add_setup(setup)
        if job.then is not None and study.script is None:
            self.modules.add(job.then.__module__)
        if (file := setup.formulation_file) is not None and (
            file not in self.smallest or instance.n < self.smallest[file][0].instance.n
        ):
            self.smallest[file] = job, self.settings.limits(study)
        if isinstance(instance, Generated) and not isinstance(instance.family, FamilyFile):
            parse_family(instance.family)
        else:
            self._store(study, instance)

    def _store(self, study: Study, instance: Instance) -> None:
        self._add_family(instance.family)
        stored = self.to_store.setdefault(study.name, {})
        name = stored_name(instance.name, instance.seed, self.settings.seed)
        if (known := stored.get(name)) is None:
            instance.weights()  # A family file that fails must do so before the folder is touched.
            stored[name] = instance
        elif known != instance and not np.array_equal(known.weights(), instance.weights()):
            raise InputError(f"{study.name} has two different instances named {instance.name!r}")

    def _add_setup(self, setup: Setup) -> None:
        make_request(setup.problem, setup.model, setup.layer, setup.target, dict(setup.options))
        self.setups.add(setup)
        self.modules.update(catalog.preload(setup.layer, setup.target))
        if not isinstance(setup.target, str):
            self._add_user_file("solver", setup.target)
        if setup.formulation_file is not None:
            self._add_user_file("formulation", setup.formulation_file)

    def _add_measure(self, study: Study, job: Measure) -> None:
        if study.script is None:
            self.modules.add(job.function.__module__)
        for argument in job.arguments if isinstance(job.arguments, tuple | list) else ():
            self._add_family(getattr(argument, "family", argument))
            if isinstance(argument, Sample) and isinstance(argument.family, FamilyFile):
                next(iter(argument)).weights()  # As for a Solve, a fault should show now.
            if isinstance(argument, Block):
                for instance in argument.given:
                    self._store(study, instance)
                if isinstance(argument.family, FamilyFile):
                    argument.instance(0).weights()

    def _add_family(self, family: object) -> None:
        if isinstance(family, FamilyFile):
            self._add_user_file("family", family.script)

    def _add_user_file(self, role: Role, file: Script | Executable) -> None:
        if (role, file.name) in self.user_files and self.user_files[role, file.name] == file:
            return
        manifest, found_at = self.manifest, relative_paths(file.path, self.settings.out)
        is_taken = self.user_files.setdefault((role, file.name), file) != file
        if isinstance(file, Executable):
            if is_taken:
                raise InputError(
                    f"two different solvers are named {file.name}; "
                    "give each executable a name, as in --solver old=./a/highs,new=./b/highs"
                )
            manifest.executables[file.name] = StoredExecutable(
                file.path.name, file.engine, file.version, file.digest, found_at
            )
            return
        if is_taken or manifest.scripts.setdefault(file.file_name, file.digest) != file.digest:
            raise InputError(f"two different files are named {file.name}; rename one")
        digests = {file.file_name: hashlib.sha256(file.data).hexdigest()}
        digests |= {c.name: c.digest for c in file.companions if c.is_inside}
        record = manifest.user_files.setdefault(file.file_name, UserFile([], digests, found_at))
        record.roles = sorted([*record.roles, role])


def survey(
    studies: Sequence[Study],
    settings: Settings,
    stored: Manifest | None,
    note: Note,
    progress: Progress | None = None,
) -> Experiment:
    """List and check the jobs of these studies, for a folder whose manifest is ``stored``."""
    here = environment()
    manifest = Manifest(
        settings.command, settings.seed, settings.profile, here["versions"], here["cpu"]
    )
    experiment = Experiment(settings, manifest)
    notes: list[str] = []
    missing: dict[str, str] = {}
    for study in studies:
        entry = stored.studies.get(study.name) if stored else None
        if entry and entry.format_version < FORMAT_VERSION:
            study = _as_it_was_started(study, entry, settings, progress)
            notes.append(
                "an earlier release started this folder, so it keeps that release's jobs; "
                "for today's, choose another --out or pass --overwrite"
            )
        plan = experiment.add_study(study, progress)
        missing |= plan.missing
        notes += [n for n in manifest.studies[study.name].notes if n != missing_note(plan.missing)]
    entries = list(manifest.studies.values())
    for column, names in settings.asked_for.items():
        if not any(column in entry.asked_for for entry in entries):
            entries[0].asked_for[column] = names  # What no study takes is untested.
    manifest.versions = here["versions"] | catalog.versions({s.solver for s in experiment.setups})
    if missing:
        notes.append(missing_note(missing))
    for message in dict.fromkeys(notes):
        note(message)
    return experiment


def _as_it_was_started(
    study: Study, entry: StudyEntry, settings: Settings, progress: Progress | None
) -> Study:
    """The study with the jobs of an earlier release, if the folder was started with those."""
    from experiments.compat.grids import former_versions  # It loads every study.

    for former in former_versions(study):
        plan = settings.plan(former)
        given = {flag for flag, value in vars(plan.grid).items() if value is not None}
        is_same = _digest(former.jobs(plan), progress) == entry.grid
        # A flag that those jobs ignore asks for another experiment, unless that run had it too.
        if is_same and given <= {*plan.asked, *list_flags(entry.command)}:
            return former
    return study


def _digest(jobs: Iterable[Job], progress: Progress | None) -> str:
    digest, shown_at = hashlib.sha256(), monotonic()
    for count, job in enumerate(jobs, 1):
        digest.update(repr(job).encode(errors="replace"))
        if progress and monotonic() - shown_at > _PROGRESS_EVERY_S:
            progress("listing the jobs", count, 0)
            shown_at = monotonic()
    return digest.hexdigest()[:16]
