"""Carrying out an experiment: run the jobs that are not yet done, and store each row."""

import json
from collections.abc import Iterator
from functools import cache

from experiments.compat.rows import with_families_meant
from experiments.errors import InputError, Note
from experiments.files.writing import Progress
from experiments.jobs import Job, Limits, Measure, Row, Solve
from experiments.judging import cause, optimum
from experiments.judging.diagnosis import SecondOpinion
from experiments.judging.verdicts import RIGHT_IN_EXACT_ARITHMETIC, SUMS_ARE_EQUAL, is_exact_denial
from experiments.running.experiment import Experiment, Settings
from experiments.running.pool import Pool
from experiments.running.supervisor_client import Finished
from experiments.running.tasks import SelfCheck, Task, portable
from experiments.store.folder import Folder
from experiments.store.journal import COLUMNS
from experiments.store.manifest import FORMAT_VERSION
from experiments.store.weights import write_weights
from experiments.study import Study
from models.catalog import is_rightly_infeasible
from models.errors import MachineError
from models.user_files.script import Script

_ATTEMPTS = 3
_OPEN_TO_FOLLOW_UPS = {"unique", "distance", "face_width", "log_det_gap"}


def check_setups(experiment: Experiment, pool: Pool) -> None:
    """Raise unless each layer, solver and formulation file works, and record the builds."""
    checks = {
        (s.layer, s.solver, s.problem, s.formulation): SelfCheck(s) for s in experiment.setups
    }
    pool.set_width(experiment.settings.jobs)
    done = pool.complete(sorted(checks.items()), Limits(1))
    builds = {f"{layer}/{solver}": cells["build"] for (layer, solver, *_), _, (cells, _) in done}
    experiment.manifest.builds = dict(sorted(builds.items()))
    for job, limits in experiment.smallest.values():
        pool.run(job, limits)


def run_jobs(
    experiment: Experiment, pool: Pool, folder: Folder, note: Note, progress: Progress
) -> int:
    """Do the jobs that ``folder`` lacks, and return how many rows that adds to ``runs.csv``."""
    settings, finished = experiment.settings, folder.finished_jobs()
    note = cache(note)  # Each message is given once.
    _save_inputs(experiment, folder)
    if done := sum(len(finished[study.name]) for study in experiment.studies):
        note(f"{folder.path} already holds {done:,} of these jobs; they are not repeated")
    second_opinion, solved = SecondOpinion(pool.run), 0
    for study in experiment.studies:
        count, total = len(finished[study.name]), folder.manifest.studies[study.name].jobs
        if count >= total:
            continue
        progress(study.name, count, total)
        pool.set_width(settings.jobs or (1 if study.timed else None))
        version = folder.manifest.studies[study.name].format_version
        tasks = _tasks(study, settings, finished[study.name], version)
        limits = settings.limits(study)
        for (number, job), task, (cells, environment) in pool.complete(tasks, limits):
            row: Row = {"study": study.name, "job": number}
            if isinstance(job, Measure) and "rows" not in cells:
                cells, environment = _measure_again(
                    pool, task, limits, f"{job!r:.200} of {study.name}"
                )
            if "skipped" in cells:
                note(f"skipping: {cells['skipped']}")
            if isinstance(job, Solve) and "skipped" not in cells:
                row |= second_opinion.added_to(solve_row(job, cells), job, limits)
                folder.record(folder.solves, row, environment)
                solved += 1
            else:
                folder.record(folder.measurements, row | {"rows": []} | cells, environment)
            progress(study.name, count := count + 1, total)
    folder.solves.sort()
    folder.measurements.sort()
    return solved


def _save_inputs(experiment: Experiment, folder: Folder) -> None:
    """Copy the user's files into the folder, and the weights that no seed can draw again."""
    for key, file in experiment.user_files.items():
        folder.originals[key] = file.path
        if isinstance(file, Script):
            folder.save_copy(file)
    for study in experiment.studies:
        if instances := experiment.to_store.get(study.name):
            weights = ((name, *instance.weights()) for name, instance in instances.items())
            write_weights(folder.path / study.input_file, weights)


def _tasks(
    study: Study, settings: Settings, finished: set[int], format_version: int
) -> Iterator[tuple[tuple[int, Job], Task]]:
    """A study's remaining jobs with their numbers, each also in the form that a worker takes."""
    for number, job in enumerate(study.jobs(settings.plan(study))):
        if number not in finished:
            if format_version < FORMAT_VERSION:
                job = with_families_meant(job, format_version)
            yield (number, job), portable(job, study.script)


def _measure_again(pool: Pool, task: Task, limits: Limits, name: str) -> Finished:
    """Repeat a measurement whose worker died. Unlike a solver's crash, that is no result."""
    for _ in range(_ATTEMPTS - 1):
        ((_, _, finished),) = pool.complete([(None, task)], limits)
        if "rows" in finished.cells:
            return finished
    raise MachineError(
        f"the measurement {name} was lost in each of {_ATTEMPTS} attempts: "
        f"{finished.cells['message']}"
    )


def solve_row(job: Solve, cells: Row) -> Row:
    """The whole row. A worker that was killed gave no optimum, so it is computed here."""
    instance, setup = job.instance, job.setup
    row: Row = {
        "instance": instance.name,
        "family": instance.family,
        "n": instance.n,
        "seed": instance.seed,
        "problem": setup.problem,
        "formulation": setup.formulation,
        "layer": setup.layer,
        "solver": setup.solver,
        "options": setup.options_text,
    } | cells
    if "follow_up" in cells:
        if taken := cells["follow_up"].keys() & COLUMNS.keys() - _OPEN_TO_FOLLOW_UPS:
            raise InputError(
                f"the function given as then= returns {min(taken)!r}, which is a column of "
                "runs.csv; choose another name"
            )
        row["face_width"] = cells["follow_up"].get("face_width")
        row["follow_up"] = json.dumps(cells["follow_up"], separators=(",", ":"))
    if "optimum" not in row:
        row["optimum"] = optimum(setup.problem, *instance.weights())
    is_excused = False
    if is_exact_denial(row, setup.target):
        is_excused = is_rightly_infeasible(setup.target, dict(setup.options), *instance.weights())
        row["message"] += RIGHT_IN_EXACT_ARITHMETIC if is_excused else SUMS_ARE_EQUAL
    return row | {"cause": cause(row, is_excused=is_excused)}
