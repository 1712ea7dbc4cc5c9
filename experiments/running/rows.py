"""From a job and the cells that its worker returned to a row of ``runs.csv``."""

from experiments.jobs import Row, Solve
from experiments.judging import Verdict, cause, optimum


def solve_row(job: Solve, cells: Row) -> Row:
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
    row["cause"] = cause(row)
    if row["verdict"] == Verdict.FAILED and not row["cause"]:
        row["message"] += "; right in exact arithmetic, where the rounded weights' sums differ"
    return row
