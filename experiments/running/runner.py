"""Carrying out an experiment: run the jobs that are not yet done, and store each row."""

from collections.abc import Iterator
from functools import cache

from experiments.errors import Note
from experiments.files.writing import Progress
from experiments.jobs import Limits, Measure, Row, Solve
from experiments.judging.diagnosis import SecondOpinion
from experiments.running.experiment import Experiment
from experiments.running.pool import Pool
from experiments.running.rows import solve_row
from experiments.running.tasks import ScriptMeasure, SelfCheck
from experiments.store.folder import Folder
from experiments.store.weights import write_weights
from experiments.study import Study
from models.user_files.script import Script


class Runner:
    """Sends an experiment's jobs to a pool of workers."""

    def __init__(self, experiment: Experiment, pool: Pool, note: Note) -> None:
        self._experiment, self._settings = experiment, experiment.settings
        self._pool, self._note = pool, cache(note)  # Each message is given once.
        self._second_opinion = SecondOpinion(pool.run)
        self.solved = 0
        """How many rows this runner has added to ``runs.csv``."""

    def check(self) -> None:
        """Raise unless each layer, solver and formulation file works, and record the builds."""
        experiment = self._experiment
        checks = {
            (s.layer, s.solver, s.problem, s.formulation): SelfCheck(s) for s in experiment.setups
        }
        self._pool.set_width(self._settings.jobs)
        done = self._pool.complete(sorted(checks.items()), Limits(1))
        builds = {
            f"{layer}/{solver}": cells["build"] for (layer, solver, *_), _, (cells, _) in done
        }
        experiment.manifest.builds = dict(sorted(builds.items()))
        for job, limits in experiment.trials.values():
            self._pool.run(job, limits)

    def run(self, folder: Folder, progress: Progress) -> None:
        """Do the jobs that ``folder`` lacks."""
        studies, finished = self._experiment.studies, folder.finished_jobs()
        for key, file in self._experiment.user_files.items():
            folder.originals[key] = file.path
            if isinstance(file, Script):
                folder.save_copy(file)
        if done := sum(len(finished[study.name]) for study in studies):
            self._note(f"{folder.path} already holds {done:,} of these jobs; they are not repeated")
        for study in studies:
            count, total = len(finished[study.name]), folder.manifest.studies[study.name].jobs
            if count < total:
                progress(study.name, count, total)
                for _ in self._run_study(study, finished[study.name], folder):
                    progress(study.name, count := count + 1, total)
        folder.solves.sort()
        folder.measurements.sort()

    def _run_study(self, study: Study, finished: set[int], folder: Folder) -> Iterator[None]:
        """Run a study's remaining jobs, and yield after storing each."""
        if instances := self._experiment.to_store.get(study.name):
            weights = ((name, *instance.weights()) for name, instance in instances.items())
            write_weights(folder.path / study.input_file, weights)
        self._pool.set_width(self._settings.jobs or (1 if study.timed else None))
        script, limits = study.script, self._settings.limits(study)
        waiting = (
            (number, ScriptMeasure.of(job, script) if script and isinstance(job, Measure) else job)
            for number, job in enumerate(study.jobs(self._settings.plan()))
            if number not in finished
        )
        for number, task, (cells, environment) in self._pool.complete(waiting, limits):
            row: Row = {"study": study.name, "job": number}
            if "skipped" in cells:
                self._note(f"skipping: {cells['skipped']}")
            if isinstance(task, Solve) and "skipped" not in cells:
                row |= self._second_opinion.added_to(solve_row(task, cells), task, limits)
                folder.record(folder.solves, row, environment)
                self.solved += 1
            else:
                folder.record(folder.measurements, row | {"rows": []} | cells, environment)
            yield
