"""From a job and the cells that its worker returned to a row of ``runs.csv``."""

from experiments.jobs import Row, Solve
from experiments.judging import cause, optimum
from experiments.judging.causes import RIGHT_IN_EXACT_ARITHMETIC
from models import Status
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
    if _is_right_in_exact_arithmetic(job, row["status"]):
        row["message"] += RIGHT_IN_EXACT_ARITHMETIC
    return row | {"cause": cause(row)}


def _is_right_in_exact_arithmetic(job: Solve, status: str) -> bool:
    """Whether an exact solver has rightly denied that the rounded model has an optimum."""
    setup = job.setup
    return (
        status in (Status.INFEASIBLE, Status.UNBOUNDED)
        and setup.formulation in ("paper", "joint")  # The others omit the constraint that clashes.
        and is_rightly_infeasible(setup.target, dict(setup.options), *job.instance.weights())
    )
