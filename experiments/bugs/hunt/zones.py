"""Judging an answer in three zones: right, provably wrong, and undecided.

The limits of ``correct`` are fixed, so no answer can widen them. Those of ``wrong`` grow with the
numbers in each row, so no usual tolerance can explain a fault. A report's ``reproduce.py`` applies
the same rule.
"""

from fractions import Fraction

import numpy as np

from experiments.bugs.faults import Fault
from experiments.bugs.proof import Proof
from experiments.jobs import Row
from experiments.judging import Verdict
from experiments.judging.verdicts import FALSE_CLAIMS, verdict
from models import Program, Status
from models.answer import Array

UNDECIDED = "undecided"
"""The verdict that is neither a fault nor a pass."""
VIOLATION, RELATIVE_ERROR = 1e-3, 1e-6
_GAP, _RELATIVE_GAP = 1e-2, 1e-4
_EXACT_ABOVE = 1e6  # Larger entries may cancel, and our rounding must not decide a verdict.


def near(optimum: float) -> float:
    """How far from the optimum a correct objective may be."""
    return _GAP + _RELATIVE_GAP * abs(optimum)


def judge_status(status: Status, proof: Proof) -> Row:
    """Judge an answer that does not claim optimality."""
    if proof.status != Status.OPTIMAL and status in (proof.status, Status.INFEASIBLE_OR_UNBOUNDED):
        return _zone(is_right=True)
    if status in FALSE_CLAIMS or status == Status.ERROR:
        return {"verdict": Verdict.FAILED, "cause": Fault(FALSE_CLAIMS.get(status, Fault.GAVE_UP))}
    # A solver that stops at a limit, or admits that it is unsure, claims nothing false.
    is_limit = verdict(status) != Verdict.FAILED
    return {"verdict": verdict(status) if is_limit else UNDECIDED, "cause": ""}


@np.errstate(all="ignore")
def judge_point(program: Program, proof: Proof, x: Array) -> Row:
    """Judge a point that is claimed to be optimal."""
    matrix, sizes = program.matrix.toarray(), np.maximum(np.abs(x), 1)
    *activity, objective = _product(np.vstack([matrix, program.cost]), x).tolist()
    errors = np.concatenate(
        [
            np.maximum(program.lower - activity, activity - program.upper),
            np.maximum(program.x_lower - x, x - program.x_upper),
            np.abs(x - x.round()) * program.integer,
        ]
    )
    allowed = VIOLATION + RELATIVE_ERROR * np.concatenate([np.abs(matrix) @ sizes, sizes, sizes])
    is_violated = not (np.isfinite(x).all() and (errors <= allowed).all())
    cells = {"objective": objective, "residual": float(errors.max(initial=0))}
    if proof.status != Status.OPTIMAL:
        # An infeasible model may have a point that is feasible within a solver's tolerances.
        is_false = is_violated or proof.status == Status.UNBOUNDED
        return cells | _zone(False, Fault.FALSE_OPTIMAL if is_false else "")
    if is_violated:
        return cells | _zone(False, Fault.VIOLATION)
    best = np.array(proof.x, dtype=float)
    optimum = float(program.cost @ best)
    shortfall = (optimum - objective) * (1 if program.maximize else -1)
    if shortfall > near(optimum) + RELATIVE_ERROR * np.abs(x - best).sum():
        return cells | _zone(False, Fault.SUBOPTIMAL)
    return cells | _zone(cells["residual"] <= VIOLATION and abs(shortfall) <= near(optimum))


@np.errstate(all="ignore")
def judge_duals(program: Program, proof: Proof, y: Array) -> Row:
    """Judge an LP's duals. They prove the optimum if they price no side on which x* has room.

    The error of a dual value or a reduced cost is its size, times that room if it is under 1.
    """
    matrix, best = program.matrix.toarray(), np.array(proof.x, dtype=float)
    reduced_costs = _product(np.column_stack([program.cost, -matrix.T]), np.append(1, y))
    prices = np.concatenate([y, reduced_costs]) * (1 if program.maximize else -1)
    values = np.concatenate([matrix @ best, best])
    above = np.concatenate([program.upper, program.x_upper]) - values
    below = values - np.concatenate([program.lower, program.x_lower])
    errors = np.abs(prices) * np.minimum(np.where(prices > 0, above, below), 1)
    sizes = np.maximum(np.abs(y), 1)
    sizes = np.concatenate([sizes, np.abs(program.cost) + sizes @ np.abs(matrix)])
    allowed = near(program.cost @ best) + RELATIVE_ERROR * sizes
    is_wrong = not (np.isfinite(y).all() and (errors <= allowed).all())
    zone = _zone(bool(errors.max() <= VIOLATION), Fault.WRONG_DUALS if is_wrong else "")
    return zone | {"dual_residual": float(errors.max())}


def _zone(is_right: bool, cause: str = "") -> Row:
    found = Verdict.WRONG if cause else Verdict.CORRECT if is_right else UNDECIDED
    return {"verdict": found, "cause": cause}


def _product(matrix: Array, vector: Array) -> Array:
    if not _EXACT_ABOVE < np.abs(vector).max() < 1e290:
        return matrix @ vector
    rows = (zip(row, vector.tolist(), strict=True) for row in matrix.tolist())
    return np.array([float(sum(Fraction(a) * Fraction(v) for a, v in row if a)) for row in rows])
