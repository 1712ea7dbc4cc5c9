"""Carrying out an experiment: run the jobs that are not yet done, and store each row."""

from collections.abc import Callable, Iterator

from experiments.errors import Note
from experiments.files.writing import write_csv
from experiments.jobs import Limits, Measure, Row, Solve
from experiments.running.experiment import Experiment
from experiments.running.pool import Pool
from experiments.running.rows import solve_row
from experiments.running.tasks import ScriptMeasure, SelfCheck
from experiments.store.folder import Folder
from experiments.study import Study


class Runner:
    def __init__(self, experiment: Experiment, note: Note) -> None:
        self._experiment, self._settings, self._note = experiment, experiment.settings, note
        self._said: set[str] = set()
        self._pool = Pool(experiment.modules, self._settings.scheduler, note)

    def close(self) -> None:
        self._pool.close()

    def prove_routes(self) -> None:
        """Raise unless each route solves a known instance, and record the build that it runs."""
        proofs = {f"{s.layer}/{s.solver}": SelfCheck(s) for s in self._experiment.setups}
        self._pool.set_width(self._settings.jobs)
        builds = {
            route: cells["build"]
            for route, _, (cells, _) in self._pool.complete(sorted(proofs.items()), Limits(1))
        }
        self._experiment.manifest.builds = dict(sorted(builds.items()))

    def run(self, folder: Folder, progress: Callable[[str, int, int], None]) -> None:
        """Do the jobs that ``folder`` lacks, calling ``progress(study, done, total)``."""
        studies, finished = self._experiment.studies, folder.finished_jobs()
        for script in self._experiment.scripts.values():
            folder.keep(script)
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
        """Yields once per job stored."""
        if given := self._experiment.given.get(study.name):
            rows = ((g.name, *pair) for g in given.values() for pair in zip(g.p, g.q, strict=True))
            write_csv(folder.path / study.input_file, ["instance", "p", "q"], rows)
        self._pool.set_width(self._settings.jobs or (1 if study.timed else None))
        script = study.script
        waiting = (
            (number, ScriptMeasure.of(job, script) if script and isinstance(job, Measure) else job)
            for number, job in enumerate(study.jobs(self._settings.plan()))
            if number not in finished
        )
        for number, task, (cells, made_in) in self._pool.complete(
            waiting, self._settings.limits(study)
        ):
            row: Row = {"study": study.name, "job": number}
            if "skipped" in cells:
                self._say_once(f"skipping: {cells['skipped']}")
            if isinstance(task, Solve) and "skipped" not in cells:
                folder.record(folder.solves, row | solve_row(task, cells), made_in)
            else:
                folder.record(folder.measurements, row | {"rows": []} | cells, made_in)
            yield

    def _say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._note(message)
