"""What ``run`` and ``compare`` do once they know their studies."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from experiments.api import selection, values
from experiments.api.results import Results, write_results
from experiments.api.temporary import temporary_folder
from experiments.console import terminal
from experiments.errors import InputError, NotAllCorrectError, terminated_like_ctrl_c
from experiments.instances import Instance
from experiments.jobs import name_of
from experiments.metrics import with_duals
from experiments.running.experiment import Settings, survey
from experiments.running.pool import Pool
from experiments.running.runner import check_setups, run_jobs
from experiments.store.claiming import check_claim, claim, paper_files
from experiments.store.folder import stored_manifest
from experiments.store.paper_files import VECTOR_FORMATS, check_free
from experiments.study import Study
from models.user_files.formulation import as_formulation


def running(
    seed: object = 0,
    jobs: object = None,
    time_limit: object = None,
    memory_limit: object = None,
    scheduler: str | None = None,
    out: object = None,
    overwrite: bool = False,
    latex: bool = False,
    figures: str | None = None,
) -> Settings:
    """Check the flags that say how to run."""
    if figures not in (None, *VECTOR_FORMATS):
        raise InputError(f"--figures takes {' or '.join(VECTOR_FORMATS)}, not {figures!r}")
    return Settings(
        seed=values.whole(seed, "--seed", least=0),
        jobs=None if jobs is None else values.whole(jobs, "--jobs", least=1),
        time_limit=None if time_limit is None else values.seconds(time_limit),
        memory_limit_mb=None if memory_limit is None else values.megabytes(memory_limit),
        scheduler=scheduler,
        out=None if out is None else values.path(out, "--out"),
        overwrite=overwrite,
        latex=latex,
        figures=figures,
    )


def names_by_column(given: Sequence[Instance], **flags: object) -> dict[str, list[Any]]:
    """What the flags and any ``given`` weights name, in the order typed, as rows name it."""
    readers: dict[str, Callable[[Any], Iterable[object]]] = {
        "family": lambda value: map(str, selection.select_families(value)),
        "sizes": selection.select_sizes,
        "problem": lambda value: selection.items(value, "problem"),
        "formulation": lambda value: [
            name_of(as_formulation(item)) for item in selection.items(value, "formulation")
        ],
        "layer": selection.select_layers,
        "solver": lambda value: map(name_of, selection.select_solvers(value)),
    }
    named: dict[str, list[Any]] = {
        "n" if flag == "sizes" else flag: list(readers[flag](value))
        for flag, value in flags.items()
        if value is not None
    }
    if given:
        named |= {"family": [given[0].family], "n": sorted({instance.n for instance in given})}
    return named


def carry_out(studies: Sequence[Study], settings: Settings, strict: bool) -> Results:
    """Run the studies' jobs, and write the tables and the report."""
    results = _carry_out(studies, settings, settings.out or temporary_folder())
    if strict and not _passes(results, [study.name for study in studies]):
        raise NotAllCorrectError(results)
    return results


def _passes(results: Results, studies: list[str]) -> bool:
    """Beside every verdict, ``--strict`` needs right duals, and something to have been tested."""
    runs, entries = results.runs, results.manifest["studies"]
    if wrong := with_duals(runs[runs["study"].isin(studies)])["duals_wrong"].sum():
        terminal.note(f"correct answers that came with wrong duals: {wrong:,}")
    for disagreement in results._disagreements:
        terminal.note(disagreement)
    has_jobs = any(entries[name]["solves"] + entries[name]["measurements"] for name in studies)
    return results.all_correct and has_jobs and not wrong


@terminated_like_ctrl_c()
def _carry_out(studies: Sequence[Study], settings: Settings, out: Path) -> Results:
    before = stored_manifest(out)
    stored = None if settings.overwrite else before
    with terminal.progress() as progress:
        experiment = survey(studies, settings, stored, terminal.note, progress)
    check_claim(out, experiment.manifest, settings.overwrite)
    formats = dict(paper_files(before)) if before else {}
    for name, version in paper_files(experiment.manifest):
        if Path(name).suffix[1:] in (settings.figures, settings.latex and "tex"):
            check_free(out / name, formats.get(name, version))
    solves = sum(entry.solves for entry in experiment.manifest.studies.values())
    others = sum(entry.measurements for entry in experiment.manifest.studies.values())
    terminal.note(f"solves planned: {solves:,}" + (f"; other jobs: {others:,}" if others else ""))
    with Pool(experiment.modules, settings.scheduler, terminal.note) as pool:
        check_setups(experiment, pool)  # First, so that a fault leaves the folder as it was.
        with claim(out, experiment.manifest, settings.overwrite) as folder:
            try:
                with terminal.progress() as progress:
                    solved = run_jobs(experiment, pool, folder, terminal.note, progress)
                pool.close()
                return write_results(
                    folder, experiment.studies, solved, settings.figures, settings.latex
                )
            except (KeyboardInterrupt, OSError):
                if settings.out is not None:
                    change = " without --overwrite" if settings.overwrite else ""
                    terminal.note(
                        f"stopped; the finished rows are in {out}, "
                        f"and the same command{change} carries on"
                    )
                raise
