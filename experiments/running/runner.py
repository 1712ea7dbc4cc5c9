"""Carrying out an experiment: plan its jobs, run those not yet done, and store each row."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from itertools import islice

from experiments.errors import Note, ignore
from experiments.files.writing import write_csv
from experiments.instances import Given
from experiments.jobs import Job, Limits, Measure, Solve
from experiments.running.backend import Backend, LocalBackend, LostJobError, Result
from experiments.running.rows import solve_row
from experiments.store.environment import environment
from experiments.store.folder import Folder
from experiments.store.manifest import Manifest, StudyEntry
from experiments.study import Plan, Study

_WAKE_S = 1


@dataclass(frozen=True)
class Settings:
    """How to run, as the command line says it."""

    command: str
    seed: int = 0
    profile: str | None = None
    jobs: int | None = None
    time_limit: float | None = None
    memory_limit_mb: float | None = None
    scheduler: str | None = None


@dataclass
class Experiment:
    """Studies with their jobs counted. Jobs are listed afresh when needed, never all held."""

    studies: Sequence[Study]
    settings: Settings
    note: Note
    _modules: set[str] = field(default_factory=lambda: {"experiments.running.worker"})
    _given: dict[str, dict[str, Given]] = field(default_factory=dict)

    def survey(self) -> Manifest:
        """The manifest that describes this experiment."""
        settings, found = self.settings, environment()
        entries = {study.name: self._survey(study) for study in self.studies}
        for message in dict.fromkeys(note for entry in entries.values() for note in entry.notes):
            self.note(message)
        software, cpu = found["versions"], found["cpu"]
        return Manifest(settings.command, settings.seed, settings.profile, software, cpu, entries)

    def backend(self) -> Backend:
        """Where the jobs that ``survey`` found will run."""
        if self.settings.scheduler is None:
            return LocalBackend(sorted(self._modules))
        from experiments.running.cluster import ClusterBackend

        return ClusterBackend(self.settings.scheduler, sorted(self._modules), self.note)

    def run(
        self, backend: Backend, folder: Folder, progress: Callable[[str, int, int], None]
    ) -> None:
        """Do the jobs that ``folder`` lacks, calling ``progress(study, done, total)``."""
        finished = folder.finished_jobs()
        if done := sum(len(finished[study.name]) for study in self.studies):
            self.note(f"{folder.path} already holds {done:,} of these jobs; they are not repeated")
        for study in self.studies:
            count, total = len(finished[study.name]), folder.manifest.studies[study.name].jobs
            if count < total:
                progress(study.name, count, total)
                for _ in self._run_study(study, finished[study.name], backend, folder):
                    progress(study.name, count := count + 1, total)
        folder.solves.sort()
        folder.measurements.sort()

    def _limits(self, study: Study) -> Limits:
        return Limits(self.settings.time_limit or study.time_limit, self.settings.memory_limit_mb)

    def _plan(self, note: Note) -> Plan:
        return Plan(self.settings.profile or "quick", self.settings.seed, note)

    def _survey(self, study: Study) -> StudyEntry:
        digest, solves, measurements = hashlib.sha256(), 0, 0
        notes: dict[str, None] = {}
        for job in study.jobs(self._plan(notes.setdefault)):
            digest.update(repr(job).encode(errors="replace"))
            if isinstance(job, Measure):
                measurements += 1
                self._modules |= {job.function.__module__, "scipy.stats"}
            else:
                solves += 1
                self._modules.add(f"models.{job.setup.layer}.adapter")
                if isinstance(job.instance, Given):
                    self._given.setdefault(study.name, {})[job.instance.name] = job.instance
        limits = self._limits(study)
        return StudyEntry(
            command=self.settings.command,
            grid=digest.hexdigest()[:16],
            solves=solves,
            measurements=measurements,
            time_limit=limits.seconds,
            memory_limit_mb=limits.memory_mb,
            notes=list(notes),
        )

    def _run_study(
        self, study: Study, finished: set[int], backend: Backend, folder: Folder
    ) -> Iterator[None]:
        """Yields once per row stored."""
        if given := self._given.get(study.name):
            rows = ((g.name, *pair) for g in given.values() for pair in zip(g.p, g.q, strict=True))
            write_csv(folder.path / study.input_file, ["instance", "p", "q"], rows)
        backend.set_width(self.settings.jobs or (1 if study.timed else None))
        limits, numbered = self._limits(study), enumerate(study.jobs(self._plan(ignore)))
        waiting = ((number, job) for number, job in numbered if number not in finished)
        running: dict[Future[Result], tuple[int, Job]] = {}
        while True:
            for number, job in islice(waiting, max(backend.window() - len(running), 0)):
                running[backend.submit(job, limits)] = number, job
            if not running:
                return
            for future in wait(running, _WAKE_S, FIRST_COMPLETED).done:
                number, job = running.pop(future)
                try:
                    cells, made_in = backend.result(future)
                except LostJobError:
                    running[backend.submit(job, limits)] = number, job
                    continue
                row = {"study": study.name, "job": number}
                if isinstance(job, Solve):
                    folder.record(folder.solves, row | solve_row(job, cells), made_in)
                else:
                    folder.record(folder.measurements, row | {"rows": []} | cells, made_in)
                yield
