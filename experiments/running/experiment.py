"""Listing an experiment's jobs before any is run: how many there are, and what they need."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from experiments.errors import InputError, Note, ignore
from experiments.instances import Generated, Given, parse_family
from experiments.jobs import Job, Limits, Measure, Setup, Solve
from experiments.store.environment import environment
from experiments.store.manifest import Manifest, StoredStudy, StudyEntry
from experiments.studies import former_versions
from experiments.study import GridOverride, Plan, Study, explained, paragraphs
from models import catalog
from models.request import make_request
from models.user_files.script import Script
from models.weights import check_size


@dataclass(frozen=True)
class Settings:
    """How to run, as the flags say it."""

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

    @property
    def flags(self) -> dict[str, Any]:
        """Those that can change a row, and so belong to the recorded command."""
        limits = {"time_limit": self.time_limit, "memory_limit": self.memory_limit_mb}
        return {"seed": self.seed, "jobs": self.jobs, **limits}

    def plan(self, note: Note = ignore) -> Plan:
        return Plan(self.profile or "quick", self.seed, note, self.grid)

    def limits(self, study: Study) -> Limits:
        return Limits(self.time_limit or study.time_limit, self.memory_limit_mb)


@dataclass
class Experiment:
    """Studies with their jobs counted. A built-in study's are listed afresh, never all held."""

    settings: Settings
    manifest: Manifest
    studies: list[Study] = field(default_factory=list)
    setups: set[Setup] = field(default_factory=set)
    modules: set[str] = field(default_factory=lambda: {"experiments.running.worker"})
    """For a worker to load before it takes a job."""
    scripts: dict[str, Script] = field(default_factory=dict)
    """By file name."""
    given: dict[str, dict[str, Given]] = field(default_factory=dict)
    """Each study's instances that no seed can regenerate, by name."""


def survey(
    studies: Sequence[Study], settings: Settings, stored: Manifest | None, note: Note
) -> Experiment:
    """The experiment to run in a folder whose manifest is ``stored``."""
    here = environment()
    manifest = Manifest(
        settings.command, settings.seed, settings.profile, here["versions"], here["cpu"]
    )
    experiment = Experiment(settings, manifest)
    for study in studies:
        if stored and study.name in stored.studies:
            study = _as_it_was_started(study, stored.studies[study.name], settings)
        _add(experiment, study)
    for message in dict.fromkeys(text for e in manifest.studies.values() for text in e.notes):
        note(message)
    manifest.scripts = {name: script.digest for name, script in experiment.scripts.items()}
    return experiment


def _as_it_was_started(study: Study, entry: StudyEntry, settings: Settings) -> Study:
    formers = former_versions(study)
    return next((s for s in formers if _digest(s.jobs(settings.plan())) == entry.grid), study)


def _digest(jobs: Iterable[Job]) -> str:
    digest = hashlib.sha256()
    for job in jobs:
        digest.update(repr(job).encode(errors="replace"))
    return digest.hexdigest()[:16]


def _add(experiment: Experiment, study: Study) -> None:
    settings, counts = experiment.settings, {Solve: 0, Measure: 0}
    notes: list[str] = []
    plan = settings.plan(notes.append)
    if study.script is not None:
        _add_script(experiment, study.script)
        # Listed once, since a second call might give other jobs than those on record.
        with explained(study.script):
            held = list(study.jobs(plan))
        study = replace(study, jobs=lambda plan: held)

    def counted(job: Job) -> Job:
        if type(job) not in counts:
            raise InputError(f"the jobs of {study.name} must be Solve or Measure, not {job!r:.60}")
        counts[type(job)] += 1
        if isinstance(job, Solve):
            _add_solve(experiment, study, job)
        elif study.script is None:
            experiment.modules |= {job.function.__module__, "scipy.stats"}
        return job

    grid = _digest(map(counted, study.jobs(plan)))
    for flag, value in vars(settings.grid).items():
        if value is not None and flag not in plan.asked:
            notes.append(f"--{flag} means nothing to {study.name}, which runs without it")
    limits = settings.limits(study)
    experiment.studies.append(study)
    experiment.manifest.studies[study.name] = StudyEntry(
        command=settings.command,
        grid=grid,
        solves=counts[Solve],
        measurements=counts[Measure],
        time_limit=limits.seconds,
        memory_limit_mb=limits.memory_mb,
        notes=list(dict.fromkeys(notes)),
        kept=None if study.script is None else _kept(study),
    )


def _kept(study: Study) -> StoredStudy:
    captions = {name: " ".join(paragraphs(draw)) for name, draw in study.figures.items()}
    return StoredStudy(study.question, study.definitions, captions)


def _add_solve(experiment: Experiment, study: Study, job: Solve) -> None:
    instance, setup = job.instance, job.setup
    if not (isinstance(instance, Generated | Given) and isinstance(setup, Setup)):
        raise InputError(f"in {study.name}, Solve takes an instance and a Setup: {job!r:.120}")
    check_size(instance.n)
    if setup not in experiment.setups:
        route = setup.layer, setup.target
        make_request(setup.problem, setup.formulation, *route, dict(setup.options))
        experiment.setups.add(setup)
        experiment.modules.update(catalog.preload(*route))
        if setup.script is not None:
            _add_script(experiment, setup.script)
    if isinstance(instance, Generated):
        parse_family(instance.family)
        return
    known = experiment.given.setdefault(study.name, {}).setdefault(instance.name, instance)
    if known is not instance and not np.array_equal(known.weights(), instance.weights()):
        raise InputError(f"{study.name} has two different instances named {instance.name!r}")


def _add_script(experiment: Experiment, script: Script) -> None:
    if experiment.scripts.setdefault(f"{script.name}.py", script).digest != script.digest:
        raise InputError(f"two different files are named {script.name}.py; rename one")
