"""From a job and the cells that its worker returned to a row of ``runs.csv``."""

from experiments.jobs import Row, Solve
from experiments.judging import cause, optimum
from experiments.judging.causes import RIGHT_IN_EXACT_ARITHMETIC, SUMS_ARE_EQUAL, is_exact_denial
from models.catalog import is_rightly_infeasible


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
    if "optimum" not in row:
        row["optimum"] = optimum(setup.problem, *instance.weights())
    if is_exact_denial(row):
        is_right = is_rightly_infeasible(setup.target, dict(setup.options), *instance.weights())
        row["message"] += RIGHT_IN_EXACT_ARITHMETIC if is_right else SUMS_ARE_EQUAL
    return row | {"cause": cause(row)}
