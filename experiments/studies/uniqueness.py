"""How often is the optimum unique, and does a solver find the same through Pyomo and PuLP?

By the paper's criterion, the optimum of (P) is unique if p exceeds q at most once, or falls short
of it at most once. The first instances are also decided by the solver alone: with the trace held at
its optimum, one random direction is minimised and maximised, and the optimum is unique if the two
matrices are within 1e-7. A difference under 1e-6 / min q may be the solver's tolerance, and leaves
an instance undecided.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import closedform as cf
from experiments import main
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import wilson_interval
from experiments.studies import uniqueness_report
from experiments.study import Array, Block, Plan, Rows, sides
from experiments.study.distribution import merge_blocks
from models import Answer

REPORT = uniqueness_report  # The headings, caption, findings and figure.
FAMILIES = ["dirichlet"]
SHOWN = {"family": FAMILIES}
ALSO_IN_CSV = {"uniform-p": [4, 10], "ties": [4]}  # Unless a flag chooses families or sizes.
POINT_WIDTH = 1e-7


def jobs(plan: Plan) -> Iterator[Job]:
    setups = plan.routes([("primal", "paper")], layers=["pyomo", "pulp"], solvers=["highs"])
    sizes = plan.pick(smoke=[3, 4, 6], quick=[3, 4, 5, 6, 8, 10], full=[3, 4, 5, 6, 8, 10, 12])
    count = plan.pick(smoke=300, quick=100_000, full=1_000_000)
    rare = {10: 10**7, 12: 10**8} if plan.profile == "full" else {}  # Rare shares need more.
    for sample in plan.samples(FAMILIES, sizes, lambda n: rare.get(n, count), also=ALSO_IN_CSV):
        yield from (Measure(by_formula, (block,)) for block in sample.blocks())
        solved = plan.solved(plan.pick(smoke=3, quick=25, full=200) if sample.n <= 30 else 0)
        for instance in sample.first(solved):
            yield from (Solve(instance, setup, then=by_solver) for setup in setups)


def by_formula(block: Block) -> list[Row]:
    """A row for a block of instances. `merge_blocks` adds up its counts, and averages the rest."""
    p, q = block.weights()
    unique = cf.is_unique(p, q)
    return [block.keys | {"unique": unique.sum(), "expected": block.exact_mean("unique")}]


def formula(p: Array, q: Array) -> Row:
    return {"unique": cf.is_unique(p, q), "face_dimension": cf.face_dimension(p, q)}


def by_solver(p: Array, q: Array, answer: Answer, setup: Setup) -> Row:
    """Hold the trace at the solver's optimum, and see how far the matrix can still move."""
    u = np.asarray(answer.u)
    direction = np.random.default_rng(0).normal(size=u.shape)
    low, high = (setup.solve_on_face(p, q, u.trace(), d) for d in (-direction, direction))
    width = np.nan if low.u is None or high.u is None else np.abs(high.u - low.u).max()
    solver_unique = None if np.isnan(width) else width <= POINT_WIDTH

    # Only from here on is the closed form used. Where the sides differ, it matters by how much.
    cells, u_bar = formula(p, q), cf.max_trace(p, q).matrix.toarray()
    errors = [sides.error(solve, p, q) for solve in (answer, low, high)]
    if solver_unique is not None and solver_unique != cells["unique"]:
        errors += [width if cells["unique"] else np.abs(cf.alternative_optimum(p, q) - u_bar).max()]
    return cells | {
        "solver_unique": solver_unique,
        "face_width": width,
        "distance": np.abs(u - u_bar).max(),
        "agreement": sides.agreement(errors, q, same=solver_unique == cells["unique"]),
    }


def table(rows: Rows) -> pd.DataFrame:
    samples = merge_blocks(rows.measurements)
    unique = samples.pop("unique")
    intervals = pd.DataFrame(map(wilson_interval, unique, samples["instances"]))
    shares = samples.assign(unique_share=unique / samples["instances"]).join(intervals)
    return sides.summed_up(shares, rows, order=uniqueness_report.MEANINGS)


def solves_table(rows: Rows) -> pd.DataFrame:
    columns = ["unique", "solver_unique", "face_width", "face_dimension", "distance"]
    return sides.by_instance(rows, formula, columns)


def solver_table(rows: Rows) -> pd.DataFrame:
    shares = {f"{name}_share": (name, "mean") for name in ("unique", "solver_unique")}
    return sides.by_solver(solves_table(rows), **shares).drop(columns="tied")


MORE_TABLES = {"solves": solves_table, "by-solver": solver_table}

if __name__ == "__main__":
    main()
