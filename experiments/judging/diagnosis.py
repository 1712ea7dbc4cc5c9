"""What is wrong with the answer to a user's own model, and whether the model is to blame.

Both are stored in the row, since a report never runs the model again.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from experiments.jobs import Limits, Row, Setup, Solve
from experiments.judging.verdicts import FALSE_CLAIMS, TOLERANCE, Verdict, cause, judge
from models import Answer, MachineError, ModelError, catalog
from models.answer import Array
from models.readback import with_objective

DIAGNOSIS = ". Diagnosis: "
"""Stands in a message between the solver's own words and ours."""
MODEL_AT_FAULT = "so your model is at fault, not the solver."


@np.errstate(all="ignore")
def diagnose(answer: Answer, cells: Row, setup: Setup, p: Array, q: Array) -> str:
    """The row's ``diagnosis``, given the ``cells`` that ``judge`` made of the answer.

    It is "" unless a formulation file's answer is wrong.
    """
    if setup.formulation_file is None:
        return ""
    if answer.status in FALSE_CLAIMS:
        claim = answer.status.replace("_", " ")
        return f"the model is called {claim}, but the paper's problem has an optimum."
    if cells["verdict"] != Verdict.WRONG:
        return ""
    if cells["residual"] <= TOLERANCE:
        fault = "the objective misses the optimum, {optimum:.7g}, by {abs_gap:.3g}.".format(**cells)
    else:
        fault = _most_broken(answer, p, q)
    if answer.alpha is not None and answer.beta is not None:
        swapped = {"alpha": answer.beta, "beta": answer.alpha}
        hint = " Swapped, alpha and beta are optimal."
    else:
        field = "u" if setup.problem == "primal" else "assignment"
        swapped = {field: getattr(answer, field).T}
        hint = " The transpose is optimal, so rows and columns are probably swapped."
    other = replace(answer, **with_objective(swapped, setup.problem, p, q))
    is_swapped = judge(other, setup.problem, setup.formulation, p, q)["verdict"] == Verdict.CORRECT
    return fault + (hint if is_swapped else "")


def _most_broken(answer: Answer, p: Array, q: Array) -> str:
    """The constraint of the paper's problem that is broken by most. Indices count from 0."""
    if (u := answer.u) is not None:
        misses = {
            "U[{0}, {1}] >= 0": -u,
            "sum(U[{0}, :]) = 1": abs(u.sum(axis=1) - 1),
            "q @ U[:, {0}] = p[{0}]": abs(q @ u - p),
        }
    elif (m := answer.assignment) is not None:
        misses = {
            "assignment[{0}, {1}] >= 0": -m,
            "sum(assignment[{0}, :]) = 1": abs(m.sum(axis=1) - 1),
            "sum(assignment[:, {0}]) = 1": abs(m.sum(axis=0) - 1),
        }
    else:
        assert answer.alpha is not None and answer.beta is not None
        sums, diagonal = np.outer(q, answer.alpha) + answer.beta[:, None], np.eye(len(p)) == 1
        misses = {
            "q[{0}] * alpha[{0}] + beta[{0}] >= 1": 1 - sums[diagonal],
            "q[{0}] * alpha[{1}] + beta[{0}] >= 0": np.where(diagonal, 0, -sums),
        }
    rule, miss = max(misses.items(), key=lambda entry: entry[1].max())
    place = np.unravel_index(miss.argmax(), miss.shape)
    return f"the answer breaks {rule.format(*place)} by {miss[place]:.3g}."


class SecondOpinion:
    """Has another open engine repeat the first solve of each formulation file that goes wrong."""

    def __init__(self, run: Callable[[Solve, Limits], Row]) -> None:
        self._run = run
        self._asked: set[str] = set()

    def added_to(self, row: Row, job: Solve, limits: Limits) -> Row:
        """The row of a job, with the second opinion in its diagnosis if one is due."""
        # Any engine's tolerances allow an answer that is feasible and better than the optimum.
        is_due = row.get("diagnosis") and row["cause"] != "superoptimal"
        if not is_due or job.setup.formulation in self._asked:
            return row
        self._asked.add(job.setup.formulation)
        said, is_at_fault = self._opinion(row, job, limits)
        longer = {column: row[column] + said for column in ("message", "diagnosis")}
        return row | longer | {"model_at_fault": 1 if is_at_fault else None}

    def _opinion(self, row: Row, job: Solve, limits: Limits) -> tuple[str, bool]:
        """A sentence, and whether it shows that the model is at fault."""
        setup = job.setup
        own = catalog.engine_name(setup.target)
        for name, engine in catalog.ENGINES.items():
            if name == own or engine.licensed or not catalog.installed(setup.layer, name):
                continue
            if not (other := self._solve(job, limits, solver=name, options=())):
                continue
            if other["verdict"] == Verdict.CORRECT:
                return f" With {name} the same model is correct.", False
            objectives = other.get("objective", 0), row.get("objective", 0)
            if cause(other) != row["cause"] or not math.isclose(*objectives, abs_tol=TOLERANCE):
                return f" With {name} it goes wrong in another way.", False
            # On hard weights two engines may well make the same mistake with a right model.
            built_in = self._solve(job, limits, formulation=catalog.PROBLEMS[setup.problem][0])
            if built_in.get("verdict") != Verdict.CORRECT:
                return f" With {name} it is the same, but the built-in model fails here too.", False
            said = f" With {name} it is the same, and the built-in model works, {MODEL_AT_FAULT}"
            return said, True
        return "", False

    def _solve(self, job: Solve, limits: Limits, **changes: object) -> Row:
        """The cells of a changed job, or none if it cannot run or ends without a claim."""
        with suppress(ModelError, MachineError):
            setup = replace(job.setup, **changes)  # type: ignore[arg-type]
            cells = self._run(Solve(job.instance, setup), limits) | {"problem": setup.problem}
            if cells.get("verdict") in (Verdict.CORRECT, Verdict.WRONG, Verdict.FAILED):
                return cells
        return {}
