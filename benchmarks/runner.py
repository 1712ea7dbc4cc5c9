"""What the runner adds to the solves, how it uses a second core, and how it grows with the jobs."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from time import perf_counter

import psutil

from experiments.api.execution import running
from experiments.errors import ignore
from experiments.instances import generate
from experiments.jobs import Job, Setup, Solve
from experiments.running.experiment import survey
from experiments.running.pool import Pool
from experiments.running.runner import run_jobs
from experiments.store.claiming import claim
from experiments.store.folder import RUNS
from experiments.studies import COMPARE, load_study
from experiments.study import Plan

# In this setup, a solve of this size takes about 20 ms.
MEDIUM = Setup("primal", "paper", "pyomo"), 25
TINY = Setup("primal", "paper", "matrix"), 2
ROUNDS = 3


@dataclass(frozen=True)
class Cost:
    seconds: float
    """From the first stored row to the last, which leaves out start-up."""
    solving_s: float
    """The sum of ``total_s``."""
    growth_mb: float
    """How far this process grew from the first row until the rows were sorted."""
    file_mb: float


def cost(setup: Setup, n: int, count: int, jobs: int) -> Cost:
    def solves(plan: Plan) -> Iterator[Job]:
        return (Solve(instance, setup) for instance in generate("dirichlet", n, 0, count))

    marks: list[tuple[float, int]] = []

    def mark(study: str, done: int, total: int) -> None:
        if done in (1, total):
            marks.append((perf_counter(), psutil.Process().memory_info().rss))

    study = replace(load_study(COMPARE), jobs=solves)
    experiment = survey([study], running(jobs=jobs), None, ignore)
    with (
        tempfile.TemporaryDirectory() as out,
        Pool(experiment.modules) as pool,
        claim(Path(out), experiment.manifest, overwrite=False) as folder,
    ):
        run_jobs(experiment, pool, folder, ignore, mark)
        (start, first), (end, last) = marks
        growth = max(last, psutil.Process().memory_info().rss) - first
        solving_s = sum(row["total_s"] for row in folder.solves)
        return Cost(end - start, solving_s, growth / 2**20, Path(out, RUNS).stat().st_size / 2**20)


def main() -> None:
    # The two sides take turns, so that a change in the machine's speed meets both.
    rounds = [[cost(*MEDIUM, 2_000, jobs) for jobs in (1, 2)] for _ in range(ROUNDS)]
    print(
        f"2,000 solves of {median(one.solving_s / 2 for one, _ in rounds):.0f} ms: --jobs 1 takes "
        f"{median(one.seconds / one.solving_s for one, _ in rounds):.2f} times their total_s; "
        f"--jobs 2 is {median(one.seconds / two.seconds for one, two in rounds):.2f} times faster"
    )
    for count in (10_000, 100_000):
        tiny = cost(*TINY, count, jobs=2)
        print(
            f"{count:,} tiny solves: {1000 * tiny.seconds / count:.2f} ms each; the parent grew by "
            f"{tiny.growth_mb:.1f} MB, and runs.csv is {tiny.file_mb:.1f} MB"
        )


if __name__ == "__main__":
    main()
