"""By how much does (P-Perm) enlarge the simplex, by the formula and through Pyomo and PuLP?

The volume of a simplex is proportional to |det U|. The optima of (P) and (P-Perm), and the feasible
matrix of largest volume, all have closed forms. Volumes are the same if their logarithms are within
1e-9. For the first instances the solver alone solves (P), then the assignment LP, then (P) for the
matching that it found, and the determinants of its two matrices are taken.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import closedform as cf
from experiments import main
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import log10_gain
from experiments.studies import determinant_report
from experiments.study import Array, Block, Plan, Rows, sides
from experiments.study.distribution import median, merge_blocks
from models import Answer

REPORT = determinant_report  # The headings, caption, findings and figures.
FAMILIES = ["dirichlet"]
SHOWN = {"family": FAMILIES}
ALSO_IN_CSV = {"loguniform:3": [10], "uniform-p": [10]}  # Unless a flag chooses families or sizes.


def jobs(plan: Plan) -> Iterator[Job]:
    setups = plan.routes([("primal", "paper")], layers=["pyomo", "pulp"], solvers=["highs"])
    sizes = plan.pick(smoke=[3, 10], quick=[3, 5, 10, 20, 50], full=[3, 5, 10, 20, 50, 200, 1000])
    count = plan.pick(smoke=100, quick=1_000, full=10_000)
    for sample in plan.samples(FAMILIES, sizes, count, also=ALSO_IN_CSV):
        yield from (Measure(by_formula, (block,)) for block in sample.blocks())
        solved = plan.solved(plan.pick(smoke=3, quick=25, full=200) if sample.n <= 50 else 0)
        for instance in sample.first(solved):
            yield from (Solve(instance, setup, then=by_solver) for setup in setups)


def by_formula(block: Block) -> list[Row]:
    """A row for a block of instances. `merge_blocks` adds up its counts, and averages the rest."""
    p, q = block.weights()
    plain, permuted, largest = cf.max_trace(p, q), cf.max_permuted_trace(p, q), cf.max_volume(p, q)
    gain = log10_gain(permuted.log_abs_det, plain.log_abs_det)
    shortfall = log10_gain(largest.log_abs_det, permuted.log_abs_det)
    cells = {
        "perm_better": np.mean(gain > 0),
        "perm_equal": np.mean(gain == 0),
        "perm_worse": np.mean(gain < 0),
        "perm_is_max": np.mean(shortfall == 0),
        "gain": block.distribution(gain),
        "shortfall": block.distribution(shortfall),
        "mean_log_abs_det": plain.log_abs_det.mean(),
        "mean_permuted_log_abs_det": permuted.log_abs_det.mean(),
        "mean_max_log_abs_det": largest.log_abs_det.mean(),
        "expected_log_abs_det": block.exact_mean("log_abs_det"),
        "singular": np.sum(plain.log_abs_det == -np.inf),
        "mean_trace": plain.trace.mean(),
        "mean_permuted_trace": permuted.trace.mean(),
        "expected_trace": block.exact_mean("trace"),
    }
    return [block.keys | cells]


def formula(p: Array, q: Array) -> Row:
    plain, permuted = cf.max_trace(p, q), cf.max_permuted_trace(p, q)
    return {"log_abs_det": plain.log_abs_det, "permuted_log_abs_det": permuted.log_abs_det}


def by_solver(p: Array, q: Array, answer: Answer, setup: Setup) -> Row:
    """Find the best matching with the solver, solve (P) for it, and take both determinants."""
    assignment = setup.for_problem("perm", "assignment").solve(p, q)
    matching = assignment.matching  # None unless the answer is a permutation.
    reordered = None if matching is None else setup.solve(p[matching], q)
    found = [sides.log_abs_det(answer), sides.log_abs_det(reordered)]

    # Only from here on is the closed form used. Several matchings can have the best trace.
    cells, is_tied = formula(p, q), False
    errors = [sides.error(answer, p, q), sides.error(assignment, p, q, "perm")]
    if reordered is not None:
        errors += [sides.error(reordered, p[matching], q)]
        theirs = cf.max_trace(p[matching], q)
        is_best = theirs.trace > cf.max_permuted_trace(p, q).trace - 1e-9
        is_tied = is_best and sides.same(found, [cells["log_abs_det"], theirs.log_abs_det])
    is_same = sides.same(found, [cells["log_abs_det"], cells["permuted_log_abs_det"]])
    cells |= {"solver_log_abs_det": found[0], "solver_permuted_log_abs_det": found[1]}
    return cells | {"agreement": sides.agreement(errors, q, same=is_same, tied=is_tied)}


def table(rows: Rows) -> pd.DataFrame:
    samples = determinant_report.with_quantiles(merge_blocks(rows.measurements))
    return sides.summed_up(samples, rows, order=determinant_report.MEANINGS)


def solves_table(rows: Rows) -> pd.DataFrame:
    columns = ["log_abs_det", "permuted_log_abs_det"]
    return sides.by_instance(rows, formula, [*columns, *(f"solver_{name}" for name in columns)])


def solver_table(rows: Rows) -> pd.DataFrame:
    solves = solves_table(rows)
    solves["ours"] = log10_gain(solves.permuted_log_abs_det, solves.log_abs_det)
    solves["theirs"] = log10_gain(solves.solver_permuted_log_abs_det, solves.solver_log_abs_det)
    medians = {
        "median_log10_gain": ("ours", median),
        "solver_median_log10_gain": ("theirs", median),
    }
    return sides.by_solver(solves, **medians)


MORE_TABLES = {"solves": solves_table, "by-solver": solver_table}

if __name__ == "__main__":
    main()
