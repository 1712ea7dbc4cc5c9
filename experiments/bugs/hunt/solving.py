"""What a worker does: make the questions, put them to the solver, and have its answers judged."""

import pickle
from collections.abc import Sequence
from functools import lru_cache
from time import monotonic
from typing import TypeAlias

import numpy as np

from experiments.bugs.faults import Fault
from experiments.bugs.hunt.generator import generate
from experiments.bugs.hunt.kinds import Kind, Question, ask
from experiments.bugs.hunt.steps import Dice
from experiments.bugs.hunt.zones import UNDECIDED, judge_duals, judge_point, judge_status
from experiments.bugs.proof import Proof
from experiments.jobs import Row, Setup
from experiments.judging import Verdict
from experiments.running.worker import without_paths
from models import ModelError, Program, Status, catalog
from models.answer import Outcome
from models.executables.process import own_time_limit
from models.matrix.adapter import solve_program

Key: TypeAlias = tuple[int, Kind]
"""The number of a case, and the kind in which it is asked."""

BATCH_S = 0.5
"""A batch starts no further case after this time, so that one hard limit suits every batch."""


def abilities(setup: Setup) -> catalog.Abilities:
    return catalog.abilities(setup.target, dict(setup.options))


def question_for(setup: Setup, seed: int, number: int, kind: Kind = Kind.OPTIMUM) -> Question:
    """A case as this solver gets it."""
    case = pickle.loads(_pickled_case(seed, number))
    question = ask(case, kind, Dice(f"{seed}/{number}/{kind}"))
    case.adapt(solver := abilities(setup))
    if not (solver.general_integers and catalog.engine_of(setup.target).fractional_bounds):
        question.margins = {}
    return question


@lru_cache(maxsize=1)
def _pickled_case(seed: int, number: int) -> bytes:
    """Each kind changes a copy of its own, and copying is far quicker than generating."""
    return pickle.dumps(generate(seed, number))


def solve_batch(setup: Setup, seed: int, keys: Sequence[Key], seconds: float) -> Row:
    """Solve the first of these, and as many more as there is time for."""
    rows, deadline = [], monotonic() + BATCH_S
    for key in keys:
        rows.append(solve_question(setup, question_for(setup, seed, *key), seconds))
        if monotonic() > deadline:
            break
    return {"rows": rows}


def solve_question(setup: Setup, question: Question, seconds: float) -> Row:
    """The judged answer. It has a ``cause`` if it is a fault."""
    program, proof = question.pose()
    row, deadline = describe(program, proof), monotonic() + seconds
    try:
        with own_time_limit():
            result = solve_program(program, setup.target, dict(setup.options), seconds)
    except (ModelError, OSError, MemoryError):
        raise
    except Exception as error:  # It may come from our loading of the model, so it is no fault.
        message = without_paths(repr(error))
        return row | {"status": "error", "verdict": Verdict.FAILED, "cause": "", "message": message}
    row |= {"status": result.status, "message": without_paths(result.message)}
    row["warning"] = without_paths(result.warning)
    if result.crashed:
        return row | {"status": Verdict.CRASHED, "verdict": Verdict.CRASHED, "cause": Fault.CRASH}
    if result.x is None:
        if monotonic() > deadline:  # Some solvers misname an early stop.
            row["status"] = Status.TIME_LIMIT
        return row | judge_status(row["status"], proof)
    row |= judge_point(program, proof, result.x)
    if question.kind == Kind.DUALS and not row["cause"]:
        duals = _judged_duals(program, proof, result)
        row |= {} if duals["verdict"] == Verdict.CORRECT else duals
    return row


def _judged_duals(program: Program, proof: Proof, result: Outcome) -> Row:
    if result.duals is None:
        return {"verdict": UNDECIDED, "message": "the solver gave no duals"}
    return judge_duals(program, proof, result.duals)


def describe(program: Program, proof: Proof) -> Row:
    """The cells of a row that do not depend on the answer."""
    has_optimum = proof.status == Status.OPTIMAL
    return {
        "rows": len(program.lower),
        "columns": len(program.cost),
        "integers": int(program.integer.sum()),
        "optimum": float(program.cost @ np.array(proof.x)) if has_optimum else None,
    }


def probe_duals(setup: Setup) -> Row:
    """Whether the solver withholds duals. Of a solver file, only an answer can tell."""
    program = Program.from_arrays([1, 1], [[1, 2]], lower=1)
    result = solve_program(program, setup.target, dict(setup.options), 30)
    return {"withholds": result.x is not None and result.duals is None}
