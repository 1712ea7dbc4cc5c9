"""A wrong answer to a user's model is explained, and the model is blamed only on evidence."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import experiments
from experiments.instances import Given
from experiments.jobs import Limits, Setup, Solve
from experiments.judging import judge
from experiments.judging.diagnosis import MODEL_AT_FAULT, SecondOpinion, diagnose
from experiments.running.runner import solve_row
from models.user_files.script import Script
from tests.routes import needs

CASES = Path(__file__).parents[2] / "cases"
P, Q = np.array([0.5, 0.3, 0.2]), np.array([0.1, 0.4, 0.5])
LIMITS = Limits(60)


def source(line, problem="primal"):
    """Our own model in Pyomo after one more line, which may change what is returned, `r`."""
    returned = {"primal": "m.u", "dual": "m.alpha, m.beta", "perm": "m.m"}[problem]
    return f"""
import models, pyomo.environ as pyo
LAYER, PROBLEM = "pyomo", {problem!r}
def build(p, q):
    m = models.pyomo.{problem}(p, q); r = {returned}
    {line}
    return m, r
"""


def setup_of(line, problem="primal"):
    return Setup(problem, Script("mine", source(line, problem), Path("mine.py")), "pyomo")


def diagnosis_of(setup):
    answer = setup.solve(P, Q, 60)
    return diagnose(answer, judge(answer, setup.problem, setup.formulation, P, Q), setup, P, Q)


@pytest.mark.parametrize(
    ("problem", "line", "said"),
    [
        # Row 0 loses 0.25, and what it moves displaces 0.25 × 0.1 / 0.5 of row 2.
        ("primal", "m.u[0, 0].setub(0.75)", "misses the optimum, 2.15, by 0.3."),
        ("primal", "m.row_sum[0].deactivate()", None),
        ("primal", "r = {**m.u, (1, 2): -0.5, (1, 0): 0.75}", "breaks U[1, 2] >= 0 by 0.5."),
        ("primal", "r = {**m.u, (0, 1): 0.5}", "breaks sum(U[0, :]) = 1 by 0.5."),
        ("primal", "r = [[1, 0, 0]] * 3", "breaks q @ U[:, 0] = p[0] by 0.5."),
        ("primal", "r = {(j, i): m.u[i, j] for i, j in m.u}", "The transpose is optimal"),
        ("primal", "m.u[1, 1].setlb(0.9)", "the model is called infeasible"),
        ("dual", "r = [0, 0, 0], [1, 0.25, 1]", "q[1] * alpha[1] + beta[1] >= 1 by 0.75."),
        ("dual", "r = [-4, 0, 0], [2, 1, 1]", "q[2] * alpha[0] + beta[2] >= 0 by 1."),
        ("dual", "r = m.beta, m.alpha", "Swapped, alpha and beta are optimal."),
        ("perm", "r = [[1, 0, 0]] * 3", "breaks sum(assignment[:, 0]) = 1 by 2."),
    ],
)
def test_the_fault_is_named(problem, line, said):
    setup = setup_of(line, problem)
    found = diagnosis_of(setup)
    # The other constraints imply the one that is left out, so that model is right.
    assert said in found if said else found == ""
    assert ("transpose" in found) == ("transpose" in str(said))


@needs("linopy")
def test_a_linopy_array_whose_dimensions_came_in_another_order():
    setup = Setup("primal", CASES / "models" / "linopy_transposed.py", "linopy")
    assert "The transpose is optimal" in diagnosis_of(setup)


def opinion(line, is_faulty=lambda setup: False):
    """The message of a solve, where a setup that `is_faulty` gives every row the same vertex."""

    def run(job, limits):
        answer = job.setup.solve(P, Q, limits.seconds)
        if is_faulty(job.setup):
            answer = replace(answer, u=np.tile(P, (3, 1)), objective=1.0)
        cells = judge(answer, "primal", job.setup.formulation, P, Q)
        message = diagnose(answer, cells, job.setup, P, Q)
        return cells | {"status": answer.status, "message": message, "diagnosis": message}

    job, second = Solve(Given("given", "one", P, Q), setup_of(line)), SecondOpinion(run)
    row = solve_row(job, run(job, LIMITS))
    added = second.added_to(row, job, LIMITS)
    message = added["message"]
    assert (added.get("model_at_fault") == 1) == (MODEL_AT_FAULT in message)
    assert second.added_to(row, job, LIMITS) == row  # Only the first is solved again.
    return message


@needs("scip")
def test_only_a_wrong_model_is_blamed():
    assert opinion("m.u[0, 0].setub(0.75)").endswith(MODEL_AT_FAULT)
    assert opinion("m.u[1, 1].setlb(0.9)").endswith(MODEL_AT_FAULT)
    assert opinion("") == ""
    assert opinion("", lambda setup: setup.solver == "highs").endswith("same model is correct.")
    assert opinion("", lambda setup: True).endswith("the built-in model fails here too.")
    different = opinion("m.u[0, 0].setub(0.75)", lambda setup: setup.solver == "highs")
    assert different.endswith("in another way.")


@pytest.mark.slow
@needs("scip")
def test_compare_blames_the_model_and_offers_no_bug_report(tmp_path):
    (file := tmp_path / "capped.py").write_text(source("m.u[0, 0].setub(0)"))
    experiments.compare(formulation=file, sizes=[4], instances=2, out=tmp_path / "out", jobs=1)
    table = (tmp_path / "out" / "compare.csv").read_text()
    assert "On dirichlet/4/0 with highs, the objective misses the optimum" in table
    assert MODEL_AT_FAULT in table
    assert "barysimplex reduce" not in (tmp_path / "out" / "failures.csv").read_text()
    page = (tmp_path / "out" / "report.html").read_text()
    assert MODEL_AT_FAULT in page
    assert "may be the model" not in page
